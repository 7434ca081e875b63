"""Carrying a fleet forward under uncertain hazards, and counting its returns."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from service.core.arrays import Array, divide
from service.core.field.fleet import Fleet

SEED = 20251
COUNTS_A_PATH = 4
LEAST_COUNTS = 2000


def generator(stream: int) -> np.random.Generator:
    """A fixed seed for each use, so that one use's size never shifts another's numbers."""
    return np.random.default_rng([SEED, stream])


def balanced_normals(paths: int, size: int) -> Array:
    """Standard normal numbers (paths, size), each column holding every quantile once (a Latin hypercube)."""
    quantiles = ndtri((np.arange(paths) + 0.5) / paths)
    return generator(0).permuted(np.tile(quantiles, (size, 1)), axis=1).T


def tail_rank(paths: int, confidence: float) -> int:
    """How many of the ordered paths lie outside each bound."""
    return int(paths * (1 - confidence) / 2 + 1e-9)


def affordable_paths(cells: int, most: int) -> int:
    """Fewer paths for a huge forecast, so that its cost stays bounded."""
    return int(np.clip(4e8 // max(cells, 1), 100, most)) // 2 * 2


@dataclass(frozen=True)
class Expectations:
    """Expected returns along each path."""

    by_period: Array  # (paths, periods)
    by_cohort: Array  # (paths, cohorts), over the horizon
    pool: Array  # (paths, periods): units that could come back


def carry_forward(fleet: Fleet, survivors: Array, hazards: Iterable[Array]) -> Expectations:
    """`hazards` gives (paths, cohorts) for each future period in turn."""
    by_period, pool, plan = [], [], fleet.planned_removals
    alive = by_cohort = np.zeros(0)
    for step, hazard in enumerate(hazards):
        if step == 0:
            alive, by_cohort = survivors + np.zeros_like(hazard), np.zeros_like(hazard)
        period = fleet.periods + step
        leaving = plan.where(plan.periods == period)
        removed = np.bincount(leaving.cohorts, leaving.counts, len(fleet.units)) if len(leaving.counts) else None
        if removed is not None:
            alive = np.maximum(alive - (1 - fleet.removed_exposure) * removed, 0)
        pool.append(alive @ (fleet.shipped_at <= period).astype(alive.dtype))
        returning = alive * fleet.chances(hazard)
        by_period.append(returning.sum(1))
        by_cohort += returning
        if not fleet.rules.repairable:
            alive -= returning
        if removed is not None:
            alive = np.maximum(alive - fleet.removed_exposure * removed, 0)
    return Expectations(np.column_stack(by_period), by_cohort, np.column_stack(pool))


def _poisson(random: np.random.Generator, means: Array) -> Array:
    return random.poisson(np.minimum(means, 1e17)).astype(float)


def count_by_period(expected: Expectations, repairable: bool, burstiness: float = 0.0) -> Array:
    """Whole returns (paths, periods): the expected ones with counting noise, never more than there are units."""
    paths = len(expected.by_period)
    repeats = max(LEAST_COUNTS // paths, COUNTS_A_PATH) if paths > 1 else 2 * LEAST_COUNTS
    means, pool = (np.tile(each.T.astype(float), repeats) for each in (expected.by_period, expected.pool))
    random = generator(1)
    bursts = generator(5).gamma(1 / burstiness, burstiness, means.shape) if burstiness > 1e-9 else 1.0
    if repairable:
        return _poisson(random, means * bursts).T
    counts, ahead = np.empty_like(means), np.zeros(means.shape[1])
    for step, chance in enumerate(np.minimum(divide(means * bursts, pool), 1)):
        counts[step] = random.binomial(np.maximum(np.rint(pool[step] - ahead), 0).astype(np.int64), chance)
        ahead += counts[step] - means[step]
    return counts.T


def count_by_cohort(expected: Expectations, survivors: Array, repairable: bool) -> Array:
    means = np.resize(expected.by_cohort.astype(float), (max(len(expected.by_cohort), 500), len(survivors)))
    if repairable:
        return _poisson(generator(2), means)
    units = np.ceil(survivors - 1e-6)
    return np.asarray(generator(2).binomial(units.astype(np.int64), np.minimum(divide(means, units), 1)), dtype=float)


@dataclass(frozen=True)
class Forecast:
    """Central values, and the simulated counts whose quantiles bound them."""

    by_period: Array
    by_cohort: Array
    period_counts: Array
    cohort_counts: Array
    survivors: Array
    fitted: Array  # by observed period: the returns expected to be on record
