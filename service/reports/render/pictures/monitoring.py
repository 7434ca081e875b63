"""QMP's trend and ranking charts, vintages, and the return rates."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from schemas.qmp import QmpFigures, QmpIndexResponse, QmpRankingResponse
from schemas.vintages import CohortResponse, MetricsResponse
from service.reports.render.colours import BLUE, GREY, INK, ORANGE
from service.reports.render.pictures import style
from service.reports.render.pictures.layout import Picture
from service.reports.render.pictures.style import Values, dots, finish, spread, values
from service.reports.words import number

MOST_RANKED = 40
MOST_LINES = 12


def _draw_qmp(axes: Axes, at: Values, rows: Sequence[QmpFigures], confidence: float, *, across: bool) -> None:
    best = [row.best_measure for row in rows]
    style.i_bars(axes, at, best, f"{100 * confidence:g}% bounds", across=across)
    size = 8 if across or len(rows) < 70 else 3
    for label, marker, color, series in (
        ("Current index", "x", ORANGE, values(row.current_index for row in rows)),
        ("Best measure", "|" if across else "_", BLUE, spread(best)[0]),
        ("Process average", "o", INK, values(row.process_average for row in rows)),
    ):
        look = (
            {"markersize": size / 2, "linestyle": "" if across else "-", "linewidth": 0.9}
            if marker == "o"
            else {
                "markersize": size * (0.75 if marker == "x" else 1.3),
                "markeredgewidth": 1.2 if marker == "x" else 2.2,
            }
        )
        x, y = (series, at) if across else (at, series)
        dots(axes, x, y, label, marker, color, **look)
    (axes.axvline if across else axes.axhline)(1, color=INK, linewidth=1)


def qmp_index_chart(figure: Picture, response: QmpIndexResponse) -> None:
    axes, at = figure.panel(), values(range(len(response.periods)))
    _draw_qmp(axes, at, response.periods, response.confidence, across=False)
    if len(flagged := at[[row.action for row in response.periods]]):
        dots(
            axes,
            flagged,
            np.full(len(flagged), 1.03),
            "Action",
            "*",
            transform=axes.get_xaxis_transform(),
            clip_on=False,
            markersize=8 if len(at) < 70 else 4,
        )
    style.use_periods(axes, [row.period for row in response.periods])
    finish(axes, "Period", "Index (returns ÷ predicted)", from_zero=True)


def _cell(value: float | None) -> str:
    return number(value) if value is None or value < 1e8 else f"{value:.3g}"


def qmp_ranking_chart(figure: Picture, response: QmpRankingResponse) -> None:
    rows = [response.composite, *response.ranking[:MOST_RANKED]]
    names = [" / ".join(name or "(none)" for name in row.group.values()) or "Composite" for row in rows]
    cut = f"; the first {len(rows) - 1} are shown" * (len(rows) - 1 < response.groups)
    figure.headline += cut
    columns: dict[str, list[float | None]] = {
        "Units": [row.units for row in rows],
        "Returns": [row.returns for row in rows],
        "Predicted": [row.predicted for row in rows],
        "Current index": [row.current_index for row in rows],
        "Best measure": [row.best_measure.value if row.best_measure else None for row in rows],
    }
    chart, cells = figure.panel(), {heading: list(map(_cell, column)) for heading, column in columns.items()}
    at = style.row_labels(chart, names, cells, bold_first=True)
    _draw_qmp(chart, at, rows, response.confidence, across=True)
    flagged = at[[row.action for row in rows]]
    dots(
        chart,
        np.full(len(flagged), 1.015),
        flagged,
        "Action",
        "*",
        transform=chart.get_yaxis_transform(),
        clip_on=False,
        markersize=9,
    )
    chart.axhline(0.5, color=GREY, linewidth=0.6)
    chart.set_xlim(0, chart.get_xlim()[1])
    finish(chart, "Index (returns ÷ predicted)", "")


def cohort_chart(figure: Picture, response: CohortResponse) -> None:
    vintages = [each for each in response.vintages if each.ages]
    accumulated, rate = figure.panels(2, 3)
    named = set(np.linspace(0, len(vintages) - 1, min(len(vintages), MOST_LINES)).round().tolist())
    named |= set([i for i, each in enumerate(vintages) if each.breaks_trend][:6])
    for i, (vintage, marker) in enumerate(zip(vintages, cycle("os^vDPX<>ph*"), strict=False)):
        color = ORANGE if vintage.breaks_trend else colormaps["Blues"](0.5 + 0.5 * (i + 1) / len(vintages))
        look: dict[str, Any] = {
            "color": color,
            "marker": marker * (i in named),
            "linewidth": 2 if i in named else 1.2,
            "markersize": 5,
            "alpha": 1 if i in named else 0.55,
            "zorder": 2 + (i in named) + vintage.breaks_trend,
            "linestyle": "--" if vintage.breaks_trend else "-",
        }
        ages, label = (
            values(row.age_years for row in vintage.ages),
            (vintage.shipped + " (breaks trend)" * vintage.breaks_trend) * (i in named),
        )
        every = max(len(ages) // 8, 1)
        dots(
            accumulated,
            ages,
            100 * spread([row.accumulated_share for row in vintage.ages])[0],
            label,
            markevery=every,
            **look,
        )
        dots(rate, ages, spread([row.rate_fit for row in vintage.ages])[0], markevery=every, **look)
    for axes in (accumulated, rate):
        axes.set_xlim(0, axes.get_xlim()[1])
    finish(accumulated, "Age (years)", "Returned (%)", "Accumulated returns, a line a vintage", from_zero=True)
    finish(rate, "Age (years)", "Rate (FIT)", "Return rate", from_zero=True)


def metrics_chart(figure: Picture, response: MetricsResponse) -> None:
    rows = response.periods
    rates = {
        name: values(getattr(row, f"{name}_return_percent") for row in rows)
        for name in ("early", "yearly", "long_term")
    }
    rates = {name: series for name, series in rates.items() if np.isfinite(series).any()}
    at = values(range(len(rows)))
    top, bottom = figure.panels(int(bool(rates)), 2.6), figure.panel(1.8 if rates else 3.2)
    for (name, series), marker, color in zip(rates.items(), "os^", (BLUE, ORANGE, INK), strict=False):
        dots(top[0], at, series, name.replace("_", "-").capitalize(), marker, color, linestyle="-", linewidth=1)
    style.band(bottom, at, [row.rate_fit for row in rows], "All units", f"{100 * response.confidence:g}% bounds")
    for axes, label in [*((each, "Returns (% a year)") for each in top), (bottom, "Rate (FIT)")]:
        style.use_periods(axes, [row.period for row in rows])
        finish(axes, (response.basis.resolution or "period").capitalize(), label, from_zero=True)
