"""A view's chart, for an analysis that has no drawing of its own."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from schemas.views import ViewChart
from service.reports.render.colours import BLUE, INK, ORANGE, PALE, SERIES
from service.reports.render.pictures.style import finish, row_labels, shown, use_periods, values

_LOOKS = {
    "actual": (INK, "-", "o"),
    "points": (INK, "", "o"),
    "estimate": (BLUE, "-", ""),
    "bound": (BLUE, "--", ""),
    "other": (ORANGE, "-", ""),
}


def _draw_bars(axes: Axes, chart: ViewChart, names: list[str]) -> None:
    at, left = row_labels(axes, names), np.zeros(len(names))
    is_stacked = len(chart.series) > 1
    for each in chart.series:
        lengths = values(each.values)
        colour = PALE if each.role == "other" else BLUE
        axes.barh(at, lengths, left=left, height=0.6, color=colour, label=shown(each.label) if is_stacked else "")
        left = left + np.nan_to_num(lengths)
    if is_stacked:
        axes.set_xlim(0, 1.05 * left.max() or 1)
    finish(axes, "" if is_stacked else shown(chart.series[0].label), "", shown(chart.title))


def draw_view_chart(axes: Axes, chart: ViewChart) -> None:
    names = [shown(str(place)) for place in chart.places]
    if chart.kind == "bar":
        _draw_bars(axes, chart, names)
    else:
        at = values(map(float, chart.places)) if chart.kind == "scatter" else values(range(len(names)))
        for i, each in enumerate(chart.series):
            colour, line, marker = _LOOKS.get(each.role, (SERIES[i % len(SERIES)], "-", ""))
            axes.plot(at, values(each.values), color=colour, linestyle=line, marker=marker, label=shown(each.label))
        if chart.kind == "line":
            use_periods(axes, names)
        finish(axes, shown(chart.across), "", shown(chart.title), from_zero=True)
    if chart.format == "share":
        (axes.xaxis if chart.kind == "bar" else axes.yaxis).set_major_formatter(PercentFormatter(1))
