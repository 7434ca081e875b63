"""Test yields, the handbook and the reliability matrix."""

from collections.abc import Sequence

import numpy as np

from schemas.handbook import HandbookResponse
from schemas.matrix import MatrixResponse
from schemas.yields import YieldResponse
from service.reports.render.colours import BLUE, GREY, INK, ORANGE, PALE
from service.reports.render.pictures import style
from service.reports.render.pictures.layout import Picture
from service.reports.render.pictures.style import dots, finish, values
from service.reports.words import number

MOST_BARS = 15


def yield_chart(figure: Picture, response: YieldResponse) -> None:
    years, last = response.years, response.years[-1]
    at = values(range(len(years)))
    axes, upper, lower = (
        figure.panel(),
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
    style.use_periods(axes, [str(y.year) for y in years])
    finish(axes, "Year", "Returns a year (units)", from_zero=True)


def _bar_chart(figure: Picture, panels: Sequence[tuple[str, str, list[tuple[str, float]]]]) -> None:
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
    for name, unit, bars in shortened:
        axes, sizes = figure.panel(), [size for _, size in bars]
        places = style.row_labels(axes, [label for label, _ in bars])
        axes.hlines(places, 0, sizes, color=BLUE, linewidth=12)
        for place, size in zip(places, sizes, strict=True):
            axes.annotate(number(size), (size, place), (3, 0), textcoords="offset points", va="center", color=INK)
        axes.set_xlim(0, 1.25 * max(*sizes, 1e-30))
        axes.locator_params(axis="x", nbins=5)
        finish(axes, unit, "", name)


def handbook_chart(figure: Picture, response: HandbookResponse) -> None:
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
    _bar_chart(figure, [(name, "Failure rate (FIT)", bars) for name, bars in panels])


def matrix_chart(figure: Picture, response: MatrixResponse) -> None:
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
    _bar_chart(figure, panels)
