"""Tables with too many columns to weigh each one."""

from service.core.errors import Refusal
from service.intake.detect.framing import TOP_ROWS, framings
from service.intake.files.grid import Grid
from service.intake.source import SourceTable

MOST_FIELDS = 1600  # as many as a table in PostgreSQL may have


def is_too_wide(table: SourceTable) -> bool:
    """Only a Nevada table's periods or ages run to thousands. Empty columns cost nothing."""
    if table.width <= MOST_FIELDS:
        return False
    others = set(range(table.width)) - {*table.period_columns, *table.age_columns}
    return sum((table.cells(i)[:TOP_ROWS] != "").any() for i in others) > MOST_FIELDS


def check_width(grid: Grid) -> None:
    if len(grid.columns) > MOST_FIELDS and (tables := framings(grid)) and all(map(is_too_wide, tables)):
        message = (
            f"It has {len(grid.columns):,} columns, of which at most {MOST_FIELDS:,} may be other than periods or "
            "ages. Delete those that are not needed."
        )
        raise Refusal("limit_exceeded", grid.name, message)
