"""Steps in the return rate from one shipping or calendar period on, after allowing for age and scatter."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from service.core.adaptive import priors
from service.core.adaptive.design import Design
from service.core.adaptive.knots import graded_edges
from service.core.adaptive.priors import RatePrior
from service.core.changes.testing import Search
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide, safe_log
from service.core.numerics.bounded import Bounded, around_log, normal_reach

MOST_GROUPS = 300
MOST_BANDS = 48
AGE_SHAPES = 20
STEP_DEVIATION = 10.0  # keeps a stretch with no returns finite

StepAxis = Literal["shipped", "calendar"]


@dataclass(frozen=True)
class StepTable:
    """Rows are the groups (shipping or calendar periods) in order of time, and columns are bands of age.

    Where the other axis steps, the bands repeat for each of its levels, and its steps are among the `age_columns`.
    """

    firsts: Array  # each group's first period
    lasts: Array
    returns: Array
    exposure: Array
    totals: Array
    unassigned_exposure: Array
    age_columns: Array  # scaled, so that each coefficient's prior is standard normal

    @property
    def observed(self) -> Array:
        return np.asarray(self.returns.sum(1) + self.totals)

    def weighted(self, weights: Array) -> "StepTable":
        tables = {
            name: getattr(self, name) * weights[:, None] for name in ("returns", "exposure", "unassigned_exposure")
        }
        return replace(self, totals=self.totals * weights, **tables)


def tabulate(fleet: Fleet, prior: RatePrior, axis: StepAxis, other_steps: tuple[int, ...] = ()) -> StepTable:
    """`other_steps` are the periods, in order, from which the other axis has a new level of a size to be fitted."""
    design = Design(fleet, prior)
    watched = fleet.unit_periods * np.exp(prior.level)
    assigned = watched * fleet.fitted_cells * fleet.assigned_share
    unassigned = watched * (1 - fleet.assigned_share) * (axis == "calendar")
    cohorts, periods = np.nonzero(assigned + unassigned > 0)
    lags, shipped = fleet.lags[cohorts, periods], fleet.shipped_at[cohorts]
    when, other = (periods, shipped) if axis == "calendar" else (shipped, periods)
    distinct, served = np.unique(when), np.unique(lags)
    size = -(-len(distinct) // MOST_GROUPS)
    firsts, youngest = distinct[::size], served[graded_edges(len(served), MOST_BANDS)[:-1]]
    group, band = np.searchsorted(firsts, when, "right") - 1, np.searchsorted(youngest, lags, "right") - 1
    levels = len(other_steps) + 1
    cell = (group * levels + np.searchsorted(other_steps, other, "right")) * len(youngest) + band

    def gather(table: Array) -> Array:
        return np.bincount(cell, table[cohorts, periods], len(firsts) * levels * len(youngest)).reshape(len(firsts), -1)

    deviations = np.sqrt(design.belief.spread(design.source_variances(priors.VOLATILITIES["usual"])))
    columns = (design.age.columns * deviations[design.parts[0]])[served]
    fixed, starts = design.drifts[0].start, np.searchsorted(served, youngest)
    columns = np.hstack([columns[:, :fixed], columns[:, fixed:][:, -AGE_SHAPES:]])
    columns = np.add.reduceat(columns, starts) / np.diff(starts, append=len(served))[:, None]
    stepped = np.repeat(np.tri(levels, levels - 1, -1), len(youngest), axis=0)
    columns = np.hstack([np.tile(columns, (levels, 1)), STEP_DEVIATION * stepped])
    totals = np.add.reduceat(fleet.unassigned[distinct], np.arange(0, len(distinct), size)) * (axis == "calendar")
    lasts = np.r_[distinct[size - 1 :: size], distinct[-1]][: len(firsts)]
    return StepTable(
        firsts, lasts, gather(fleet.returns * fleet.fitted_cells), gather(assigned), totals, gather(unassigned), columns
    )


@dataclass(frozen=True)
class StepFits:
    """For many sets of cuts at once. A cut is the first group at a new level."""

    heights: Array
    points: Array  # the age coefficients, then the log of each step
    information: Array
    unstepped: Array  # by group: the returns expected at the first level
    levels: Array  # by group: relative to the first


def fit_steps(table: StepTable, cuts: Array, start: Array | None = None) -> StepFits:
    columns, ages = table.age_columns, table.age_columns.shape[1]
    after = (np.arange(len(table.firsts)) >= cuts[..., None]).astype(float)
    precision = np.r_[np.ones(ages), np.full(cuts.shape[1], STEP_DEVIATION**-2)]
    by_band, by_group, has_totals = table.returns.sum(0), table.returns.sum(1), table.totals.any()

    def evaluate(points: Array) -> StepFits:
        log_rates, log_levels = points[:, :ages] @ columns.T, (points[:, ages:, None] * after).sum(1)
        rates, levels = np.exp(log_rates), np.exp(log_levels)
        unassigned = rates @ table.unassigned_exposure.T
        unstepped = rates @ table.exposure.T + unassigned
        heights = log_rates @ by_band + log_levels @ by_group + safe_log(unassigned * levels) @ table.totals
        return StepFits(
            heights - (unstepped * levels).sum(1) - points**2 @ precision / 2, points, precision, unstepped, levels
        )

    def derivatives(fits: StepFits) -> tuple[Array, Array]:
        rates, stepped = np.exp(fits.points[:, :ages] @ columns.T), after * fits.levels[:, None]
        in_band, in_group = fits.levels @ table.exposure * rates, rates @ table.exposure.T * fits.levels
        gradient = np.hstack([(by_band - in_band) @ columns, (after * (by_group - in_group)[:, None]).sum(2)])
        cross = stepped @ table.exposure * rates[:, None] @ columns
        information = np.block([
            [columns.T * in_band[:, None] @ columns, cross.transpose(0, 2, 1)],
            [cross, after * in_group[:, None] @ after.transpose(0, 2, 1)],
        ])  # fmt: skip
        if has_totals:
            sums = np.maximum(rates @ table.unassigned_exposure.T, 1e-200)
            slopes = table.unassigned_exposure @ (rates[..., None] * columns) / sums[..., None]
            slopes = np.concatenate([slopes, after.transpose(0, 2, 1)], 2)
            gradient += (slopes * (table.totals - sums * fits.levels)[..., None]).sum(1)
            information += slopes.transpose(0, 2, 1) * (sums * fits.levels)[:, None] @ slopes
        return gradient - fits.points * precision, information + np.diag(precision)

    points = np.zeros((len(cuts), len(precision)))
    if start is not None:
        points[:, :ages] = start[:ages]
    fits, pace = evaluate(points), np.ones(len(cuts))
    for _ in range(60):
        gradient, information = derivatives(fits)
        step = np.linalg.solve(information, gradient[..., None])[..., 0]
        promise = (step * gradient).sum(1)
        contenders = fits.heights + 5 * promise > fits.heights.max() - 30
        if (promise * pace)[contenders].max() < 0.01:
            break
        farthest = np.abs(np.hstack([step[:, :ages] @ columns.T, step[:, ages:]])).max(1)
        trial = fits.points + step * (pace / np.maximum(farthest / 2, 1))[:, None]
        better = evaluate(trial).heights > fits.heights
        fits, pace = evaluate(np.where(better[:, None], trial, fits.points)), np.where(better, 1, pace / 4)
    return replace(fits, information=information)


@dataclass(frozen=True)
class Step:
    cut: int
    earliest: int
    latest: int
    log_ratio: float
    deviation: float
    p_value: float

    def ratio(self, confidence: float) -> Bounded:
        return around_log(self.log_ratio, normal_reach(confidence) * self.deviation)


def find_steps(table: StepTable, most: int, significance: float, confidence: float) -> tuple[list[Step], StepFits]:
    groups = len(table.firsts)
    scale = min(1.0, 1e8 / table.observed.sum())
    weights = np.full(groups, scale)
    for _ in range(2):
        pilot = _best_cuts(table.weighted(weights), ())[1] if groups > 1 else fit_steps(table, np.zeros((1, 0)))
        if groups > 8:
            spell = fit_steps(table.weighted(weights), np.array([_best_spell(table.weighted(weights), (), pilot)]))
            pilot = (
                spell if spell.heights[0] > pilot.heights[0] and spell.levels.max() > 4 * spell.levels.min() else pilot
            )
        scatter = _scatter(table.observed, pilot.unstepped[0] / weights * pilot.levels[0])
        weights = 1 / (1 / scale + scatter * pilot.unstepped[0] / weights * pilot.levels[0])
        if scatter == 0:
            break
    search = Search(groups - 1, 1, residual_freedom=max(2 * (groups - 2) / 3, 1) if scatter else None)
    table = table.weighted(weights)

    @cache
    def best(count: int) -> tuple[tuple[int, ...], StepFits]:
        if not count:
            return (), fit_steps(table, np.zeros((1, 0)))
        cuts, fits = _best_cuts(table, best(count - 1)[0])
        if count > 1:
            spell = _best_spell(table, *best(count - 2))
            cuts, fits = max(
                (cuts, fits), (spell, fit_steps(table, np.array([spell]))), key=lambda each: each[1].heights[0]
            )
            for i in range(count):  # the earlier ones may now move
                cuts, fits = _best_cuts(table, cuts[:i] + cuts[i + 1 :])
        return cuts, fits

    count = search.count_changes(
        lambda fewer, more: best(more)[1].heights[0] - best(fewer)[1].heights[0], min(most, groups - 1), significance
    )
    (cuts, fits), steps = best(count), []
    deviations = np.sqrt(np.diag(np.linalg.inv(fits.information[0])))
    for i, cut in enumerate(cuts):
        others, limits = cuts[:i] + cuts[i + 1 :], (0, *cuts, groups)
        places = np.arange(limits[i] + 1, limits[i + 2])
        near = places[
            fit_steps(table, _with(others, places), fits.points[0]).heights
            >= fits.heights[0] - search.allowed_drop(confidence)
        ]
        p_value = search.p_value(fits.heights[0] - fit_steps(table, np.array([others]), fits.points[0]).heights[0])
        steps.append(
            Step(
                cut,
                near.min(initial=cut),
                near.max(initial=cut),
                fits.points[0, i - count],
                deviations[i - count],
                p_value,
            )
        )
    return steps, replace(fits, unstepped=fits.unstepped / weights)


def _with(cuts: tuple[int, ...], places: Array) -> Array:
    return np.sort(np.column_stack([np.tile(np.array(cuts, dtype=int), (len(places), 1)), places]))


def _best_cuts(table: StepTable, held: tuple[int, ...]) -> tuple[tuple[int, ...], StepFits]:
    """The cuts held, and the best one more."""
    sets = _with(held, np.setdiff1d(np.arange(1, len(table.firsts)), held))
    scan = fit_steps(table, sets, fit_steps(table, np.array([held])).points[0])
    best = int(scan.heights.argmax())
    return tuple(sets[best].tolist()), fit_steps(table, sets[best, None], scan.points[best])


def _best_spell(table: StepTable, held: tuple[int, ...], fits: StepFits) -> tuple[int, ...]:
    """The cuts held, and the two around the run of groups that strays farthest from its fit."""
    pairs = np.array(list(combinations(np.setdiff1d(np.arange(1, len(table.firsts)), held), 2)))
    observed, expected = (
        np.diff(np.r_[0, each.cumsum()][pairs])[:, 0] for each in (table.observed, fits.unstepped[0] * fits.levels[0])
    )
    deviance = observed * safe_log(divide(observed, expected)) - observed + expected
    return tuple(sorted([*held, *pairs[deviance.argmax()].tolist()]))


def _scatter(observed: Array, expected: Array) -> float:
    """The variance of a group's own rate, as a share squared. Neighbours are compared, so a step adds little."""

    def excess(scatter: float) -> float:
        residuals = (observed - expected) / np.sqrt(np.maximum(expected, 0.5) + scatter * expected**2)
        return float(np.mean(np.minimum(np.diff(residuals) ** 2 / 2, cap)) - 0.97)

    cap = np.clip(len(observed) / 4, 3, 12)  # or one bad batch would pass for scatter

    if len(observed) < 4 or excess(0) <= 0:
        return 0.0
    return float(brentq(excess, 0, 100, rtol=1e-3, xtol=1e-14)) if excess(100) < 0 else 100.0
