"""The sheet that a workbook opens on: what this is, the answer, and a native chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from schemas.common import Response
from service import __version__
from service.reports.asked import Asked
from service.reports.colours import BLUE
from service.reports.native_charts import Chart, native_chart
from service.reports.sheet_style import HEADER, Styles, cell_format, lines_taken, number_format, write_cell
from service.reports.tables import ResultTable

NAME = "overview"
_FIRST_WIDTH, _WIDTH, _LAST = 36, 14, 6  # in characters; the last column
_ASIDE = _LAST + 2  # the first column of a chart's numbers
_LINE, _CHART_ROWS = 15, 18  # a row's height in points


@dataclass(frozen=True)
class Section:
    """Rows of a label and its figures, or of a label and a text that takes the rest of the row."""

    title: str
    rows: Sequence[Sequence[Any]]
    header: Sequence[tuple[str, str]] = ()  # each column's label, and the name that settles its format
    note: str = ""
    ends_in_total: bool = False
    names: Sequence[str] = ()  # where rows differ in kind: the name that settles each one's format


@dataclass(frozen=True)
class Overview:
    title: str
    headline: str
    parts: Sequence[Section | Chart]
    leads: bool = False  # it goes last where programs find the main table by its position


def about(response: Response, asked: Asked, *facts: tuple[str, str | None]) -> Section:
    files = dict.fromkeys(table.file for table in response.reading.tables) if response.reading else ()
    rows = [("Product", asked.product), *facts, ("Files", ", ".join(files)), ("Made by", f"fieldcast {__version__}")]
    return Section("", [row for row in rows if row[1]])


def options_of(asked: Asked) -> Section:
    tables = ", ".join(f"{name} ({size})" for name, size in asked.tables.items())
    rows = [*asked.options.items(), *([("Data", tables)] if tables else [])]
    return Section("Options used", rows, note="Any option that is not listed had its default." if rows else "")


def warnings_of(response: Response) -> Section:
    return Section("Warnings", [(each.code.replace("_", " ").capitalize(), each.message) for each in response.warnings])


def write_overview(book: Any, sheet: Any, styles: Styles, overview: Overview, tables: dict[str, ResultTable]) -> None:
    sheet.activate()
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, _FIRST_WIDTH)
    sheet.set_column(1, _LAST, _WIDTH)
    _write_across(sheet, styles, 0, 0, overview.title, bold=True, font_size=16, font_color=BLUE)
    _write_across(sheet, styles, 1, 0, overview.headline + ".", bold=True, font_size=12)
    y = 3
    for part in overview.parts:
        if isinstance(part, Chart):
            y = _write_chart(book, sheet, styles, y, part, tables)
        elif part.rows or part.note:
            y = _write_section(sheet, styles, y, part) + 1
    sheet.print_area(0, 0, y - 1, _LAST)


def _write_across(sheet: Any, styles: Styles, y: int, x: int, text: str, least: int = 1, **look: Any) -> None:
    style, scale = styles(text_wrap=True, valign="top", **look), look.get("font_size", 11) / 11
    width = (_FIRST_WIDTH * (x == 0) + _WIDTH * _LAST) / scale / (1.08 if look.get("bold") else 1)
    sheet.merge_range(y, x, y, _LAST, "", style)
    write_cell(sheet, y, x, text, style)
    sheet.set_row(y, min(_LINE * scale * max(lines_taken(text, width), least), 409))


def _write_section(sheet: Any, styles: Styles, y: int, section: Section) -> int:
    """Gives the next free row."""
    if section.title:
        _write_across(sheet, styles, y, 0, section.title, bold=True, font_size=12, font_color=BLUE)
        y += 1
    if section.header and section.rows:
        for x, (label, _) in enumerate(section.header):
            write_cell(sheet, y, x, label, styles(**HEADER, align="right" if x else "left"))
        sheet.set_row(y, _LINE * max(lines_taken(label, _WIDTH) for label, _ in section.header[1:]))
        y += 1
    for i, (label, *cells) in enumerate(section.rows):
        look = {"bold": True, "top": 1} if section.ends_in_total and i == len(section.rows) - 1 else {}
        write_cell(sheet, y, 0, label, styles(text_wrap=True, valign="top", **look))
        if section.header:
            sheet.set_row(y, _LINE * lines_taken(label, _FIRST_WIDTH))
            for x, cell in enumerate(cells, 1):
                if section.names:
                    shape = number_format(section.names[i], cells)
                else:
                    shape = number_format(section.header[x][1], [row[x] for row in section.rows])
                style = styles(num_format=cell_format(shape, cell), valign="top", align="right", shrink=True, **look)
                write_cell(sheet, y, x, cell, style)
        else:
            _write_across(sheet, styles, y, 1, cells[0], lines_taken(label, _FIRST_WIDTH))
        y += 1
    if section.note:
        _write_across(sheet, styles, y, 0, section.note, italic=True, font_color="#555555")
        y += 1
    return y


def _write_chart(book: Any, sheet: Any, styles: Styles, y: int, plan: Chart, tables: dict[str, ResultTable]) -> int:
    """Gives the next free row. A chart's own numbers go beside the page, where sorting a table cannot disturb it."""
    table, place = (
        (tables[plan.table], (plan.table, 0)) if isinstance(plan.table, str) else (plan.table, (NAME, _ASIDE))
    )
    if not any(row.get(column) is not None for row in table.rows for column, _, _ in plan.series):
        return y
    for x, column in enumerate(table.columns if place[0] == NAME else ()):
        values = [row.get(column) for row in table.rows]
        shape = number_format(column, values)
        sheet.set_column(_ASIDE + x, _ASIDE + x, 24)
        write_cell(sheet, 0, _ASIDE + x, column, styles(**HEADER, align="right"))
        for i, value in enumerate(values, 1):
            style = styles(num_format=cell_format(shape, value), align="right", font_color="#555555", shrink=True)
            write_cell(sheet, i, _ASIDE + x, value, style)
    rows = max(_CHART_ROWS, len(table.rows) + 5) if plan.kind == "bar" else _CHART_ROWS
    chart = native_chart(book, plan, table, *place)
    chart.set_size({"width": 7 * (_FIRST_WIDTH + _WIDTH * _LAST) + 20, "height": 20 * rows})
    sheet.insert_chart(y, 0, chart, {"description": plan.title})
    return y + rows + 1
