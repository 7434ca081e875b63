"""Columns that say whether a unit failed."""

from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.read.table import SourceTable


def read_failed(table: SourceTable) -> Array | None:
    """None without such a column. Under `censored`, yes and no mean the opposite, and words mean themselves."""
    role = next((each for each in ("failed", "censored") if each in table.header), None)
    if role is None or (index := table.use(role)) is None:
        return None
    column = table.column(index)
    spelled = {v.words_of(as_text(cell)) for cell in column.distinct[:1000]}

    def failed(cell: Cell) -> int:
        words = "" if as_text(cell).startswith("-") else v.words_of(as_text(cell))
        if words in v.YES or words in v.NO or (words == "f" and "t" in spelled) or (cell == "" and "x" in spelled):
            return int((words in v.YES) == (role == "failed"))
        return 1 if v.FAILED.fullmatch(words) else 0 if v.RUNNING.fullmatch(words) else -1

    found = column.spread([failed(cell) for cell in column.distinct], int)
    table.reject(
        found < 0, index, "{} does not say whether the unit failed. Write F or S, 1 or 0, or failed or running."
    )
    return found > 0
