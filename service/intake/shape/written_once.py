"""Cells that are written once, and hold for the rows below: a document's fields, or a pivot table's labels."""

from dataclasses import dataclass

import numpy as np

from schemas.mapping import ShapeStep
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text, clean
from service.intake.cells.numbers import is_number
from service.intake.shape.own_rows import filled_cells, is_total
from service.intake.source import SourceTable


@dataclass(frozen=True)
class Sample:
    """The first rows of a table that are not a report's own."""

    table: SourceTable
    rows: Array
    filled: Array  # by row and column
    date_columns: list[int]  # the fullest first

    def texts(self, column: int) -> list[str]:
        return [as_text(clean(cell)) for cell in self.table.cells(column)[self.rows].tolist()]

    def is_numbering(self, column: int) -> bool:
        words = self.table.words(column)
        is_named = v.is_all("<identifier>|number|num|name|reference", words)
        return is_named and not v.has("<goods>|serial|customer", words)

    def has_amounts(self, column: int) -> bool:
        is_code = self.is_numbering(column) or v.is_all(
            "<goods>|(<goods>) (code|no|number|id)", self.table.words(column)
        )
        return not is_code and all(map(is_number, filter(None, self.texts(column))))


@dataclass(frozen=True)
class Filling:
    step: ShapeStep
    rows: Array  # of the whole table: those that continue the row above
    columns: list[int]


def undated_lines(sample: Sample) -> Filling | None:
    """A document's later lines lack its date, and at least one more of its fields."""
    table, has_date = sample.table, sample.filled[:, sample.date_columns[0]]
    on_later_lines = sample.filled[~has_date].mean(axis=0) if not has_date.all() else np.ones(table.width)
    heads = np.flatnonzero(on_later_lines == 0).tolist()
    always = [i for i in heads if sample.filled[has_date, i].all()]
    named = [i for i in np.flatnonzero(on_later_lines).tolist() if not sample.has_amounts(i)]  # a bare total has none
    is_document = len(always) > 1 and (
        any(map(sample.is_numbering, always)) or (~has_date).sum() > 2 + len(has_date) / 5
    )
    if not has_date[0] or not is_document or not named:
        return None
    filled = filled_cells(table, np.arange(table.height))
    rows = np.asarray(~filled[:, always].any(axis=1) & filled[:, named].any(axis=1))
    for column in named:
        rows &= ~table.column(column).rows_where(is_total)
    return Filling("continued_lines", rows, [i for i in heads if not sample.has_amounts(i)])


def numbered_lines(sample: Sample) -> Filling | None:
    """A document's later lines repeat its number, and lack fields that every first line has."""
    table = sample.table
    for key in filter(sample.is_numbering, range(min(table.width, 5))):
        numbers = np.array(sample.texts(key))
        is_later = np.r_[False, numbers[1:] == numbers[:-1]] & (numbers != "")
        heads = np.flatnonzero(~sample.filled[is_later].any(axis=0) & sample.filled.any(axis=0)).tolist()
        heads = [i for i in heads if not sample.has_amounts(i)] if is_later.sum() > 1 else []
        if any(sample.filled[~is_later, i].mean() >= 0.9 for i in heads):
            cells = table.cells(key)
            return Filling("continued_lines", np.r_[False, cells[1:] == cells[:-1]] & (cells != ""), heads)
    return None


def labels_once(sample: Sample) -> Filling | None:
    """The first column names each group once. Any beside it, with no amounts, may name the groups within."""
    table, columns = sample.table, list[int]()
    for column in np.flatnonzero(sample.filled.any(axis=0)).tolist():
        filled = sample.filled[:, column]
        is_within = not columns or (filled >= sample.filled[:, columns[-1]]).all()
        is_amount = sample.has_amounts(column) and column not in sample.date_columns and len(columns) > 0
        if not filled[0] or filled.all() or not is_within or is_amount:
            break
        columns.append(column)
    labels = list(filter(None, sample.texts(columns[0]))) if columns else []
    if not labels or len(set(labels)) < len(labels) or 3 * len(labels) > 2 * len(sample.rows):
        return None
    rest = sample.filled[:, columns[-1] + 1 :]
    if any(not sample.filled[:, i].all() for i in sample.date_columns[1:]) or not rest.all(axis=0).any():
        return None  # such as the claims among a list of all units
    words = table.words(columns[0])
    if not _may_label_groups(sample, columns[0]) or (v.has("status", words) and len(labels) < 2):
        return None
    leading = columns[-1] + 1 + int(rest.all(axis=0).argmax())
    rows = (table.cells(leading) != "") & ~table.column(leading).rows_where(is_total)
    return Filling("labels_once", rows, columns)


def _may_label_groups(sample: Sample, column: int) -> bool:
    """Blanks among amounts, codes of faults or notes are only blanks."""
    words = sample.table.words(column)
    if v.has("serial|notes?|comments?|reason|fault|mode|<removing>", words) or words == "code":
        return False
    if v.has("<returning>", words) and not v.has("<goods>|status|type", words):
        return False
    return not sample.has_amounts(column) or v.is_all("(fiscal )?year", words) or column == sample.date_columns[0]


def filled_down(table: SourceTable, filling: Filling) -> list[Array]:
    """The grid's columns, with the blanks of the continuing rows filled from above."""
    columns, rows = list(table.grid.columns), np.arange(table.height)
    for index in filling.columns:
        cells = table.cells(index)
        takes = filling.rows & (cells == "")
        gives = cells != "" if filling.step == "labels_once" else ~filling.rows
        above = np.maximum.accumulate(np.where(gives, rows, 0))
        columns[index] = np.concatenate([columns[index][: table.first_row], np.where(takes, cells[above], cells)])
    return columns
