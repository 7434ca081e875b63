"""Test yields, the handbook and the reliability matrix."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from schemas.common import Response
from schemas.handbook import HandbookResponse
from schemas.matrix import MatrixResponse
from schemas.yields import YieldResponse
from service.reports import style
from service.reports.colours import BLUE, GREY, INK, ORANGE, PALE
from service.reports.style import dots, finish, values
from service.reports.wording import number

MOST_BARS = 15


def yield_chart(response: YieldResponse) -> Figure:
    years, last = response.years, response.years[-1]
    figure, at = style.new_figure(response), values(range(len(years)))
    axes, upper, lower = (
        figure.add_subplot(),
        values(y.upper.returns for y in years),
        values(y.lower.returns for y in years),
    )
    axes.fill_between(at if len(at) > 1 else [-0.2, 0.2], lower, upper, color=PALE, linewidth=0)
    dots(axes, at, upper, "Upper level", "v", BLUE, linestyle="-")
    dots(axes, at, lower, "Lower level", "^", BLUE, linestyle="-", linewidth=0.8)
    if last.part_count:
        dots(
            axes,
            at,
            values(y.part_count.returns if y.part_count else None for y in years),
            "Part count",
            "s",
            GREY,
            linestyle="--",
        )
    actual, alerts = values(y.actual_returns for y in years), np.array([y.alert for y in years])
    if np.isfinite(actual).any():
        dots(axes, at, actual, "Actual", markersize=6)
    if alerts.any():
        dots(axes, at[alerts], actual[alerts], "Alert", "o", ORANGE, markersize=13, markerfacecolor="none")
    style.use_periods(axes, [str(y.year) for y in years], 12)
    finish(axes, "Year", "Returns a year (units)", from_zero=True)
    return figure


def _bar_chart(response: Response, panels: Sequence[tuple[str, str, list[tuple[str, float]]]]) -> Figure:
    """Each panel has a title, a unit and its bars, of which the smallest are added up."""
    shortened = [
        (
            name,
            unit,
            bars
            if len(bars) <= MOST_BARS + 1
            else [*bars[:MOST_BARS], (f"{len(bars) - MOST_BARS:,} others", sum(v for _, v in bars[MOST_BARS:]))],
        )
        for name, unit, bars in panels
        if bars
    ]
    heights = [sum(style.row_heights([label for label, _ in bars])) + 0.1 for _, _, bars in shortened]
    figure = style.new_figure(response, 0.9 + sum(heights) + 0.85 * len(heights))
    for axes, (name, unit, bars) in zip(
        figure.subplots(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0], shortened, strict=True
    ):
        sizes = [size for _, size in bars]
        drawn = axes.barh(style.row_labels(axes, [label for label, _ in bars]), sizes, 0.17, color=BLUE)
        axes.bar_label(drawn, list(map(number, sizes)), padding=3, color=INK)
        axes.set_xlim(0, 1.18 * max(*sizes, 1e-30))
        axes.locator_params(axis="x", nbins=5)
        finish(axes, unit, "", name)
    return figure


def handbook_chart(response: HandbookResponse) -> Figure:
    steps = {
        "Parts count": response.handbook_fit,
        "Revised by the fault tree": response.revised_fit,
        "Corrected": response.corrected_fit.value,
    }
    parts = [
        (part.name + " (not critical)" * (part.critical is False), part.failure_rate_fit) for part in response.parts
    ]
    panels = [
        ("The prediction", [(name, rate) for name, rate in steps.items() if rate is not None]),
        ("Largest contributors to the parts count", parts),
    ]
    return _bar_chart(response, [(name, "Failure rate (FIT)", bars) for name, bars in panels])


def matrix_chart(response: MatrixResponse) -> Figure:
    panels = [
        (
            f"Largest contributors: {name}",
            "Expected failures (% of products)",
            sorted(
                ((row.component, 100 * row.quantity * (row.failed_share or 0)) for row in rows), key=lambda bar: -bar[1]
            ),
        )
        for name, rows in (("new product", response.new), ("reference", response.reference))
    ]
    return _bar_chart(response, panels)
