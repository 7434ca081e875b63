"""Where Weibull phases meet: first on the edges of the bands, then anywhere between."""

from dataclasses import dataclass

import numpy as np

from service.core.changes.age_table import AgeTable
from service.core.numerics.arrays import Array, safe_log

LEAST_FAILURES = 5  # in a phase
LEAST_BANDS = 2
MOST_LOG_SHAPE = 3.0


def best_partitions(table: AgeTable, most: int) -> list[Array]:
    """For 1 to `most` changes, as far as there is room, the edges that fit best (dynamic programming)."""
    shapes = np.exp(np.linspace(-MOST_LOG_SHAPE, MOST_LOG_SHAPE, 49))
    expected = np.maximum((table.ages / table.edges[-1]) ** shapes[:, None] @ table.weights, 1e-250)

    def between(by_band: Array) -> Array:
        running = np.concatenate([np.zeros((*by_band.shape[:-1], 1)), by_band.cumsum(-1)], -1)
        return np.asarray(running[..., None, :] - running[..., :, None])

    failures = between(table.failures)
    by_shape = between(table.failures * np.log(expected)) - failures * safe_log(between(expected))
    roomy = (between(table.substance) >= LEAST_FAILURES) & (between(np.ones_like(table.failures)) >= LEAST_BANDS)
    heights = np.where(roomy, by_shape.max(0) + failures * safe_log(failures), -np.inf)
    best, choices, partitions = heights[0], [], []
    for _ in range(most):
        options = best[:, None] + heights
        best = options.max(0)
        choices.append(options.argmax(0))
        if not np.isfinite(best[-1]):
            break
        cuts = [len(best) - 1]
        for choice in reversed(choices):
            cuts.append(choice[cuts[-1]])
        partitions.append(table.edges[cuts[:0:-1]])
    return partitions


@dataclass(frozen=True)
class WeibullPhases:
    """Fits for many sets of change ages at once: arrays are (sets, phases)."""

    log_likelihoods: Array
    references: Array
    log_levels: Array  # of each phase's own cumulative hazard, at its reference age
    log_shapes: Array
    expected: Array  # (sets, bands)


def fit_weibull_phases(table: AgeTable, changes: Array) -> WeibullPhases:
    """Fisher scoring. A phase's rate is its slope at the reference age, which hardly moves with its shape."""
    starts, ends = (
        np.pad(changes, ((0, 0), (1, 0))),
        np.pad(changes, ((0, 0), (0, 1)), constant_values=table.ages.max()),
    )
    references, phases = (starts + ends) / 2, starts.shape[1]
    logs = np.log(np.maximum(np.clip(table.ages, starts[..., None], ends[..., None]) / references[..., None], 1e-200))

    def by_band(values: Array) -> Array:
        return np.asarray(values.reshape(-1, len(table.ages)) @ table.weights).reshape(*starts.shape, -1)

    def evaluate(point: Array) -> tuple[Array, Array, Array]:
        shapes = np.exp(point[:, phases:, None])
        levels = np.exp(point[:, :phases, None] + shapes * logs) / shapes
        parts = np.maximum(by_band(levels), 0)
        expected = np.maximum(parts.sum(1), 1e-200)
        slopes = np.concatenate([parts, by_band(levels * (shapes * logs - 1))], 1)
        return np.log(expected) @ table.failures - expected.sum(1), expected, slopes

    point = np.zeros((len(changes), 2 * phases))
    _, expected, slopes = evaluate(point)
    parts = slopes[:, :phases]
    point[:, :phases] = np.log(((parts / expected[:, None]) @ table.failures + 0.1) / np.maximum(parts.sum(2), 1e-200))
    heights, expected, slopes = evaluate(point)
    pace = np.ones(len(changes))
    for _ in range(25):
        relative = slopes / np.maximum(expected, 1e-12)[:, None]
        gradient = (relative * (table.failures - expected)[:, None]).sum(2)
        information = relative @ slopes.transpose(0, 2, 1)
        information += np.eye(2 * phases) * (1e-3 + 1e-9 * np.abs(information))
        step = np.linalg.solve(information, gradient[..., None])[..., 0]
        trial = point + step * (pace / np.maximum(np.abs(step).max(1), 1))[:, None]
        trial[:, phases:] = trial[:, phases:].clip(-MOST_LOG_SHAPE, MOST_LOG_SHAPE)
        if ((trial - point) * gradient).sum(1).max() < 0.005:
            break
        found = evaluate(trial)
        better = found[0] > heights
        for kept, new in zip((point, heights, expected, slopes), (trial, *found), strict=True):
            kept[better] = new[better]
        pace = np.where(better, np.minimum(2 * pace, 1), pace / 4)
    return WeibullPhases(heights, references, point[:, :phases] - point[:, phases:], point[:, phases:], expected)


def _room(table: AgeTable, changes: Array, which: int) -> tuple[float, float]:
    """How far a change can move, and leave failures and bands enough on both sides."""
    limits, room = np.r_[0, changes, table.edges[-1]][[which, which + 2]], []
    for amounts, least in ((table.substance, LEAST_FAILURES), (np.ones_like(table.failures), LEAST_BANDS - 0.5)):
        running = np.r_[0, np.cumsum(amounts + 1e-9)]
        room.append(
            np.interp(np.interp(limits, table.edges, running) + np.array([least, -least]), running, table.edges)
        )
    return min(max(each[0] for each in room), changes[which]), max(min(each[1] for each in room), changes[which])


def _profile(table: AgeTable, changes: Array, which: int, ages: Array) -> Array:
    sets = np.tile(changes, (len(ages), 1))
    sets[:, which] = ages
    return fit_weibull_phases(table, sets).log_likelihoods


def _near(table: AgeTable, age: float, bands: float, room: tuple[float, float]) -> Array:
    places = np.arange(len(table.edges))
    around = np.interp(np.interp(age, table.edges, places) + np.linspace(-bands, bands, 9), places, table.edges)
    return np.unique(around.clip(*room))


def refine_changes(table: AgeTable, changes: Array) -> Array:
    changes = changes.copy()
    for bands in (1.0, 0.2, 0.04):
        for which in range(len(changes)):
            ages = _near(table, changes[which], bands, _room(table, changes, which))
            changes[which] = ages[_profile(table, changes, which, ages).argmax()]
    return changes


def bound_change(table: AgeTable, changes: Array, which: int, drop: float) -> tuple[float, float]:
    """The least and the greatest age, between its neighbours, whose profile likelihood is within `drop` of its own."""
    room, own = _room(table, changes, which), changes[which]
    ages = np.unique(np.r_[table.edges.clip(*room), own, *(_near(table, own, bands, room) for bands in (1.0, 0.2))])
    heights = _profile(table, changes, which, ages)
    shortfalls = np.sqrt(np.maximum(heights[np.searchsorted(ages, own)] - heights, 0))
    first, last = np.flatnonzero(shortfalls <= np.sqrt(drop))[[0, -1]]

    def crossing(inside: int, outside: int) -> float:
        if not 0 <= outside < len(ages):
            return float(ages[inside])
        return float(np.interp(np.sqrt(drop), shortfalls[[inside, outside]], ages[[inside, outside]]))

    return crossing(first, first - 1), crossing(last, last + 1)
