"""The sheet that carries a month-end's close."""

from collections.abc import Sequence
from typing import Any

from service.reports.render.workbook.sheet_style import Styles, write_cell

NAME = "close"
_EXPLANATION = (
    "This sheet holds what was booked, packed for fieldcast to read. Give this workbook with next month's files, and "
    "that close will open where this one ended. Do not change, rename or delete this sheet."
)


def write_close(book: Any, styles: Styles, lines: Sequence[str]) -> None:
    sheet = book.add_worksheet(NAME)
    sheet.set_column(0, 0, 110)
    sheet.set_row(0, 36)
    sheet.print_area(0, 0, 1, 0)
    write_cell(sheet, 0, 0, _EXPLANATION, styles(bold=True, text_wrap=True, valign="top"))
    for y, line in enumerate(lines, 1):
        write_cell(sheet, y, 0, line, styles(num_format="@", font_color="#555555"))
