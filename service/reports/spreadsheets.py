"""Tables as CSV and xlsx, in which users' text stays text."""

import csv
import io
from datetime import datetime
from typing import Any

import xlsxwriter

from service.reports.tables import ResultTable

MOST_SHEET_ROWS = 1_048_575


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


def as_xlsx(tables: dict[str, ResultTable]) -> bytes:
    out = io.BytesIO()
    literal = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(out, literal) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the bytes repeat
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table.rows), 1), MOST_SHEET_ROWS)):
                sheet = book.add_worksheet(name[:28] + f" {part + 1}" * bool(part))
                sheet.freeze_panes(1, 0)
                for x, column in enumerate(table.columns):
                    sheet.write_string(0, x, column, bold)
                    values = [row.get(column) for row in table.rows[first : first + MOST_SHEET_ROWS]]
                    texts = [value for value in values[:200] if isinstance(value, str)]
                    sheet.set_column(x, x, min(max(map(len, [column, *texts, "0" * 10])) + 2, 70))
                    for y, value in enumerate(values, 1):
                        (sheet.write_string if isinstance(value, str) else sheet.write)(y, x, value)
    return out.getvalue()
