"""The meter readings of returns."""

from dataclasses import replace

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells.numbers import weigh_marks
from service.intake.read.table import TableReader


def read_usage(table: TableReader, came_back: Array, notices: Notices) -> dict[str, Array]:
    """A reading that cannot be read is a bad cell only where the request has `usage`."""
    index = table.find("usage")
    if index is None or not (table.wanted.usage or table.wanted.needs.anything):
        return {}
    name = f"In {table.name}, {table.source.title(index)!r}"
    if table.mapping.decimal is None and weigh_marks(table.source.column(index).distinct)[1]:
        notices.add(Warn.COLUMN_NOT_USED, f"{name} is not used, as its numbers read two ways. Set decimal.")
        return {}
    trial = replace(table, skipped={}, bad_cells=[], bad_places=[])  # a return counts, whatever its reading is
    trial.live = table.live & came_back
    readings = trial.ages(index, table.unit_of(index))
    if table.wanted.usage:
        table.bad_cells += trial.bad_cells
        table.bad_places += trial.bad_places
    elif faults := trial.bad_cells:
        message = f"{name} has {plural(len(faults), 'cell')} with no reading that can be read, from"
        notices.add(Warn.COLUMN_NOT_USED, f"{message} {faults[0].location}. Those returns count, with no usage.")
    return {"usage": readings}
