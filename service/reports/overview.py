"""The sheet that a workbook opens on: what this is, the answer, and a native chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from schemas.common import Response
from service import __version__
from service.reports.colours import BLUE, GREY, INK
from service.reports.sheet_style import HEADER, Styles, lines_taken, number_format, write_cell
from service.reports.tables import ResultTable

NAME = "overview"
_FIRST_WIDTH, _WIDTH, _LAST = 32, 14, 6  # in characters; the last column
_LINE, _CHART_ROWS = 15, 15  # a row's height in points
_SERIES: dict[str, dict[str, Any]] = {
    "actual": {
        "line": {"color": INK, "width": 1},
        "marker": {"type": "circle", "size": 4, "fill": {"color": INK}, "border": {"color": INK}},
    },
    "estimate": {
        "line": {"color": BLUE, "width": 2.25},
        "marker": {"type": "square", "size": 4, "fill": {"color": BLUE}, "border": {"color": BLUE}},
    },
    "bound": {"line": {"color": BLUE, "width": 1, "dash_type": "dash"}},
}


@dataclass(frozen=True)
class Section:
    """Rows of a label and its figures, or of a label and a text that takes the rest of the row."""

    title: str
    rows: Sequence[Sequence[Any]]
    header: Sequence[tuple[str, str]] = ()  # each column's label, and the name that settles its format
    note: str = ""
    ends_in_total: bool = False


@dataclass(frozen=True)
class Chart:
    """Lines through a table's columns, against its first."""

    title: str
    table: str
    series: Sequence[tuple[str, str, str]]  # the column, its label, and "actual", "estimate" or "bound"


@dataclass(frozen=True)
class Overview:
    title: str
    headline: str
    parts: Sequence[Section | Chart]
    leads: bool = False  # it goes last where programs find the main table by its position


def about(response: Response, *facts: tuple[str, str | None]) -> Section:
    files = dict.fromkeys(table.file for table in response.reading.tables) if response.reading else ()
    rows = [*facts, ("Files", ", ".join(files)), ("Made by", f"fieldcast {__version__}")]
    return Section("", [row for row in rows if row[1]])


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
            sheet.insert_chart(y, 0, _chart(book, part, tables[part.table]), {"description": part.title})
            y += _CHART_ROWS + 1
        elif part.rows or part.note:
            y = _write_section(sheet, styles, y, part) + 1


def _write_across(sheet: Any, styles: Styles, y: int, x: int, text: str, least: int = 1, **look: Any) -> None:
    style, scale = styles(text_wrap=True, valign="top", **look), look.get("font_size", 11) / 11
    width = (_FIRST_WIDTH * (x == 0) + _WIDTH * _LAST) / scale / (1.08 if look.get("bold") else 1)
    sheet.merge_range(y, x, y, _LAST, "", style)
    sheet.write_string(y, x, text, style)
    sheet.set_row(y, min(_LINE * scale * max(lines_taken(text, width), least), 409))


def _write_section(sheet: Any, styles: Styles, y: int, section: Section) -> int:
    """Gives the next free row."""
    if section.title:
        _write_across(sheet, styles, y, 0, section.title, bold=True, font_size=12, font_color=BLUE)
        y += 1
    if section.header and section.rows:
        for x, (label, _) in enumerate(section.header):
            sheet.write_string(y, x, label, styles(**HEADER, align="right" if x else "left"))
        sheet.set_row(y, _LINE * max(lines_taken(label, _WIDTH) for label, _ in section.header[1:]))
        y += 1
    for i, (label, *cells) in enumerate(section.rows):
        look = {"bold": True, "top": 1} if section.ends_in_total and i == len(section.rows) - 1 else {}
        sheet.write_string(y, 0, label, styles(text_wrap=True, valign="top", **look))
        if section.header:
            sheet.set_row(y, _LINE * lines_taken(label, _FIRST_WIDTH))
            for x, cell in enumerate(cells, 1):
                shape = number_format(section.header[x][1], [row[x] for row in section.rows])
                write_cell(sheet, y, x, cell, styles(num_format=shape, valign="top", align="right", **look))
        else:
            _write_across(sheet, styles, y, 1, cells[0], lines_taken(label, _FIRST_WIDTH))
        y += 1
    if section.note:
        _write_across(sheet, styles, y, 0, section.note, italic=True, font_color="#555555")
        y += 1
    return y


def _chart(book: Any, plan: Chart, table: ResultTable) -> Any:
    chart, last = book.add_chart({"type": "line"}), max(len(table.rows), 1)
    for column, label, role in plan.series:
        x = table.columns.index(column)
        cells = {"categories": [plan.table, 1, 0, last, 0], "values": [plan.table, 1, x, last, x]}
        alone = sum(row.get(column) is not None for row in table.rows) == 1  # one point makes no line
        mark = {"marker": {"type": "long_dash", "fill": {"color": BLUE}, "border": {"color": BLUE}}} if alone else {}
        chart.add_series({"name": label} | cells | mark | _SERIES[role])
    largest = max((row.get(column) or 0 for row in table.rows for column, _, _ in plan.series), default=0)
    grid = {"visible": True, "line": {"color": "#e8e8e8"}}
    chart.set_title({"name": plan.title, "name_font": {"size": 12, "color": BLUE}})
    chart.set_x_axis({"interval_unit": -(-last // 10), "line": {"color": GREY}, "text_axis": True})
    chart.set_y_axis({"min": 0, "num_format": "#,##0" if largest >= 10 else "General", "major_gridlines": grid})
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 7 * (_FIRST_WIDTH + _WIDTH * _LAST) + 20, "height": 20 * _CHART_ROWS})
    return chart
