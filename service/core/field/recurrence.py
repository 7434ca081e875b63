"""Repeated repairs: Nelson's mean cumulative function, with Lawless and Nadeau's variance (Technometrics 37, 1995)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from service.core.field.ages import ServiceRules
from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded

UNNAMED = -1
FEW_UNITS = 10  # below this, the scatter between units is itself too uncertain to stand alone


@dataclass(frozen=True)
class Lags:
    """Steps that are whole periods since shipping, and so hold a range of ages."""

    rules: ServiceRules
    numbers: Array


@dataclass(frozen=True)
class Histories:
    """Age runs in steps. A repair row has a step, a unit and a count.

    `unit_ends` is given where every repair names its unit, and each unit was watched from new to a known step.
    Without it, units' totals are not centred on their means, which errs towards wider bounds. Where no repair
    names its unit, that leaves the Poisson variance.
    """

    ages: Array  # by step, ascending
    at_risk: Array  # by step, positive
    steps: Array
    units: Array  # numbered from 0, or UNNAMED
    counts: Array
    unit_ends: Array | None
    lags: Lags | None = None

    @cached_property
    def leaving(self) -> Array:
        """By step: the units that are watched no further."""
        return np.asarray(-np.diff(self.at_risk, append=0))

    @cached_property
    def repaired_units(self) -> float:
        named = self.units != UNNAMED
        return float(len(np.unique(self.units[named])) + self.counts[~named].sum())

    @property
    def is_robust(self) -> bool:
        return bool((self.units != UNNAMED).all() and self.at_risk.max() >= 2)

    def accumulate(self, by_row: Array) -> Array:
        return np.cumsum(np.bincount(self.steps, by_row, len(self.ages)), dtype=float)

    def read(self, by_step: Array, ages: Array) -> Array:
        """A running total at some ages; NaN past the last. Within a period it is taken to rise evenly."""
        if self.lags:
            found = np.interp(ages, np.r_[0, self.ages], np.r_[0, by_step])
        else:
            found = np.r_[0, by_step][np.searchsorted(self.ages, ages, side="right")]
        return np.where(self.watched(ages) > 0, found, np.nan)

    def watched(self, ages: Array) -> Array:
        return np.asarray(np.r_[self.at_risk, 0][np.searchsorted(self.ages, ages * (1 - 1e-12))])


def robust_variance(histories: Histories, worth: Array) -> Array:
    """By step: Σ (Aᵢ − Bᵢ)² over units, where Aᵢ is what unit i has added to the mean, and Bᵢ what an average unit
    would have. The square is multiplied out, so that each part is a running total."""
    at_risk, named = histories.at_risk, histories.units != UNNAMED
    each = worth / at_risk[histories.steps]
    added = each * histories.counts
    order = np.lexsort((histories.steps, histories.units))
    running, units, earlier = np.cumsum(added[order]) - added[order], histories.units[order], np.empty_like(added)
    earlier[order] = running - running[np.searchsorted(units, units)]
    squares = histories.accumulate(np.where(named, added * (added + 2 * earlier), added * each))
    if histories.unit_ends is None:
        return np.asarray(np.maximum(squares, 0))

    def before(by_step: Array) -> Array:
        return np.asarray(np.cumsum(by_step) - by_step)

    mean = histories.accumulate(added)
    average = np.cumsum(np.diff(mean, prepend=0) / at_risk)
    ended = np.bincount(histories.unit_ends[histories.units], added, len(at_risk))
    cross = before(ended * average) + average * (mean - before(ended))
    variance = squares - 2 * cross + before(histories.leaving * average**2) + at_risk * average**2
    return np.where(variance > 1e-10 * squares, variance, 0)


def mean_cumulative(histories: Histories, ages: Array, confidence: float, costs: Array | None = None) -> Bounded:
    """Of the number of repairs, or of their costs. A NaN cost is taken at the others' mean."""
    worth = swing = np.ones(len(histories.counts))
    if costs is not None:
        known = ~np.isnan(costs)
        usual = np.average(costs[known], weights=histories.counts[known])
        worth = np.where(known, costs, usual)
        # A known cost also moves the mean that stands in for the unknown ones.
        swing = usual + (worth - usual) * histories.counts.sum() / histories.counts[known].sum()
    share, level = histories.counts / histories.at_risk[histories.steps], (1 + confidence) / 2
    value = histories.read(histories.accumulate(share * worth), ages)
    poisson = histories.accumulate(share * swing**2 / histories.at_risk[histories.steps])
    plain = ndtri(level) * np.sqrt(histories.read(poisson, ages))
    freedom = max(histories.at_risk.max() - 1, 1)
    reach = stdtrit(freedom, level) * np.sqrt(histories.read(robust_variance(histories, swing), ages))
    watched = histories.watched(ages)
    reach = np.where((watched < FEW_UNITS) | (reach == 0), np.maximum(reach, plain), reach)
    multiplier = np.exp(divide(reach, value))  # on the log scale, since the total is skewed and cannot be negative
    with_none = divide(-np.log(1 - level), watched, np.nan) if costs is None else np.nan
    return Bounded(value, value / multiplier, np.where(value > 0, value * multiplier, with_none))
