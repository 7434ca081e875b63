"""The rows of a report that are no data: empty ones, page headers, totals and footers."""

import re

import numpy as np

from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.numbers import any_number
from service.intake.source import Column, SourceTable

MOST_OWN_ROWS = 100_000
_LINES_OF_A_TITLE = 8


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and v.is_all("<total>", v.words_of(cell))


def filled_cells(table: SourceTable, rows: Array) -> Array:
    """By row and column."""
    return np.column_stack([table.cells(column)[rows] != "" for column in range(table.width)])


def kind_of_row(table: SourceTable, cells: list[Cell], key: Cell | None) -> str:
    """By its own words. `key` is its cell where a row of data has its date or age; with None, only the first counts."""
    filled = [as_text(cell) for cell in cells if cell != ""]
    if all(set(text) <= set("-=_+ ") for text in filled):
        return "empty"
    if sum(cell == title != "" for cell, title in zip(cells, table.header, strict=True)) >= min(2, len(cells)):
        return "header"
    labels = filled[:3] if key == "" else [filled[0], as_text(key or "")]
    if any(v.is_all("<total>|<labelled_total>", v.words_of(text)) for text in labels):
        return "total"
    if re.fullmatch(r"\*{1,6}", filled[0]) and key == "":  # as SAP marks its sums
        return "total"
    line = " ".join(filled)
    if v.has("<page>", v.words_of(line)) or _without_digits(line) in map(_without_digits, table.title_lines):
        return "title"
    return "note" if filled[0].startswith("# ") and cells[0] == filled[0] else ""


def _without_digits(line: str) -> str:
    return " ".join(re.sub(r"\d+", "", line).split()) or line


def own_rows(table: SourceTable, keys: Column, is_data: Array) -> dict[int, str]:
    """Of the rows whose key is no data, what each is; "" for one that is data all the same, with a bad cell."""
    doubtful = np.flatnonzero(~is_data)
    widths = filled_cells(table, doubtful).sum(axis=1)
    kinds = dict.fromkeys(doubtful.tolist(), "empty")
    for row in doubtful[widths > 0].tolist():
        kinds[row] = ""
    for row in doubtful[widths > 0][-MOST_OWN_ROWS:].tolist():
        kinds[row] = kind_of_row(table, table.row(row), keys.at(row))
    kinds |= dict.fromkeys(table.headings, "heading")
    _mark_page_titles(table, kinds)
    _mark_bare_totals(table, kinds, is_data, keys)
    _mark_footers(table, kinds, int(np.flatnonzero(is_data).max(initial=-1)))
    return kinds


def _texts(table: SourceTable, row: int) -> list[str]:
    return [as_text(cell) for cell in table.row(row) if cell != ""]


def _mark_page_titles(table: SourceTable, kinds: dict[int, str]) -> None:
    """The lone cells just above a header that comes again."""
    for header in [row for row, kind in kinds.items() if kind == "header"]:
        for row in range(header - 1, header - 1 - _LINES_OF_A_TITLE, -1):
            if row not in kinds:
                break
            if not kinds[row] and len(_texts(table, row)) == 1 < table.width:
                kinds[row] = "title"


def running_sums(table: SourceTable, index: int, is_data: Array) -> Array:
    """For each row, and one more, the sum of the rows of data above it."""
    column = table.column(index)
    numbers = column.spread([any_number(cell) or 0 for cell in column.distinct], float)
    return np.append(0, np.cumsum(numbers * is_data))


def _mark_bare_totals(table: SourceTable, kinds: dict[int, str], is_data: Array, keys: Column) -> None:
    """A total with no such word is known by its arithmetic. One alone among the rows may be chance."""
    if not 0 < list(kinds.values()).count("") < MOST_OWN_ROWS:
        return
    sums: dict[int, Array] = {}
    counted = np.r_[0, np.cumsum(is_data)]
    found, start, proofs = [], 0, 0
    for row, kind in sorted(kinds.items()):
        cells = [] if kind else table.row(row)
        numbers = {i: number for i, cell in enumerate(cells) if (number := any_number(cell))}
        sums |= {i: running_sums(table, i, is_data) for i in numbers.keys() - sums.keys()}
        for first in (start, 0):
            adding_up = [i for i in numbers if np.isclose(numbers[i], sums[i][row] - sums[i][first])]
            if adding_up and _is_unlike_data(table, row, len(adding_up), keys, is_data):
                found.append(row)
                proofs += counted[row] - counted[first] > 1
                break
        if kind in ("total", "heading") or found[-1:] == [row]:
            start = row
    if proofs > 1 or (proofs and len(found) == 1 and not is_data[found[0] :].any()):
        kinds |= dict.fromkeys(found, "total")


def _is_unlike_data(table: SourceTable, row: int, sums: int, keys: Column, is_data: Array) -> bool:
    """A row of data that only lacks its key is nearly as full as the first."""
    filled = len(_texts(table, row))
    has_label = keys.at(row) != "" and filled == sums + 1
    return filled == sums or has_label or filled < len(_texts(table, int(is_data.argmax()))) - 1


def _mark_footers(table: SourceTable, kinds: dict[int, str], last: int) -> None:
    """Below the data, a sentence; or, once the table has plainly ended, any line of a few words."""
    has_ended = False
    for row in range(last + 1, min(table.height, last + MOST_OWN_ROWS)):
        texts = [] if kinds[row] else _texts(table, row)
        is_prose = len(texts) == 1 and " " in texts[0] and any(map(str.isalpha, texts[0]))
        is_short = 0 < 2 * len(texts) <= table.width and any(map(str.isalpha, "".join(texts)))
        if is_prose or (has_ended and is_short):
            kinds[row] = "note"
        has_ended = has_ended or bool(kinds[row])
