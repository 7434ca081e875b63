"""A workbook, in which users' text stays text."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from schemas.views import View
from service.reports.render.tables.flat import ResultTable
from service.reports.render.workbook.close_sheet import write_close
from service.reports.render.workbook.overview import NAME, write_overview
from service.reports.render.workbook.rows import SheetColumn, SheetRows, with_rows
from service.reports.render.workbook.sheet_style import (
    HEADER,
    NUMBER_FORMATS,
    Styles,
    cell_format,
    lines_taken,
    number_format,
    write_cell,
)
from service.reports.words import columns_taken

MOST_SHEET_ROWS = 1_048_575
_WIDEST = 70  # characters
_FIGURES = ["name", "value"]  # the columns of a summary
_TEXT = {"text_wrap": True, "valign": "top", "align": "left"}


def as_xlsx(tables: dict[str, ResultTable], view: View, *, overview_first: bool, close: Sequence[str] = ()) -> bytes:
    """The overview goes last where programs find the main table by its position."""
    out, later = io.BytesIO(), dict[int, SheetRows]()
    literal = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(out, literal) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the bytes repeat
        styles = Styles(book)
        numbers = {shape: styles.index(num_format=shape, valign="top") for shape in NUMBER_FORMATS}
        opening = book.add_worksheet(NAME) if overview_first else None
        for name, table in tables.items():
            for number, part in enumerate(_parts(table), 1):
                sheet = book.add_worksheet(name[:28] + f" {number}" * (number > 1))
                columns = _write_frame(sheet, styles, part)
                if part.columns == _FIGURES:
                    _write_figures(sheet, styles, part, columns)
                elif part.rows and columns:
                    last_row = len(part.rows) + (3 if part.total else 1)
                    later[sheet.index] = SheetRows(part.rows, columns, numbers, last_row)
        write_overview(book, opening or book.add_worksheet(NAME), styles, view, set(tables))
        if close:
            write_close(book, styles, close)
    return with_rows(out.getvalue(), later)


def _parts(table: ResultTable) -> list[ResultTable]:
    """What one sheet cannot hold goes on in the next. The total stands below the last."""
    size = MOST_SHEET_ROWS - (2 if table.total else 0)
    starts = range(0, max(len(table.rows), 1), size)
    return [
        replace(table, rows=table.rows[first : first + size], total=table.total if first == starts[-1] else None)
        for first in starts
    ]


def _write_frame(sheet: Any, styles: Styles, table: ResultTable) -> list[SheetColumn]:
    """All but the rows."""
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1 + len(table.columns) // 14, 0)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    columns = []
    for x, column in enumerate(table.columns):
        values, total = [row.get(column) for row in table.rows], (table.total or {}).get(column)
        width = _width(column, {*values, total}, _WIDEST if x else 40)  # the first is frozen, and must leave room
        is_share = column == "observed" and "failed_share" in table.columns  # elsewhere it is a rate
        shape = number_format("failed_share" if is_share else column, values)
        sheet.set_column(x, x, width)
        is_right = shape != "General" and table.columns != _FIGURES
        side = {"align": "right", "indent": 2} if is_right else {"indent": int(x > 0)}
        write_cell(sheet, 0, x, column, styles(**HEADER, **side))  # the indent clears the filter's button
        if note := table.notes.get(column):
            _write_note(sheet, 0, x, note)
        if table.total:  # a row apart, so that sorting leaves it where it is
            indent = int(x > 0 and isinstance(total, str))
            style = styles(num_format=shape, valign="top", bold=True, top=1, indent=indent)
            write_cell(sheet, len(values) + 2, x, total, style)
        columns.append(SheetColumn(column, xl_col_to_name(x), width, shape, styles.index(**_TEXT, indent=int(x > 0))))
    return columns


def _write_figures(sheet: Any, styles: Styles, table: ResultTable, columns: list[SheetColumn]) -> None:
    """Each row has a number format and a note of its own."""
    for y, row in enumerate(table.rows, 1):
        name, value = row["name"], row["value"]
        write_cell(sheet, y, 0, name, styles(**_TEXT, indent=0))
        if note := table.notes.get(name):
            _write_note(sheet, y, 0, note)
        lines = lines_taken(name, columns[0].width - 1)
        if isinstance(value, str):
            write_cell(sheet, y, 1, value, styles(**_TEXT, indent=1))
            lines = max(lines, lines_taken(value, columns[1].width - 1))
        elif value is not None:
            shape = cell_format(number_format(name, [value]), value)
            write_cell(sheet, y, 1, value, styles(num_format=shape, align="left", indent=1))
        if lines > 1:
            sheet.set_row(y, min(15 * lines, 409))


def _write_note(sheet: Any, y: int, x: int, note: str) -> None:
    sheet.write_comment(y, x, note, {"width": 300, "height": 30 + 16 * lines_taken(note, 45)})


def _width(column: str, values: set[Any], most: int) -> int:
    """Room for the header with its filter's button, and for the largest number, which would else show as ###."""
    text = max([columns_taken(each) for each in values if isinstance(each, str)], default=0)
    largest = max([abs(each) for each in values if isinstance(each, (float, int))], default=0)
    return max(min(text + text // 8 + 2, most), min(len(f"{largest:,.2f}") + 3, 25), len(column) + 5)
