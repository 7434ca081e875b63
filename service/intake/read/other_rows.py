"""Setting aside the rows of a table that are no data."""

from collections.abc import Callable

import numpy as np

from service.intake.cells.cell import Cell
from service.intake.cells.dates import labels_of_dates, subtotals
from service.intake.read.table import TableReader
from service.intake.shape.own_rows import own_rows
from service.intake.source import Column


def set_aside_undated_rows(table: TableReader, key: int, *, has_subtotals: bool = False) -> None:
    """With `has_subtotals`, a year or a quarter among its own months goes too."""
    dates = table.dates(key)
    labels = labels_of_dates(dates.distinct, table.mapping.date_order, table.columns[key].unit)
    read = dict(zip(dates.distinct, labels, strict=True))
    set_aside_other_rows(table, key, read.get, dates)
    if has_subtotals and (sums := subtotals(labels := table.labels(dates.distinct, key))):
        table.skip("total", dates.spread([label in sums for label in labels], bool))


def set_aside_other_rows(
    table: TableReader, key: int, is_data: Callable[[Cell], object], keys: Column | None = None
) -> None:
    """A row whose `key` cell is data is none of them."""
    keys = keys or table.source.column(key)
    kinds = own_rows(table.source, keys, keys.rows_where(is_data))
    for reason in ("empty", "total", "note", "header", "title", "heading"):
        marked = np.zeros(len(table.live), dtype=bool)
        marked[[row for row, kind in kinds.items() if kind == reason]] = True
        table.skip(reason, marked)
    _reject_spilled(table)


def _reject_spilled(table: TableReader) -> None:
    source, widths = table.source, table.source.grid.line_widths
    if not widths or not source.header_rows:
        return
    of_header = max(widths[source.first_row - source.header_rows : source.first_row] or widths)
    message = "The row has more cells than the header. Put a cell that holds the separator in quotes."
    for index in range(of_header, source.width):
        table.reject(source.column(index).rows_where(lambda cell: cell != ""), index, message)
