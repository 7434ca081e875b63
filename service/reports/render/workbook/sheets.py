"""A workbook, in which users' text stays text."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import xlsxwriter

from schemas.views import View
from service.reports.render.tables.flat import ResultTable
from service.reports.render.workbook.close_sheet import write_close
from service.reports.render.workbook.overview import NAME, write_overview
from service.reports.render.workbook.sheet_style import (
    HEADER,
    Styles,
    cell_format,
    lines_taken,
    number_format,
    write_cell,
)
from service.reports.words import columns_taken

MOST_SHEET_ROWS = 1_048_575
_WIDEST = 70  # characters


def as_xlsx(tables: dict[str, ResultTable], view: View, *, overview_first: bool, close: Sequence[str] = ()) -> bytes:
    """The overview goes last where programs find the main table by its position."""
    out = io.BytesIO()
    literal = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(out, literal) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the bytes repeat
        styles = Styles(book)
        opening = book.add_worksheet(NAME) if overview_first else None
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table.rows), 1), MOST_SHEET_ROWS)):
                sheet = book.add_worksheet(name[:28] + f" {part + 1}" * bool(part))
                rows = table.rows[first : first + MOST_SHEET_ROWS]
                _write_table(sheet, styles, replace(table, rows=rows))
        write_overview(book, opening or book.add_worksheet(NAME), styles, view, set(tables))
        if close:
            write_close(book, styles, close)
    return out.getvalue()


def _write_table(sheet: Any, styles: Styles, table: ResultTable) -> None:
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
        is_share = column == "observed" and "failed_share" in table.columns  # elsewhere it is a rate
        shape = number_format("failed_share" if is_share else column, values)
        look = {"num_format": shape, "valign": "top"}
        style, text = styles(**look), styles(text_wrap=True, valign="top", align="left", indent=int(x > 0))
        sheet.set_column(x, x, width)
        side = {"align": "right", "indent": 2} if shape != "General" and not mixed else {"indent": int(x > 0)}
        write_cell(sheet, 0, x, column, styles(**HEADER, **side))  # the indent clears the filter's button
        if note := table.notes.get(column):
            _write_note(sheet, 0, x, note)
        for y, value in enumerate(values, 1):
            if isinstance(value, str):
                if (taken := lines_taken(value, width - 1)) > 1:
                    lines[y] = max(taken, lines.get(y, 1))
                write_cell(sheet, y, x, value, text)
                if mixed and not x and (note := table.notes.get(value)):
                    _write_note(sheet, y, x, note)
            elif value is not None and mixed:
                own = cell_format(number_format(table.rows[y - 1]["name"], [value]), value)
                sheet.write(y, x, value, styles(num_format=own, align="left", indent=1))
            elif value is not None:
                own = cell_format(shape, value)
                sheet.write(y, x, value, style if own == shape else styles(num_format=own, valign="top"))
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


def _write_note(sheet: Any, y: int, x: int, note: str) -> None:
    sheet.write_comment(y, x, note, {"width": 300, "height": 30 + 16 * lines_taken(note, 45)})


def _width(column: str, values: set[Any], most: int) -> int:
    """Room for the header with its filter's button, and for the largest number, which would else show as ###."""
    text = max((columns_taken(each) for each in values if isinstance(each, str)), default=0)
    largest = max((abs(each) for each in values if isinstance(each, int | float)), default=0)
    return max(min(text + text // 8 + 2, most), min(len(f"{largest:,.2f}") + 3, 25), len(column) + 5)
