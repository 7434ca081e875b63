"""Carrying a fleet forward under uncertain hazards, and counting its returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded
from service.core.numerics.streams import Stream, generator

COUNTS_A_PATH = 4
LEAST_COUNTS = 2000
LARGE_VARIANCE = 9
MOST_AT_ONCE = 1_000_000  # hazards
RARE = 0.1  # below this share of its units, the returns of one fleet of many are counted as Poisson, in one go


def balanced_normals(paths: int, size: int, seed: int = 0) -> Array:
    """Standard normal numbers (paths, size), each column holding every quantile once (a Latin hypercube)."""
    quantiles = ndtri((np.arange(paths) + 0.5) / paths)
    return generator(Stream.MODEL_PARAMETERS, seed).permuted(np.tile(quantiles, (size, 1)), axis=1).T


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
    at_risk: Array  # (paths, periods): units that could come back


def carry_forward(fleet: Fleet, survivors: Array, hazards: Iterable[Array]) -> Expectations:
    """`hazards` gives (paths, cohorts) for each future period in turn."""
    by_period, at_risk = [], []
    alive = by_cohort = np.zeros(0)
    for step, hazard in enumerate(hazards):
        if step == 0:
            alive, by_cohort = survivors.astype(hazard.dtype) + np.zeros_like(hazard), np.zeros_like(hazard)
        period = fleet.periods + step
        removed = _removed(fleet, period, alive)
        if removed is not None:
            alive = np.maximum(alive - (1 - fleet.removed_exposure) * removed, 0)
        at_risk.append(alive @ (fleet.shipped_at <= period).astype(alive.dtype))
        returning = alive * fleet.chances(hazard)
        if not fleet.rules.repairable:
            alive -= returning
        if fleet.cover_ends:
            expiring = fleet.cover_ends.at(period - fleet.shipped_at).astype(alive.dtype)
            returning = returning * (1 - (1 - fleet.removed_exposure) * expiring)
            alive *= 1 - expiring
        by_period.append(returning.sum(1))
        by_cohort += returning
        if removed is not None:
            alive = np.maximum(alive - fleet.removed_exposure * removed, 0)
    return Expectations(np.column_stack(by_period), by_cohort, np.column_stack(at_risk))


def can_carry_at_once(fleet: Fleet, cells_a_cohort: int) -> bool:
    """For a small fleet of many, the steps cost more than the sums."""
    has_removals = fleet.removal_rate or len(fleet.planned_removals.counts)
    return fleet.is_one_of_many and not has_removals and len(fleet.units) * cells_a_cohort <= MOST_AT_ONCE


def carry_at_once(fleet: Fleet, survivors: Array, hazards: Array) -> Expectations:
    """What `carry_forward` gives with no removals. `hazards` is (periods, cohorts, paths), and is overwritten."""
    lags = fleet.periods + np.arange(len(hazards))[:, None] - fleet.shipped_at
    covered = claiming = survivors * (lags >= 0)
    if fleet.cover_ends:
        expiring = fleet.cover_ends.at(lags)
        covered = covered * np.vstack([np.ones(len(survivors)), (1 - expiring[:-1]).cumprod(0)])
        claiming = covered * (1 - (1 - fleet.removed_exposure) * expiring)
    covered, claiming = covered.astype(hazards.dtype), claiming.astype(hazards.dtype)
    chances = fleet.chances(hazards)
    at_risk = np.repeat(covered.sum(1)[:, None], hazards.shape[2], 1)
    if not fleet.rules.repairable:
        left = np.ones_like(chances[0])
        for step, chance in enumerate(chances):
            at_risk[step] = covered[step] @ left
            chance *= left
            left -= chance
    by_period = (claiming[:, None, :] @ chances)[:, 0]
    by_cohort = (claiming.T[:, None, :] @ chances.transpose(1, 0, 2))[:, 0]
    return Expectations(by_period.T, by_cohort.T, at_risk.T)


def _removed(fleet: Fleet, period: int, alive: Array) -> Array | None:
    """By cohort: as planned or, past the plan, at the projected rate."""
    plan = fleet.planned_removals
    if fleet.removal_rate and not (plan.periods >= period).any():
        time = np.append(fleet.rules.time_in_service(period + 1), 0)[np.maximum(period - fleet.shipped_at, -1)]
        return np.asarray(alive * -np.expm1(-fleet.removal_rate * time).astype(alive.dtype))
    leaving = plan.where(plan.periods == period)
    return np.bincount(leaving.cohorts, leaving.counts, len(fleet.units)) if len(leaving.counts) else None


def _count(random: np.random.Generator, means: Array, units: Array | None) -> Array:
    """Binomial counts, or Poisson ones where there is no limit of units.

    Large ones come from a normal number corrected for skew (Cornish–Fisher), which is several times as fast.
    """
    chances = 0.0 if units is None else np.minimum(means / np.maximum(units, 1), 1)
    means = np.minimum(means, 1e17) if units is None else chances * units
    variances, normals = means * (1 - chances), random.standard_normal(means.shape, dtype=np.float32)
    counts = np.sqrt(variances)
    counts *= normals
    counts += means
    counts += (1 / 6 - chances * (1 / 3)) * (normals * normals - 1)
    np.rint(counts, out=counts)
    if (few := variances < LARGE_VARIANCE).any():
        if units is None:
            counts[few] = random.poisson(means[few])
        else:
            counts[few] = random.binomial(
                np.broadcast_to(units, few.shape)[few].astype(np.int64), np.asarray(chances)[few]
            )
    return np.asarray(np.minimum(np.maximum(counts, 0), np.inf if units is None else units))


def count_by_period(
    expected: Expectations, repairable: bool, burstiness: float = 0.0, seed: int = 0, *, is_one_of_many: bool = False
) -> Array:
    """Whole returns (paths, periods): the expected ones with counting noise, never more than there are units.

    One fleet of many makes do with fewer counts, and with a faster way to draw rare returns.
    """
    paths = len(expected.by_period)
    least = 0 if is_one_of_many else LEAST_COUNTS
    repeats = max(least // paths, COUNTS_A_PATH) if paths > 1 else 2 * LEAST_COUNTS
    means, at_risk = (np.tile(each.T.astype(float), repeats) for each in (expected.by_period, expected.at_risk))
    random = generator(Stream.PERIOD_COUNTS, seed)
    bursts = generator(Stream.BURSTS, seed).gamma(1 / burstiness, burstiness, means.shape) if burstiness > 1e-9 else 1.0
    if is_one_of_many and means.sum() < RARE * at_risk.max(0).sum():
        return np.minimum(_count(random, means * bursts, None), np.inf if repairable else np.rint(at_risk)).T
    counts, ahead = np.empty_like(means), np.zeros(means.shape[1])
    for step, chance in enumerate(divide(means * bursts, at_risk)):
        left = at_risk[step] if repairable else np.maximum(np.rint(at_risk[step] - ahead), 0)
        counts[step] = _count(random, chance * left, None if repairable else left)
        ahead += counts[step] - means[step]
    return counts.T


def count_by_cohort(expected: Expectations, survivors: Array, repairable: bool) -> Array:
    means = np.tile(expected.by_cohort.T.astype(float), 1 if len(expected.by_cohort) > 1 else 500)
    return _count(generator(Stream.COHORT_COUNTS), means, None if repairable else np.ceil(survivors - 1e-6)[:, None]).T


@dataclass(frozen=True)
class Forecast:
    """Central values, and the simulated counts whose quantiles bound them."""

    fleet: Fleet
    by_period: Array
    by_cohort: Array
    expected: Expectations
    survivors: Array
    burstiness: float = 0.0
    mean_to_median: float = 1.0  # how far the central values lie above the middle path

    @cached_property
    def period_counts(self) -> Array:
        fleet = self.fleet
        return count_by_period(
            self.expected, fleet.rules.repairable, self.burstiness, fleet.seed, is_one_of_many=fleet.is_one_of_many
        )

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
