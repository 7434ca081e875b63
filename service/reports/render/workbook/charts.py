"""Charts that a spreadsheet draws itself, from cells."""

from typing import Any

from schemas.views import ViewChart
from service.reports.render.colours import BLUE, GREY, INK, ORANGE, PALE, SERIES

_MOST_MARKERS = 60
_BARS = {"estimate": BLUE, "other": PALE}


def _marker(shape: str, colour: str) -> dict[str, Any]:
    return {"marker": {"type": shape, "size": 4, "fill": {"color": colour}, "border": {"color": colour}}}


_LINES: dict[str, dict[str, Any]] = {
    "actual": {"line": {"color": INK, "width": 1}} | _marker("circle", INK),
    "points": {"line": {"none": True}} | _marker("circle", INK),
    "estimate": {"line": {"color": BLUE, "width": 2.25}} | _marker("square", BLUE),
    "bound": {"line": {"color": BLUE, "width": 1, "dash_type": "dash"}},
    "other": {"line": {"color": ORANGE, "width": 1.5}},
}


def native_chart(book: Any, plan: ViewChart, sheet: str, left: int) -> Any:
    """Its places and series stand in `sheet` from the column `left`, under one row of headers."""
    kind: dict[str, str] = {"type": plan.kind}
    if plan.kind == "bar" and len(plan.series) > 1:
        kind["subtype"] = "stacked"
    chart, last = book.add_chart(kind), len(plan.places)
    largest = 0.0
    for i, series in enumerate(plan.series):
        x, values = left + 1 + i, [each for each in series.values if each is not None]
        cells = {"categories": [sheet, 1, left, last, left], "values": [sheet, 1, x, last, x]}
        chart.add_series({"name": _literal(series.label)} | cells | _look(plan, series.role, i, len(values)))
        largest = max(largest, *values)
    shape = "#,##0" if largest >= 10 else "General" if largest >= 1e-3 else "0.0E+00"
    if plan.format == "share":
        shape = "0%" if largest >= 0.1 else "0.00%" if largest >= 1e-3 else "0.0000%"
    up = {"min": 0, "num_format": shape, "major_gridlines": {"visible": True, "line": {"color": "#e8e8e8"}}}
    if shape == "0%" and 0.8 < largest <= 1:
        up["max"] = 1
    across = {"line": {"color": GREY}, "name": _literal(plan.across) or None, "name_font": {"bold": False}}
    if plan.kind == "bar":  # its y axis has the categories
        chart.set_x_axis(up | {"label_position": "high"})
        chart.set_y_axis(across | {"reverse": True, "interval_unit": 1})
    else:
        by_number = {"min": 0, "num_format": "General"}
        by_category = {"interval_unit": -(-last // 10), "text_axis": True}
        chart.set_x_axis(across | (by_number if plan.kind == "scatter" else by_category))
        chart.set_y_axis(up)
    chart.set_title({"name": _literal(plan.title), "name_font": {"size": 12, "color": BLUE}})
    chart.show_blanks_as("span" if plan.kind == "scatter" else "gap")  # series by number have ages of their own
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    return chart


def _literal(text: str) -> str:
    """xlsxwriter takes a title with `!A1` in it for a reference to a cell. An invisible joiner prevents that."""
    return text.replace("!", "!\N{WORD JOINER}")


def _look(plan: ViewChart, role: str, i: int, points: int) -> dict[str, Any]:
    if plan.kind == "bar":
        return {"fill": {"color": _BARS.get(role, BLUE)}, "gap": 50}
    look = _LINES.get(role) or {"line": {"color": SERIES[i % len(SERIES)], "width": 2}}
    if points == 1:  # one point makes no line
        return _marker("long_dash" if role == "bound" else "circle", look["line"].get("color", INK)) | look
    is_marked = role == "points" or ("marker" in look and plan.kind == "line" and points <= _MOST_MARKERS)
    return look if is_marked else look | {"marker": {"type": "none"}}
