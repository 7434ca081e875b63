"""Failure modes, factors and repairs."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from schemas.factors import Effect, FactorsResponse, LinePoint, StressLine
from schemas.fit import CurvePoint, PlotPoint
from schemas.modes import ModesResponse
from schemas.repairs import RepairRateResponse
from service.core.distributions.paper import on_paper
from service.reports.render.colours import BLUE, GREY, INK, ORANGE, PALE, SERIES
from service.reports.render.pictures import style
from service.reports.render.pictures.layout import Picture
from service.reports.render.pictures.probability_paper import use_paper
from service.reports.render.pictures.style import Values, band, dots, finish, spread, values
from service.reports.words import age_label, by_saving, clearest_first, clipped, level_in_words, mode_name, saving_of

_MARKERS = "os^Dv<>P"
_MOST_EFFECTS, _MOST_STRESSES = 15, 3


def _bounds(confidence: float) -> str:
    return f"{100 * confidence:g}% bounds"


def _legend_name(name: str, width: int = 70) -> str:
    """matplotlib leaves out a label that begins with an underscore."""
    return " " * name.startswith("_") + style.shown(clipped(name, width))


def _first_of(shown: int, count: int, noun: str) -> str:
    return f" ({shown} of {count:,} {noun})" if shown < count else ""


def _line(points: Sequence[CurvePoint | LinePoint], family: str) -> tuple[Values, Values]:
    points = sorted(points, key=lambda point: point.age)
    shares = values(p.failed_share.value if isinstance(p, CurvePoint) else p.failed_share for p in points)
    return values(p.age for p in points), on_paper(family, np.where(shares > 0, shares, np.nan))


def _draw_series(
    axes: Axes, i: int, name: str, family: str, seen: Sequence[PlotPoint], fitted: Sequence[CurvePoint | LinePoint]
) -> tuple[Values, Values]:
    """Gives the places that the axes must take in: the points, and the line's top."""
    ages, heights = values(p.age for p in seen), on_paper(family, values(p.failed_share for p in seen))
    line = _line(fitted, family)
    axes.plot(*line, color=SERIES[i], linewidth=1)
    dots(axes, ages, heights, _legend_name(name), _MARKERS[i], SERIES[i])
    return np.r_[ages, line[0][-1:]], np.r_[heights, line[1][-1:]]


def _draw_savings(axes: Axes, response: ModesResponse) -> None:
    modes = [mode for mode in by_saving(response.modes) if saving_of(mode)][:_MOST_EFFECTS]
    savings = [saving for mode in modes if (saving := saving_of(mode))]
    places = style.row_labels(axes, [clipped(mode_name(mode), 60) for mode in modes])
    style.i_bars(axes, places, savings, across=True)
    dots(axes, spread(savings)[0], places, color=BLUE)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.locator_params(axis="x", nbins=5)
    title = f"What a fix saves, with {_bounds(response.confidence)}"
    title += _first_of(len(modes), len(response.modes), "modes")
    finish(axes, f"{'Money' if modes[0].warranty_cost else 'Returns'} saved on one new unit", "", title)


def modes_chart(figure: Picture, response: ModesResponse) -> None:
    if any(map(saving_of, response.modes)):
        _draw_savings(figure.panel(), response)
    modes = by_saving(response.modes)[: len(SERIES)]
    families = {mode.distribution for mode in modes}
    family = families.pop() if len(families) == 1 and "normal" not in families else "weibull"
    axes, paper = figure.panel(4), partial(on_paper, family)
    places = [
        _draw_series(axes, i, mode_name(mode) + " (fixed)" * mode.fixed, family, mode.plot_points, mode.curve)
        for i, mode in enumerate(modes)
    ]
    curve, before = sorted(response.curve, key=lambda point: point.age), response.curve_before_fix
    ages, whole = _line(curve, family)
    _, lower, upper = spread([point.failed_share for point in curve])
    if before:
        places.append(_line(before, family))
        axes.plot(*places[-1], color=INK, linestyle="--", marker="_" * (len(ages) < 2), label="All modes")
    name = "After the fix" if before else "All modes"
    axes.plot(ages, whole, color=INK, linewidth=2, marker="_" * (len(ages) < 2), label=name, zorder=1.9)
    axes.fill_between(ages, paper(lower), paper(upper), color=PALE, linewidth=0, label=_bounds(response.confidence))
    all_ages, heights = (np.concatenate(each) for each in zip(*places, strict=True))
    style.use_log(axes, "x", all_ages, ages)
    use_paper(axes, family, np.r_[heights, whole[-1:], paper(upper[-1:]), paper(values([0.01]))[: len(heights) < 2]])
    title = "Probability plot by mode" + _first_of(len(modes), len(response.modes), "modes")
    finish(axes, age_label(response.model.time_unit), "Failed (%)", title)


def factors_chart(figure: Picture, response: FactorsResponse) -> None:
    effects = response.effects
    if len(effects) > _MOST_EFFECTS:
        effects = clearest_first(effects)[:_MOST_EFFECTS]
    names = [_effect_name(effect) for effect in effects]
    stresses = [line for line in response.life_against_stress if line.relation != "category"][:_MOST_STRESSES]
    _draw_groups(figure.panel(), response)
    for axes, line in zip(figure.panels(len(stresses), 1.8), stresses, strict=True):
        _draw_stress(axes, line, response)
    axes, ratios = figure.panel(), [effect.life_ratio for effect in effects]
    places = style.row_labels(axes, names)
    style.i_bars(axes, places, ratios, across=True)
    dots(axes, spread(ratios)[0], places, color=BLUE)
    axes.axvline(1, color=INK, linewidth=0.8)
    style.use_log(axes, "x", *spread(ratios), values([1]))
    title = f"Effects, with {_bounds(response.confidence)}" + _first_of(len(effects), len(response.effects), "effects")
    finish(axes, "Times as long a life (1 is no effect)", "", title)


def _effect_name(effect: Effect) -> str:
    compared, baseline = (clipped(level_in_words(each), 40) for each in (effect.compared, effect.baseline))
    return f"{clipped(effect.factor, 28)}: {compared} against {baseline}"


def _draw_groups(axes: Axes, response: FactorsResponse) -> None:
    family = (response.model.components or [])[0].distribution
    most = sorted(response.groups, key=lambda group: -group.failures)[: len(SERIES)]
    groups = [group for group in response.groups if any(group is each for each in most)]
    places = [
        _draw_series(axes, i, ", ".join(map(level_in_words, g.factors.values())), family, g.plot_points, g.line)
        for i, g in enumerate(groups)
    ]
    ages, heights = (np.concatenate(each) for each in zip(*places, strict=True))
    style.use_log(axes, "x", ages)
    use_paper(axes, family, heights)
    by = style.shown(clipped(", ".join(groups[0].factors), 50))
    title = f"Probability plot by {by}" + _first_of(len(groups), len(response.groups), "groups")
    finish(axes, age_label(response.model.time_unit), "Failed (%)", title)


def _draw_stress(axes: Axes, line: StressLine, response: FactorsResponse) -> None:
    stress, lives = values(float(point.value) for point in line.points), [point.life for point in line.points]
    band(axes, stress, lives, "Fitted")
    axes.axvline(float(response.at[line.factor]), color=ORANGE, linestyle="--", linewidth=1, label="In use")
    if line.relation == "power" and stress.max() > 10 * stress.min():
        style.use_log(axes, "x", stress)
    else:
        axes.locator_params(axis="x", nbins=4)
    style.use_log(axes, "y", spread(lives)[0] * 2, spread(lives)[0] / 2)
    unit = f" ({clipped(response.model.time_unit, 14)})" if response.model.time_unit else ""
    finish(axes, clipped(line.factor, 26), f"B{line.percent:g} life{unit}", "Life against stress")


def repairs_chart(figure: Picture, response: RepairRateResponse) -> None:
    curve = sorted(response.curve, key=lambda point: point.age)
    panels = [("Mean cumulative repairs", "Repairs a unit", [point.mean_repairs for point in curve])]
    if any(point.mean_cost for point in curve):
        panels.append(("Mean cumulative cost", "Cost a unit", [point.mean_cost for point in curve]))
    ages = values(point.age for point in curve)
    for i, (axes, (title, label, means)) in enumerate(zip(figure.panels(len(panels), 3), panels, strict=True), 1):
        seen = np.array([each is not None for each in means])
        if seen.any():
            band(axes, ages[seen], [each for each in means if each], "Observed", _bounds(response.confidence))
        elif not response.power_law:
            axes.text(0.5, 0.5, "No unit is this old.", color=GREY, ha="center", transform=axes.transAxes)
        if i == 1 and response.power_law:
            fitted = spread([point.fitted_repairs for point in curve])[0]
            axes.plot(ages, fitted, color=ORANGE, linestyle="--", marker="x" * (len(ages) < 3), label="Power law")
        axes.set_xlim(0, 1.03 * ages[-1])
        axes.locator_params(axis="x", nbins=5)
        finish(axes, age_label(response.time_unit), label, title, from_zero=True)
