"""A fleet as evidence for a life on the meter (Lawless, Hu and Cao, Lifetime Data Analysis 1, 1995).

The likelihood is that of the returns by lag, as for any fleet, times that of each reading given its lag. So a return
with no reading still counts, and the bias of the returns towards heavy users is part of the model.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.core.distributions import EXPONENTIAL
from service.core.field.ages import rises
from service.core.field.likelihood import CountEvidence, SurvivalEvidence
from service.core.field.meter import MOST_AGES, NODES, ClaimAges, Readings, UsageRate
from service.core.life.evidence import Nonparametric
from service.core.life.model import Hazards, LifeModel, Structure
from service.core.life.observations import Counted
from service.core.numerics.arrays import Array, divide, safe_log, tally, weighted_quantiles

_MARKS = 60


@dataclass(frozen=True)
class MeteredLife(LifeModel):
    """A life on the meter, with the usage rate that was learnt beside it."""

    rate: UsageRate | None = None


@dataclass(frozen=True)
class BinnedReadings:
    """The readings as a few hundred points, however many there are."""

    marks: Counted  # each reading rounded up to one of a few
    whole: Counted
    lags: Array  # this and the next two are the points of each lag in turn
    values: Array
    counts: Array

    @classmethod
    def of(cls, readings: Readings) -> "BinnedReadings":
        whole = marks = Counted.of(readings.values, readings.counts)
        if len(whole.ages) > _MARKS:
            tops = np.union1d(
                weighted_quantiles(whole.ages, whole.counts, np.arange(1, _MARKS) / _MARKS), whole.ages[-1]
            )
            marks = Counted.of(tops[np.searchsorted(tops, whole.ages)], whole.counts)
        order = np.argsort(readings.lags, kind="stable")
        lags, firsts = np.unique(readings.lags[order], return_index=True)
        bins = int(np.clip(150 // max(len(lags), 1), 1, 8))
        parts = [
            Counted.of(readings.values[rows], readings.counts[rows]).condensed(bins=bins)
            for rows in np.split(order, firsts)[1:]
        ]
        return cls(
            marks,
            whole.condensed(marks.ages, bins=48),
            np.repeat(lags, [len(part.ages) for part in parts]),
            np.concatenate([np.zeros(0), *(part.ages for part in parts)]),
            np.concatenate([np.zeros(0), *(part.counts for part in parts)]),
        )


@dataclass(frozen=True)
class _Gathered:
    """Hazards at a grid's ages, worked out once."""

    levels: Array

    def cumulative_hazard(self, ages: Array) -> Array:
        return self.levels

    def log_hazard(self, ages: Array) -> Array:
        raise NotImplementedError("a meter needs no exact ages")


@dataclass(frozen=True)
class MeterEvidence:
    by_lag: SurvivalEvidence | CountEvidence
    shipped: Array  # by lag: the units, returned or not, behind the returns that name their cohort
    readings: BinnedReadings
    limit: float
    rate: UsageRate  # as given; what is learnt is first a guess, and after a fit its estimate
    learnt: tuple[bool, bool]  # the median, and sigma

    def claim_ages(self, life: Hazards) -> ClaimAges:
        return ClaimAges(life, self.rate_of(life), self.limit)

    def rate_of(self, life: Hazards) -> UsageRate:
        return life.rate if isinstance(life, MeteredLife) and life.rate else self.rate

    @property
    def failures(self) -> float:
        return self.by_lag.failures

    @property
    def oldest(self) -> float:
        """The reading of a fairly heavy user among the oldest units, or the highest that was read."""
        heavy = self.by_lag.oldest * float(np.exp(self.rate.log_median + self.rate.sigma))
        return min(float(self.readings.marks.ages.max(initial=heavy)), self.limit)

    @cached_property
    def unit_time(self) -> float:
        """The usage under cover, from the claims that a life far too long to deplete the fleet would give."""
        mean = 1e9 * float(np.exp(self.rate.log_median))
        rare = LifeModel(Structure((EXPONENTIAL,)), np.log([mean]))
        return float(mean * self.by_lag.grid.hazards(self.claim_ages(rare)) @ self.by_lag.all_exposure)

    @property
    def cost(self) -> int:
        return NODES * min(self.by_lag.cost, MOST_AGES) + 6 * len(self.readings.values)

    @cached_property
    def failure_ages(self) -> tuple[Array, Array]:
        marks = self.readings.marks
        if marks.counts.sum() >= min(self.failures / 2, _MARKS):
            return marks.ages, marks.counts
        ages, counts = self.by_lag.failure_ages
        return tally(np.minimum(ages * np.exp(self.rate.log_median), self.limit), counts)

    def log_likelihood(self, model: Hazards) -> Array:
        claims, grid, read = self.claim_ages(model), self.by_lag.grid, self.readings
        gathered = _Gathered(claims.cumulative_hazard(grid.ages))
        total = self.by_lag.log_likelihood(gathered)
        if not len(read.values):
            return total
        levels = grid.levels(gathered)
        hazards = rises(levels)
        in_lag = safe_log(-np.expm1(-hazards)) + hazards - levels
        density = model.log_hazard(read.whole.ages) - model.cumulative_hazard(read.whole.ages)
        reached = safe_log(claims.rate.lag_chances(grid.rules, read.lags, read.values))
        return np.asarray(total + density @ read.whole.counts + (reached - in_lag[..., read.lags]) @ read.counts)

    def dispersion(self, model: Hazards, parameters: int) -> float:
        return self.by_lag.dispersion(self.claim_ages(model), parameters)

    def nonparametric(self) -> Nonparametric | None:
        """Each reading adds one ÷ the units that have got that far under watch, and would have been read."""
        read, returns = self.readings, self.by_lag.returns
        if not len(read.values):
            return None
        by_lag = np.bincount(read.lags, read.counts, len(returns))
        watched = self.shipped * np.minimum(divide(by_lag, returns, by_lag.sum() / max(returns.sum(), 1)), 1)
        lags, marks = np.arange(len(returns)), read.marks
        reached = self.rate.lag_chances(self.by_lag.grid.rules, lags, read.whole.ages[:, None]) @ watched
        places = np.searchsorted(marks.ages * (1 + 1e-9), read.whole.ages).clip(max=len(marks.ages) - 1)
        steps = np.bincount(places, read.whole.counts / np.maximum(reached, 1), len(marks.ages))
        shares = np.minimum(steps.cumsum(), 1)
        at_risk = np.maximum(divide(marks.counts, steps) * (1 - shares + steps), marks.counts)
        return Nonparametric(marks.ages, shares, marks.counts, at_risk, False, float(marks.ages[-1]))
