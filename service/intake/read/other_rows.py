"""The rows of a table that are no data: empty ones, totals, notes and repeated headers."""

from collections.abc import Callable

import numpy as np

from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.dates import labels_of_dates, subtotals
from service.intake.read.table import MOST_BAD_CELLS, TableReader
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
    source = table.source
    keys = keys or source.column(key)
    sound = keys.spread([bool(is_data(cell)) for cell in keys.distinct], bool)
    doubtful, last = np.flatnonzero(~sound), np.flatnonzero(sound).max(initial=-1)
    filled = np.zeros(len(doubtful), dtype=bool)
    for column in range(source.width):
        filled |= source.cells(column)[doubtful] != ""
    reasons = dict.fromkeys(doubtful[~filled].tolist(), "empty")
    for row in doubtful[filled][-MOST_BAD_CELLS:].tolist():
        cells = source.row(row)
        cells[key] = keys.at(row)
        reasons[row] = _reason(table, row, cells, key, row > last)
    for reason in ("empty", "total", "note", "header"):
        marked = np.zeros(len(sound), dtype=bool)
        marked[[row for row, own in reasons.items() if own == reason]] = True
        table.skip(reason, marked)
    _reject_spilled(table)


def _reject_spilled(table: TableReader) -> None:
    source, widths = table.source, table.source.grid.line_widths
    if widths and source.header_rows:
        for index in range(
            max(widths[source.first_row - source.header_rows : source.first_row] or widths), source.width
        ):
            column = source.column(index)
            message = "The row has more cells than the header. Put a cell that holds the separator in quotes."
            table.reject(column.spread([cell != "" for cell in column.distinct], bool), index, message)


def _reason(table: TableReader, row: int, cells: list[Cell], key: int, is_below_data: bool) -> str:
    filled = [as_text(cell) for cell in cells if cell != ""]
    if not filled or all(set(text) <= set("-=_+ ") for text in filled):
        return "empty"
    if sum(cell == title != "" for cell, title in zip(cells, table.source.header, strict=True)) >= min(2, len(cells)):
        return "header"
    labels = [v.words_of(text) for text in (filled[:3] if cells[key] == "" else [as_text(cells[key]), filled[0]])]
    if any(v.TOTAL.fullmatch(words) or words.endswith(" total") or words.startswith("total ") for words in labels):
        return "total"
    is_prose = len(filled) == 1 and " " in filled[0] and any(map(str.isalpha, filled[0]))
    if (is_prose and is_below_data) or (filled[0].startswith("# ") and cells[0] == filled[0]):
        return "note"
    return "total" if is_below_data and cells[key] == "" and _adds_up(table, row, cells) else ""


def _adds_up(table: TableReader, row: int, cells: list[Cell]) -> bool:
    def adds_up(index: int) -> bool:
        column = table.source.column(index)
        numbers = column.spread([table.number(cell) or 0 for cell in column.distinct], float)
        return table.number(cells[index]) is not None and bool(np.isclose(numbers[:row].sum(), numbers[row]))

    return row >= max(len(table.live) - 5, 2) and all(adds_up(i) for i, cell in enumerate(cells) if cell != "")
