"""The steps that come before any column has a role. They go by a table's dates, and its first rows say which apply."""

from dataclasses import replace

import numpy as np

from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, clean
from service.intake.cells.dates import read_date
from service.intake.cells.numbers import is_number
from service.intake.shape.headings import with_headings
from service.intake.shape.own_rows import filled_cells, kind_of_row
from service.intake.shape.written_once import Sample, filled_down, labels_once, numbered_lines, undated_lines
from service.intake.source import SourceTable

SAMPLE_ROWS, MOST_COLUMNS = 200, 150


def shaped(table: SourceTable) -> SourceTable:
    if table.turned or not table.header_rows or table.width > MOST_COLUMNS:
        return table
    sample = _sample(table)
    if sample and (table.title_lines or not _starts_with_a_date(sample)):
        dates = table.dates(sample.date_columns[0])
        table = with_headings(table, dates, dates.rows_where(read_date))
        sample = _sample(table)
    filling = sample and (undated_lines(sample) or numbered_lines(sample) or labels_once(sample))
    if not filling:
        return table
    grid = replace(table.grid, columns=filled_down(table, filling))
    return replace(table, grid=grid, steps=(*table.steps, filling.step), _columns={})


def _starts_with_a_date(sample: Sample) -> bool:
    column = sample.date_columns[0]
    return _is_date(sample.table, column, sample.table.row(sample.rows[0])[column])


def _is_date(table: SourceTable, column: int, cell: Cell) -> bool:
    return cell != "" and bool(read_date(cell)) and (not is_number(cell) or v.has("<date>", table.words(column)))


def _sample(table: SourceTable) -> Sample | None:
    """None for a table with no dates."""
    counts = {}
    for column in range(table.width):
        cells = [clean(cell) for cell in table.cells(column)[:SAMPLE_ROWS].tolist() if cell != ""]
        dates = {cell for cell in set(cells) if _is_date(table, column, cell)}
        if 2 * (count := sum(cell in dates for cell in cells)) > len(cells):
            counts[column] = count
    if not counts:
        return None
    date_columns = sorted(counts, key=lambda column: -counts[column])

    def is_data(row: int) -> bool:
        cells = table.row(row)
        key = cells[date_columns[0]]
        return bool(read_date(key)) or not (row in table.headings or kind_of_row(table, cells, key))

    rows = np.array(list(filter(is_data, range(min(table.height, SAMPLE_ROWS)))))
    is_dated = table.cells(date_columns[0])[rows] != ""
    filled = filled_cells(table, rows)
    is_remark = ~is_dated & (filled.sum(axis=1) == 1) & (np.arange(len(rows)) > np.flatnonzero(is_dated)[-1])
    return Sample(table, rows[~is_remark], filled[~is_remark], date_columns)
