"""The fit, screening and change points."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from schemas.changepoint import ChangePointResponse
from schemas.fit import FitResponse
from schemas.screening import ScreeningResponse
from service.core.distributions.paper import on_paper
from service.reports.render.colours import BLUE, GREY, INK, ORANGE, PALE
from service.reports.render.pictures import style
from service.reports.render.pictures.forecast import draw_history
from service.reports.render.pictures.layout import Picture, Words
from service.reports.render.pictures.probability_paper import use_paper
from service.reports.render.pictures.style import Values, band, dots, finish, spread, values


def fit_chart(figure: Picture, response: FitResponse) -> None:
    unit = response.model.time_unit or "unit of time"
    if response.basis.data in ("totals", "mixed") and response.history:
        counts, index = figure.panels(2, 2.3)
        _draw_trend(counts, index, response)
    probability, hazard = figure.panels(2, 3)
    ages, age_label = values(point.age for point in response.curve), f"Age ({unit})"
    if response.usage:  # life is on the meter, whose unit may have no name
        unit, age_label = ("unit of usage", "Usage") if unit == "usage" else (unit, f"Usage ({unit})")
    order, bounds = np.argsort(ages), f"{100 * response.confidence:g}% bounds"
    curve = [response.curve[i] for i in order]
    _draw_probability_plot(probability, response, ages[order], spread([point.failed_share for point in curve]), bounds)
    finish(probability, age_label, "Failed (%)", "Probability plot")
    in_fit = all(point.hazard_fit for point in curve)
    rates = [point.hazard_fit if in_fit else point.hazard for point in curve]
    band(hazard, ages[order], rates, "Fitted", bounds)
    style.use_log(hazard, "y", spread(rates)[0] * 2, spread(rates)[0] / 2)
    finish(hazard, age_label, "Hazard (FIT)" if in_fit else f"Hazard (per {unit})", "Hazard")
    hazard.locator_params(axis="x", nbins=5)


def _draw_probability_plot(
    axes: Axes, response: FitResponse, ages: Values, shares: tuple[Values, ...], bounds: str
) -> None:
    """On the best family's own paper, where it is a straight line."""
    family = (response.model.components or [])[0].distribution
    paper = partial(on_paper, family)
    seen_ages, seen = (
        values(p.age for p in response.plot_points),
        paper(values(p.failed_share for p in response.plot_points)),
    )
    axes.fill_between(ages, paper(shares[1]), paper(shares[2]), color=PALE, linewidth=0, label=bounds)
    axes.plot(ages, paper(shares[0]), color=BLUE, marker="_" * (len(ages) < 2), label="Fitted")
    if len(seen):
        dots(axes, seen_ages, seen, "Observed")
    if family != "normal":
        style.use_log(axes, "x", ages, seen_ages)
    heights = np.r_[seen, paper(shares[0]), paper(shares[1])[-1:].clip(paper(shares[0])[-1] - 2), paper(shares[2])[-1:]]
    use_paper(axes, family, heights)


def _draw_trend(counts: Axes, index: Axes, response: FitResponse) -> None:
    history, unit = response.history or [], response.basis.resolution or "period"
    draw_history(counts, history, ("Reported", "Calculated"))
    dots(
        index,
        values(range(len(history))),
        values(row.index for row in history),
        color=BLUE,
        linestyle="-",
        linewidth=0.8,
    )
    index.axhline(1, color=INK, linewidth=0.8)
    for axes, label, title in (
        (counts, f"Returns a {unit} (units)", "Reported and calculated"),
        (index, "Reported ÷ calculated", "Trend index"),
    ):
        style.use_periods(axes, [row.period for row in history])
        finish(axes, unit.capitalize(), label, title, from_zero=True)


def screening_chart(figure: Picture, response: ScreeningResponse) -> None:
    if not response.separate:
        figure.blocks.append(Words("No return names its shipping period, so there are no windows to compare."))
        return
    panels = [
        ("Forward: from the first shipment", "Last", response.forward),
        ("Backward: to the last shipment", "First", response.backward[::-1]),
        ("Separate windows", "First", response.separate),
    ]
    marks = [
        ("sound", "Up to 1", "o", BLUE, BLUE),
        ("suspect", "Above 1", "^", ORANGE, ORANGE),
        ("too_few_failures", "Too few failures", "o", GREY, "white"),
    ]
    for i, (name, edge, windows) in enumerate(panels, 1):
        axes, at, shapes = figure.panel(1.5), values(range(len(windows))), [each.shape for each in windows]
        style.i_bars(axes, at, shapes, color=GREY)
        for verdict, words, marker, color, face in marks:
            chosen = np.array([each.verdict == verdict for each in windows])
            label = words * (i == 3)
            dots(axes, at[chosen], spread(shapes)[0][chosen], label, marker, color, markerfacecolor=face, markersize=7)
        out = [
            place
            for place, each in enumerate(windows)
            if i == 3
            and not response.records_from
            and any(each.start <= p <= each.end for p in response.exclude_shipped)
        ]
        for place in out:
            axes.axvspan(place - 0.5, place + 0.5, color="#eeeeee", zorder=0, label="To exclude" * (place == out[0]))
        axes.axhline(1, color=INK, linewidth=0.8)
        axes.set_ylim(0, 1.15 * max(axes.get_ylim()[1], 1))
        style.use_periods(axes, [each.end if edge == "Last" else each.start for each in windows])
        finish(axes, f"{edge} shipping period of the window", "Weibull shape", name, from_zero=True)


def change_point_chart(figure: Picture, response: ChangePointResponse) -> None:
    draw = _age_chart if response.axis == "age" else _step_chart
    draw(figure, response)


def _age_chart(figure: Picture, response: ChangePointResponse) -> None:
    unit, changes = (
        (response.model and response.model.time_unit) or "unit of time",
        [p.age for p in response.change_points if p.age],
    )
    axes, ages = figure.panel(), values(row.age for row in response.rates)
    observed, fitted = values(row.observed for row in response.rates), values(row.fitted for row in response.rates)
    dots(axes, ages, observed, "Observed")
    axes.plot(
        ages,
        fitted,
        color=BLUE,
        linewidth=2,
        marker="_" * (len(ages) < 2),
        label="Blend of the phases" if changes else "Fitted",
    )
    for i, phase in enumerate(response.phases if changes else []):
        label = f"{phase.name.replace('_', ' ').capitalize()} ({phase.distribution})"
        own = values(row.by_phase[i] for row in response.rates)
        axes.plot(ages, own, color=ORANGE, linewidth=1, linestyle=["--", ":", "-.", (0, (8, 3))][i], label=label)
    for i, age in enumerate(changes):
        axes.axvspan(age.lower or 0, age.upper or 0, color=PALE, zorder=0, label="Change, with its bounds" * (not i))
        axes.axvline(age.value, color=GREY, linewidth=0.8)
    finish(axes, f"Age ({unit})", f"Hazard (per {unit})")
    axes.set_ylim(0, 1.15 * max(observed.max(), fitted.max(), 1e-30))


def _step_chart(figure: Picture, response: ChangePointResponse) -> None:
    unit = response.basis.resolution or "period"
    axes, labels = figure.panel(), [row.period or "" for row in response.rates]
    dots(axes, values(range(len(labels))), values(row.observed for row in response.rates), "Observed")
    axes.stairs(
        [row.fitted for row in response.rates],
        np.arange(len(labels) + 1) - 0.5,
        baseline=None,
        color=BLUE,
        linewidth=2,
        label="Level",
    )
    for i, point in enumerate(response.change_points):
        first, last = np.searchsorted(labels, [point.earliest or "", point.latest or ""])
        axes.axvspan(first - 0.7, last - 0.3, color=PALE, zorder=0, label="Change, with its bounds" * (not i))
    style.use_periods(axes, labels)
    finish(
        axes,
        f"Shipping {unit}" if response.axis == "shipped" else unit.capitalize(),
        "Rate at equal age ÷ the first level",
        from_zero=True,
    )
