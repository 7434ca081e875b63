"""Tables as CSV and xlsx, in which users' text stays text."""

import csv
import io
from dataclasses import replace
from datetime import datetime
from typing import Any

import xlsxwriter

from service.reports.overview import NAME, Overview, write_overview
from service.reports.sheet_style import HEADER, Styles, lines_taken, number_format, write_cell
from service.reports.tables import ResultTable
from service.reports.wording import columns_taken

MOST_SHEET_ROWS = 1_048_575
_WIDEST = 70  # characters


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


def as_xlsx(tables: dict[str, ResultTable], overview: Overview | None = None) -> bytes:
    """With an overview, the workbook is for people too, and its tables are formatted."""
    out = io.BytesIO()
    literal = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(out, literal) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the bytes repeat
        styles = Styles(book)
        opening = book.add_worksheet(NAME) if overview and overview.leads else None
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table.rows), 1), MOST_SHEET_ROWS)):
                sheet = book.add_worksheet(name[:28] + f" {part + 1}" * bool(part))
                rows = table.rows[first : first + MOST_SHEET_ROWS]
                (_write_formatted if overview else _write_plain)(sheet, styles, replace(table, rows=rows))
        if overview:
            write_overview(book, opening or book.add_worksheet(NAME), styles, overview, tables)
    return out.getvalue()


def _write_plain(sheet: Any, styles: Styles, table: ResultTable) -> None:
    sheet.freeze_panes(1, 0)
    for x, column in enumerate(table.columns):
        sheet.write_string(0, x, column, styles(bold=True, bottom=1))
        values = [row.get(column) for row in table.rows]
        texts = [value for value in values[:200] if isinstance(value, str)]
        sheet.set_column(x, x, min(max(map(len, [column, *texts, "0" * 10])) + 2, _WIDEST))
        for y, value in enumerate(values, 1):
            write_cell(sheet, y, x, value)


def _write_formatted(sheet: Any, styles: Styles, table: ResultTable) -> None:
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1 + len(table.columns) // 14, 0)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    lines: dict[int, int] = {}
    for x, column in enumerate(table.columns):
        values, total = [row.get(column) for row in table.rows], (table.total or {}).get(column)
        width = _width(column, {*values, total}, _WIDEST if x else 40)  # the first is frozen, and must leave room
        mixed = table.columns == ["name", "value"]
        look = {"num_format": number_format(column, values), "valign": "top"}
        style, text = styles(**look), styles(text_wrap=True, valign="top", align="left", indent=int(x > 0))
        sheet.set_column(x, x, width)
        side = (
            {"align": "right", "indent": 2} if look["num_format"] != "General" and not mixed else {"indent": int(x > 0)}
        )
        sheet.write_string(0, x, column, styles(**HEADER, **side))  # the indent clears the filter's button
        if note := table.notes.get(column):
            sheet.write_comment(0, x, note, {"x_scale": 2})
        for y, value in enumerate(values, 1):
            if isinstance(value, str):
                if (taken := lines_taken(value, width - 1)) > 1:
                    lines[y] = max(taken, lines.get(y, 1))
                sheet.write_string(y, x, value, text)
            elif value is not None:
                own = mixed and styles(num_format=number_format(table.rows[y - 1]["name"], [value]), align="left")
                sheet.write(y, x, value, own or style)
        if table.total:  # a row apart, so that sorting leaves it where it is
            write_cell(
                sheet,
                len(values) + 2,
                x,
                total,
                styles(**look, bold=True, top=1, indent=int(x > 0 and isinstance(total, str))),
            )
    for y, count in lines.items():
        sheet.set_row(y, min(15 * count, 409))


def _width(column: str, values: set[Any], most: int) -> int:
    """Room for the header with its filter's button, and for the largest number, which would else show as ###."""
    text = max((columns_taken(each) for each in values if isinstance(each, str)), default=0)
    largest = max((abs(each) for each in values if isinstance(each, int | float)), default=0)
    return max(min(text + text // 8 + 2, most), min(len(f"{largest:,.2f}") + 3, 25), len(column) + 5)
