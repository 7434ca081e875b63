"""Carrying a fleet forward under uncertain hazards, and counting its returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtri

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded

SEED = 20251
COUNTS_A_PATH = 4
LEAST_COUNTS = 2000
LARGE_VARIANCE = 9
KEPT_NORMALS = 2**16
RARE = 0.1  # below this share of its units, the returns of one fleet of many are counted as Poisson, in one go


def generator(use: int, stream: int = 0) -> np.random.Generator:
    """A fixed seed for each use, so that one use's size never shifts another's numbers. `stream` is a fleet's own."""
    return np.random.default_rng([SEED, use, stream] if stream else [SEED, use])


@cache
def _first_normals(use: int) -> Array:
    return generator(use).standard_normal(KEPT_NORMALS, dtype=np.float32)


class _Noise:
    """A generator's numbers. While only normal ones are asked for, they are read from a table of its first."""

    def __init__(self, use: int, stream: int = 0) -> None:
        self._use, self._stream, self._read = use, stream, 0
        self._generator: np.random.Generator | None = None

    def normals(self, shape: tuple[int, ...]) -> Array:
        start, end = self._read, self._read + math.prod(shape)
        if self._generator or self._stream or end > KEPT_NORMALS:
            return self.generator().standard_normal(shape, dtype=np.float32)
        self._read = end
        return _first_normals(self._use)[start:end].reshape(shape)

    def generator(self) -> np.random.Generator:
        if self._generator is None:
            self._generator = generator(self._use, self._stream)
            self._generator.standard_normal(self._read, dtype=np.float32)  # past those that were read
        return self._generator


def balanced_normals(paths: int, size: int, stream: int = 0) -> Array:
    """Standard normal numbers (paths, size), each column holding every quantile once (a Latin hypercube)."""
    quantiles = ndtri((np.arange(paths) + 0.5) / paths)
    return generator(0, stream).permuted(np.tile(quantiles, (size, 1)), axis=1).T


def tail_rank(paths: int, confidence: float) -> int:
    """How many of the ordered paths lie outside each bound."""
    return int(paths * (1 - confidence) / 2 + 1e-9)


def affordable_paths(cells: int, most: int) -> int:
    """Fewer paths for a huge forecast, so that its cost stays bounded."""
    return int(np.clip(2e8 // max(cells, 1), 100, most)) // 2 * 2


@dataclass(frozen=True)
class Expectations:
    """Expected returns along each path."""

    by_period: Array  # (paths, periods)
    by_cohort: Array  # (paths, cohorts), over the horizon
    pool: Array  # (paths, periods): units that could come back


def carry_forward(fleet: Fleet, survivors: Array, hazards: Iterable[Array]) -> Expectations:
    """`hazards` gives (paths, cohorts) for each future period in turn."""
    by_period, pool = [], []
    alive = by_cohort = np.zeros(0)
    for step, hazard in enumerate(hazards):
        if step == 0:
            alive, by_cohort = survivors.astype(hazard.dtype) + np.zeros_like(hazard), np.zeros_like(hazard)
        period = fleet.periods + step
        removed = _removed(fleet, period, alive)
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


def _removed(fleet: Fleet, period: int, alive: Array) -> Array | None:
    """By cohort: as planned or, past the plan, at the projected rate."""
    plan = fleet.planned_removals
    if fleet.removal_rate and not (plan.periods >= period).any():
        time = np.append(fleet.rules.time_in_service(period + 1), 0)[np.maximum(period - fleet.shipped_at, -1)]
        return np.asarray(alive * -np.expm1(-fleet.removal_rate * time).astype(alive.dtype))
    leaving = plan.where(plan.periods == period)
    return np.bincount(leaving.cohorts, leaving.counts, len(fleet.units)) if len(leaving.counts) else None


def _count(noise: _Noise, means: Array, units: Array | None) -> Array:
    """Binomial counts, or Poisson ones where there is no limit of units.

    Large ones come from a normal number corrected for skew (Cornish–Fisher), which is several times as fast.
    """
    chances = 0.0 if units is None else np.minimum(means / np.maximum(units, 1), 1)
    means = np.minimum(means, 1e17) if units is None else chances * units
    variances, normals = means * (1 - chances), noise.normals(means.shape)
    counts = np.sqrt(variances)
    counts *= normals
    counts += means
    counts += (1 / 6 - chances * (1 / 3)) * (normals * normals - 1)
    np.rint(counts, out=counts)
    if (few := variances < LARGE_VARIANCE).any():
        if units is None:
            counts[few] = noise.generator().poisson(means[few])
        else:
            counts[few] = noise.generator().binomial(
                np.broadcast_to(units, few.shape)[few].astype(np.int64), np.asarray(chances)[few]
            )
    return np.asarray(np.minimum(np.maximum(counts, 0), np.inf if units is None else units))


def count_by_period(expected: Expectations, repairable: bool, burstiness: float = 0.0, stream: int = 0) -> Array:
    """Whole returns (paths, periods): the expected ones with counting noise, never more than there are units."""
    paths = len(expected.by_period)
    least = 0 if stream else LEAST_COUNTS  # one fleet of many makes do with fewer
    repeats = max(least // paths, COUNTS_A_PATH) if paths > 1 else 2 * LEAST_COUNTS
    means, pool = (np.tile(each.T.astype(float), repeats) for each in (expected.by_period, expected.pool))
    noise = _Noise(1, stream)
    bursts = generator(5, stream).gamma(1 / burstiness, burstiness, means.shape) if burstiness > 1e-9 else 1.0
    if stream and means.sum() < RARE * pool.max(0).sum():
        return np.minimum(_count(noise, means * bursts, None), np.inf if repairable else np.rint(pool)).T
    counts, ahead = np.empty_like(means), np.zeros(means.shape[1])
    for step, chance in enumerate(divide(means * bursts, pool)):
        left = pool[step] if repairable else np.maximum(np.rint(pool[step] - ahead), 0)
        counts[step] = _count(noise, chance * left, None if repairable else left)
        ahead += counts[step] - means[step]
    return counts.T


def count_by_cohort(expected: Expectations, survivors: Array, repairable: bool) -> Array:
    means = np.tile(expected.by_cohort.T.astype(float), 1 if len(expected.by_cohort) > 1 else 500)
    return _count(_Noise(2), means, None if repairable else np.ceil(survivors - 1e-6)[:, None]).T


@dataclass(frozen=True)
class Forecast:
    """Central values, and the simulated counts whose quantiles bound them."""

    fleet: Fleet
    by_period: Array
    by_cohort: Array
    expected: Expectations
    survivors: Array
    burstiness: float = 0.0

    @cached_property
    def period_counts(self) -> Array:
        return count_by_period(self.expected, self.fleet.rules.repairable, self.burstiness, self.fleet.stream)

    @cached_property
    def cohort_counts(self) -> Array:
        return count_by_cohort(self.expected, self.survivors, self.fleet.rules.repairable)

    @property
    def levels(self) -> Array:
        """For each row of `period_counts`: its path's rate in the first period ÷ the central one."""
        first = divide(self.expected.by_period[:, 0], self.by_period[:1], 1)
        return np.resize(np.minimum(first, 1e3), len(self.period_counts))


def from_paths(values: Array, paths: Array, confidence: float) -> Bounded:
    """Equal-tailed quantiles of (paths, n), stretched where needed to hold the values."""
    is_small = paths.shape[1] > 1 and paths.max(initial=0) < 2**24  # whole counts, which single precision holds
    ordered = np.sort(paths.T.astype(np.float32 if is_small else float, order="C"))
    tail = tail_rank(len(paths), confidence)
    return Bounded(values, np.minimum(ordered[:, tail], values), np.maximum(ordered[:, -1 - tail], values))


def trimmed_mean(totals: Array, share: float) -> float:
    """Without that share of the paths at each end."""
    cut = int(len(totals) * share)
    return float(np.sort(totals)[cut : len(totals) - cut].mean())
