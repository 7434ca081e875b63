"""A table as CSV, in which users' text stays text."""

import csv
import io
from typing import Any

from service.reports.render.tables.flat import ResultTable


def _as_csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    is_formula = isinstance(value, str) and (
        value.lstrip().startswith(tuple("=+-@＝＋－＠")) or value.startswith(("\t", "\r"))
    )
    return f"'{value}" if is_formula else value


def as_csv(table: ResultTable) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    out = io.StringIO()
    rows: list[list[Any]] = [table.columns, *([row.get(column) for column in table.columns] for row in table.rows)]
    csv.writer(out).writerows(map(_as_csv_cell, row) for row in rows)
    return out.getvalue().encode("utf-8-sig", errors="replace")
