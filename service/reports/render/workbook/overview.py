"""The sheet that a workbook opens on: the answer's view."""

from collections.abc import Sequence
from typing import Any

from schemas.common import OpenEstimate
from schemas.views import Fact, Format, View, ViewChart, ViewTable
from service.reports.render.colours import BLUE
from service.reports.render.tables.shown import after_the_sentence, is_prose
from service.reports.render.workbook.charts import native_chart
from service.reports.render.workbook.sheet_style import (
    HEADER,
    Styles,
    cell_format,
    lines_taken,
    number_format,
    write_cell,
)

NAME = "overview"
MOST_ROWS = 12
_FIRST_WIDTH, _WIDTH, _LAST = 36, 14, 6  # in characters; the last column
_LINE, _CHART_ROWS = 15, 18  # a row's height in points
_LIKE_COLUMN = {"money": "cost", "share": "share"}  # a sheet's column whose numbers are written the same way


def write_overview(book: Any, sheet: Any, styles: Styles, view: View, sheets: set[str]) -> None:
    sheet.activate()
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, _FIRST_WIDTH)
    sheet.set_column(1, _LAST, _WIDTH)
    _write_across(sheet, styles, 0, 0, view.title, bold=True, font_size=16, font_color=BLUE)
    _write_across(sheet, styles, 1, 0, view.sentence, bold=True, font_size=12)
    y = _write_facts(sheet, styles, 3, "", view.facts)
    y = _write_figures(sheet, styles, y, view)
    aside = _LAST + 2
    for chart in view.charts:
        y = _write_chart(book, sheet, styles, y, aside, chart)
        aside += len(chart.series) + 2
    for table in view.tables:
        y = _write_table(sheet, styles, y, table, view.confidence, table.name in sheets)
    y = _write_facts(sheet, styles, y, "Warnings", view.warnings)
    y = _write_facts(sheet, styles, y, "Options used", view.options, "Any option that is not listed had its default.")
    sheet.print_area(0, 0, y - 1, _LAST)


def _write_across(sheet: Any, styles: Styles, y: int, x: int, text: str, least: int = 1, **look: Any) -> None:
    style, scale = styles(text_wrap=True, valign="top", **look), look.get("font_size", 11) / 11
    width = (_FIRST_WIDTH * (x == 0) + _WIDTH * _LAST) / scale / (1.08 if look.get("bold") else 1)
    sheet.merge_range(y, x, y, _LAST, "", style)
    write_cell(sheet, y, x, text, style)
    sheet.set_row(y, min(_LINE * scale * max(lines_taken(text, width), least), 409))


def _write_title(sheet: Any, styles: Styles, y: int, title: str) -> int:
    """It gives the next free row, as the functions below do."""
    if title:
        _write_across(sheet, styles, y, 0, title, bold=True, font_size=12, font_color=BLUE)
    return y + bool(title)


def _write_note(sheet: Any, styles: Styles, y: int, note: str) -> int:
    if note:
        _write_across(sheet, styles, y, 0, note, italic=True, font_color="#555555")
    return y + bool(note) + 1


def _write_facts(sheet: Any, styles: Styles, y: int, title: str, facts: Sequence[Fact], note: str = "") -> int:
    if not facts:
        return y
    y = _write_title(sheet, styles, y, title)
    for each in facts:
        write_cell(sheet, y, 0, each.label, styles(text_wrap=True, valign="top"))
        _write_across(sheet, styles, y, 1, each.text, lines_taken(each.label, _FIRST_WIDTH))
        y += 1
    return _write_note(sheet, styles, y, note)


def _write_header(sheet: Any, styles: Styles, y: int, labels: Sequence[str]) -> int:
    for x, label in enumerate(labels):
        write_cell(sheet, y, x, label, styles(**HEADER, align="right" if x else "left"))
    sheet.set_row(y, _LINE * max((lines_taken(label, _WIDTH) for label in labels[1:]), default=1))
    return y + 1


def _write_row(sheet: Any, styles: Styles, y: int, cells: Sequence[Any], shapes: Sequence[str], **look: Any) -> int:
    sheet.set_row(y, _LINE * lines_taken(str(cells[0]), _FIRST_WIDTH))
    for x, (cell, shape) in enumerate(zip(cells, shapes, strict=True)):
        place = {"align": "right", "shrink": True} if x else {"align": "left", "text_wrap": True}
        cell = ("yes" if cell else "no") if isinstance(cell, bool) else cell
        write_cell(sheet, y, x, cell, styles(num_format=cell_format(shape, cell), valign="top", **place, **look))
    return y + 1


def _shape(format: Format, values: Sequence[object]) -> str:
    return number_format(_LIKE_COLUMN.get(format, ""), values)


def _write_figures(sheet: Any, styles: Styles, y: int, view: View) -> int:
    if not view.figures:
        return y
    has_bounds = any(each.lower is not None or each.upper is not None for each in view.figures)
    labels = ["", "Value", f"{100 * view.confidence:g}% range, from", "to"][: 4 if has_bounds else 2]
    y = _write_header(sheet, styles, _write_title(sheet, styles, y, "Key figures"), labels)
    for each in view.figures:
        numbers = [each.value, each.lower, each.upper][: len(labels) - 1]
        y = _write_row(
            sheet, styles, y, [each.label, *numbers], ["General", *[_shape(each.format, numbers)] * len(numbers)]
        )
    return _write_note(sheet, styles, y, view.note)


def _flat_columns(table: ViewTable, rows: list[list[Any]], confidence: float) -> list[tuple[str, Format, list[Any]]]:
    """The first estimate has its bounds, and the rest if all fit. The table's own sheet has what is left out."""
    columns = list(zip(*rows, strict=True))
    estimates = [i for i, cells in enumerate(columns) if any(isinstance(each, OpenEstimate) for each in cells)]
    bounded = estimates if len(columns) + 2 * len(estimates) <= _LAST + 1 else estimates[:1]
    flat: list[tuple[str, Format, list[Any]]] = []
    for i, (column, cells) in enumerate(zip(table.columns, columns, strict=True)):
        own = [
            (column.label, column.format, [each.value if isinstance(each, OpenEstimate) else each for each in cells])
        ]
        if i in bounded:
            for label, side in ((f"{100 * confidence:g}% range, from", "lower"), ("to", "upper")):
                own.append((label, column.format, [getattr(each, side, None) for each in cells]))
        if len(flat) + len(own) <= _LAST + 1:
            flat += own
    return flat


def _write_table(sheet: Any, styles: Styles, y: int, table: ViewTable, confidence: float, has_sheet: bool) -> int:
    rows, note = table.rows[:MOST_ROWS], table.note
    if more := len(table.rows) - len(rows):
        note += f" The sheet {table.name} has these and {more:,} more." if has_sheet else f" There are {more:,} more."
    if is_prose(table):
        facts = []
        for row in rows:
            text = f"{row[1]} {after_the_sentence(table, row, confidence)}"
            facts.append(Fact(label=str(row[0]), text=text.rstrip()))
        return _write_facts(sheet, styles, y, table.title, facts, note.strip())
    labels, formats, columns = zip(*_flat_columns(table, rows, confidence), strict=True)
    y = _write_header(sheet, styles, _write_title(sheet, styles, y, table.title), labels)
    shapes = list(map(_shape, formats, columns))
    for i, cells in enumerate(zip(*columns, strict=True), 1):
        look = {"bold": True, "top": 1} if table.ends_in_total and i == len(table.rows) else {}
        y = _write_row(sheet, styles, y, cells, shapes, **look)
    return _write_note(sheet, styles, y, note.strip())


def _write_chart(book: Any, sheet: Any, styles: Styles, y: int, aside: int, chart: ViewChart) -> int:
    """Its numbers go beside the page, from the column `aside`, where sorting a table cannot disturb it."""
    columns: list[tuple[str, str, Sequence[object]]] = [(chart.across, "", chart.places)]
    columns += [(each.label, chart.format, each.values) for each in chart.series]
    for x, (label, format, values) in enumerate(columns, aside):
        shape = number_format(_LIKE_COLUMN.get(format, ""), values)
        sheet.set_column(x, x, 24)
        write_cell(sheet, 0, x, label, styles(**HEADER, align="right"))
        for i, value in enumerate(values, 1):
            style = styles(num_format=cell_format(shape, value), align="right", font_color="#555555", shrink=True)
            write_cell(sheet, i, x, value, style)
    rows = max(_CHART_ROWS, len(chart.places) + 5) if chart.kind == "bar" else _CHART_ROWS
    drawn = native_chart(book, chart, NAME, aside)
    drawn.set_size({"width": 7 * (_FIRST_WIDTH + _WIDTH * _LAST) + 20, "height": 20 * rows})
    sheet.insert_chart(y, 0, drawn, {"description": chart.title})
    return y + rows + 1
