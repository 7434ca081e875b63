"""A view's chart, for an analysis that has no drawing of its own."""

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from schemas.views import ViewChart
from service.reports.render.colours import BLUE, INK, ORANGE, SERIES
from service.reports.render.pictures.style import finish, row_labels, shown, use_periods, values

_LOOKS = {
    "actual": (INK, "-", "o"),
    "points": (INK, "", "o"),
    "estimate": (BLUE, "-", ""),
    "bound": (BLUE, "--", ""),
    "other": (ORANGE, "-", ""),
}


def draw_view_chart(axes: Axes, chart: ViewChart) -> None:
    names = [shown(str(place)) for place in chart.places]
    if chart.kind == "bar":
        series = chart.series[0]
        axes.barh(row_labels(axes, names), values(series.values), height=0.6, color=BLUE)
        finish(axes, shown(series.label), "", shown(chart.title))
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
