"""Rows that name the group below them, as a report by product has."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.numbers import any_number
from service.intake.shape.own_rows import MOST_OWN_ROWS, own_rows, running_sums
from service.intake.source import Column, SourceTable

GROUP = "Group heading"
_AFTERWORD = re.compile(r"(?i)\s*(\(cont(inued|'d|d|\.)?\)|- continued)$")
_ROW_COUNT = re.compile(r" \(\d+\)$")
_LIKE_A_DATE = re.compile(r"\d+[-./]\d+")
_HAS_A_DATE = re.compile(r"\d+([-./])\d+\1\d+|(?i:page) \d")


Headings = dict[int, dict[str, str]]  # by row: each label's value


def with_headings(table: SourceTable, dates: Column, is_dated: Array) -> SourceTable:
    """Each row gets its heading in a new last column, or one for each label of headings such as `Item: Fan`."""
    headings = _above_each_header(table, is_dated) or _among_the_rows(table, dates, is_dated)
    if not headings:
        return table
    columns = list(table.grid.columns)
    for label in dict.fromkeys(label for fields in list(headings.values())[:20] for label in fields):
        rows = [row for row, fields in headings.items() if label in fields]
        values = np.array(["", *(headings[row][label] for row in rows)], dtype=object)
        cells = np.where(is_dated, values[np.searchsorted(rows, np.arange(table.height))], "")
        columns.append(np.concatenate([np.array([*[""] * (table.first_row - 1), label], dtype=object), cells]))
    grid, rows = replace(table.grid, columns=columns, line_widths=[]), [row for row in headings if row >= 0]
    return SourceTable(grid, table.first_row, table.header_rows, steps=("group_headings",), headings=tuple(rows))


def _above_each_header(table: SourceTable, is_dated: Array) -> Headings:
    """A report in blocks, each with its heading and then its own header. Pages' titles differ only in their numbers."""
    first = _line_above(table, -table.header_rows)
    undated = np.flatnonzero(~is_dated)[:MOST_OWN_ROWS].tolist() if first else []
    headers = [row for row in undated if table.row(row) == table.header]
    headings = dict(filter(None, [first, *(_line_above(table, row) for row in headers)]))
    names = {tuple(fields.values()) for fields in headings.values()}
    return headings if len(names) > 1 else {}


def _line_above(table: SourceTable, header: int) -> tuple[int, dict[str, str]] | None:
    for row in range(header - 1, max(header - 4, -table.first_row - 1), -1):
        if texts := [as_text(cell) for cell in table.row(row) if cell != ""]:
            if _HAS_A_DATE.search(" ".join(texts)) or v.has("<page>|<total>", v.words_of(texts[0])):
                return None
            fields = _labelled(texts) or ({GROUP: _AFTERWORD.sub("", texts[0])} if len(texts) == 1 else {})
            return (row, fields) if fields else None
    return None


def _among_the_rows(table: SourceTable, dates: Column, is_dated: Array) -> Headings:
    dated = np.flatnonzero(is_dated)
    odd = [row for row, kind in sorted(own_rows(table, dates, is_dated).items()) if not kind and row < dated[-1]]
    if not odd or odd[0] > dated[0]:
        return {}
    forms = [{_form(cell) for cell in table.cells(i)[dated[:200]].tolist()} for i in range(table.width)]
    has_sums = _heads_its_sum(table, [row for row in odd if row < dated[0]][-1], odd, is_dated)
    headings = {row: fields for row in odd if (fields := _fields(table.row(row), forms, has_sums))}
    return headings if odd[0] in headings else {}


def _labelled(texts: list[str]) -> dict[str, str]:
    """`Item: Fan`, in one cell or in two."""
    texts = [_AFTERWORD.sub("", text) for text in texts]
    if len(texts) == 1 and (found := re.fullmatch(r"([^\d:]{2,30}): +(.+)", texts[0])):
        return {found[1]: found[2]}
    pairs = pairwise(texts) if texts and texts[0].endswith(":") else ()
    return {label[:-1].strip(): text for label, text in pairs if label.endswith(":") and not text.endswith(":")}


def _form(cell: object) -> str:
    """U17 and U204 have one form."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", str(cell).strip().removesuffix(".0")))


def _heads_its_sum(table: SourceTable, row: int, odd: list[int], is_dated: Array) -> bool:
    """As a pivot table's headings do."""
    end = next((later for later in odd if later > row), table.height)
    for index, cell in enumerate(table.row(row)):
        if number := any_number(cell):
            sums = running_sums(table, index, is_dated)
            if np.isclose(number, sums[end] - sums[row]):
                return True
    return False


def _fields(cells: list[Cell], forms: list[set[str]], has_sums: bool) -> dict[str, str]:
    """Empty for a row that is no heading. `forms` are those of each column's cells on the rows of data."""
    first, *rest = (i for i, cell in enumerate(cells) if cell != "")
    if has_sums:
        rest = [i for i in rest if any_number(cells[i]) is None]
    texts = [_AFTERWORD.sub("", as_text(cells[i])) for i in (first, *rest)]
    if labelled := _labelled(texts):
        return labelled
    is_alone = not rest and not has_sums and sum(each != {""} for each in forms) > 2
    is_unlike = _form(cells[first]) not in forms[first] and not _LIKE_A_DATE.match(texts[0])
    has_amounts = any(any_number(cells[i]) is not None for i in rest)
    if len(rest) > 2 or has_amounts or not (is_alone or is_unlike):
        return {}
    return {GROUP: _ROW_COUNT.sub("", texts[0])}
