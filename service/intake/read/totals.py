"""A file's own totals, held against its rows."""

import numpy as np

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.cells.dates import read_date
from service.intake.read.meanings import RowMeanings
from service.intake.read.table import TableReader

_OWN_ROWS = ("empty", "total", "note", "header", "title", "heading")
_MOST_TOTALS = 2000
_SUMMED = ("units", "returns", "removals", "count", "cost")


def check_totals(table: TableReader, notices: Notices) -> None:
    """A total is of a run of rows between two of the report's own, as they stand or as they were read."""
    if not (totals := _stated_rows(table)) or table.bad_cells or table.mapping.cumulative:
        return
    is_data = np.ones(len(table.live), dtype=bool)
    for reason in table.skipped.keys() & _OWN_ROWS:
        is_data[table.skipped[reason]] = False
    edges = np.r_[0, np.flatnonzero(~is_data), len(is_data)]
    is_stock = table.layout == "qmp" or (table.layout == "counts" and "kind" not in table.roles)
    columns = [index for role, index in table.roles.items() if role in _SUMMED and not (is_stock and role == "units")]
    for index in columns + table.across:
        column = table.source.column(index)
        numbers = column.spread(np.array(list(map(table.number, column.distinct)), dtype=float), float)
        sums = [np.r_[0, np.cumsum(each)] for each in _readings(table, np.nan_to_num(numbers) * is_data)]
        for row in (row for row in totals if np.isfinite(numbers[row])):
            runs = np.abs([each[edges] - each[row] for each in sums])
            if not (np.abs(runs - abs(numbers[row])) <= 0.01 + 1e-4 * (numbers[row] % 1 > 0) * runs).any():
                _remark(table, index, row, numbers[row], runs[0], notices)
                break


def _stated_rows(table: TableReader) -> list[int]:
    """Not averages, nor the years and quarters among their own months."""
    found = []
    for row in table.skipped.get("total", np.zeros(0, int))[-_MOST_TOTALS:].tolist():
        labels = [cell for cell in table.source.row(row) if cell != ""][:1]
        is_period = isinstance(labels[0], str) and read_date(labels[0])
        if not is_period and not v.has("<no_sum>|^(19|20)\\d\\d$", v.words_of(as_text(labels[0]))):
            found.append(row)
    return found


def _readings(table: TableReader, numbers: Array) -> list[Array]:
    meanings = RowMeanings.of(table)
    signed = np.where(meanings.credit, -np.abs(numbers), numbers)
    return [numbers, signed, numbers * ~meanings.left_out, signed * ~meanings.left_out, numbers * table.live]


def _remark(table: TableReader, index: int, row: int, stated: float, runs: Array, notices: Notices) -> None:
    nearest = runs[np.abs(runs - abs(stated)).argmin()]
    message = (
        f"{table.source.place(row, index)} gives a total of {stated:,.10g}, but the rows add up to {nearest:,.10g}. "
        "Rows may be missing, filtered out or misread: check the export."
    )
    notices.add(Warn.TOTAL_DIFFERS, message)
