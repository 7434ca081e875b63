"""The signs that a file has lost data on its way."""

from service.base.notices import Notices
from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text, is_rounded
from service.intake.read.table import TableReader

_MOST_LOOKED_AT = 5000


def remark_on_lost_data(table: TableReader, notices: Notices) -> None:
    source = table.source
    for index in (table.roles[role] for role in ("product", "serial", "claim") if role in table.roles):
        if rounded := next(filter(is_rounded, source.cells(index)[:_MOST_LOOKED_AT].tolist()), None):
            message = (
                f"In {table.name}, {source.title(index)!r} has codes such as {rounded!r}, which a spreadsheet has "
                "rounded, so different ones may have become one. Export it again, and do not save it in a spreadsheet."
            )
            notices.add(Warn.DATA_LOST, message)
    notes = [row for reason in ("note", "title") for row in table.skipped.get(reason, ())[-20:]]
    for line in [*source.title_lines, *(" ".join(map(as_text, source.row(row))).strip() for row in notes)]:
        if v.has("<cut_short>", v.words_of(line)):
            message = f"{table.name} says {line[:200]!r}, so it may lack rows. Export it again, in parts if need be."
            notices.add(Warn.DATA_LOST, message)
