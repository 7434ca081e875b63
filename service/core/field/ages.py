"""From lags (whole periods since shipping) to ages in service."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from service.core.life.model import Hazards
from service.core.life.renewal import expected_renewals
from service.core.numerics.arrays import Array

Timing = Literal["spread", "interval", "exact"]

_MOST_LEVEL = 1e250  # keeps differences of cumulative hazards finite


@dataclass(frozen=True)
class ServiceRules:
    """How a fleet's units enter and leave service. Ages and delays count periods."""

    timing: Timing = "spread"
    install_delay: float = 0.0
    warranty: float | None = None
    returns_after_warranty: bool = False
    service_life: float | None = None
    repairable: bool = False  # the fleet does not shrink
    replaced: bool = False  # because a new unit takes each returned one's place

    @property
    def last_age(self) -> float:
        """The age past which returns are not counted."""
        cover = None if self.returns_after_warranty else self.warranty
        return min(cover or np.inf, self.service_life or np.inf)

    @property
    def covered(self) -> "ServiceRules":
        """With only the returns under warranty counted."""
        return replace(self, returns_after_warranty=False) if self.returns_after_warranty else self

    @property
    def step_age(self) -> float | None:
        """The age at which the return rate may step."""
        stepped = self.returns_after_warranty and self.warranty is not None and self.warranty < self.last_age
        return self.warranty if stepped else None

    def mean_age(self, lags: Array, cap: float = np.inf) -> Array:
        """The mean time in service, up to age `cap`, at the end of each lag."""
        age = lags - self.install_delay
        cap = min(cap, self.last_age, 1e9)
        if self.timing != "spread":
            return np.clip(age, 0, cap)
        low, high = np.clip(age, 0, cap), np.clip(age + 1, 0, cap)
        return np.asarray((high - low) * (high + low) / 2 + cap * np.clip(age + 1 - cap, 0, 1))

    def time_in_service(self, lags: int, cap: float = np.inf) -> Array:
        """The share of each lag that a unit spends in service and counted, before age `cap`."""
        return _time_in_service(self, lags, cap)

    def share_past(self, lags: int, age: float) -> Array:
        """The share of each lag's time in service that is past an age."""
        return np.clip(1 - self.time_in_service(lags, age) / np.maximum(self.time_in_service(lags), 1e-12), 0, 1)

    def typical_age(self, lags: int) -> Array:
        """About the middle of the ages that each lag covers."""
        ends = self.mean_age(np.arange(-1, lags))
        return np.asarray((ends[1:] + ends[:-1]) / 2)

    @property
    def first_lag(self) -> int:
        """The first lag with any time in service."""
        return int(np.floor(self.install_delay + 1e-4)) + (self.timing != "spread")


@lru_cache(maxsize=64)
def _time_in_service(rules: ServiceRules, lags: int, cap: float) -> Array:
    time = np.diff(rules.mean_age(np.arange(-1, lags), cap))
    time[time < 1e-9] = 0
    time.flags.writeable = False
    return time


@cache
def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _nodes(low: float, high: float) -> tuple[Array, Array]:
    if low < 0.2:  # a hazard may be infinite at age 0, so the nodes crowd there
        nodes, weights = _gauss(12)
        return low + (high - low) * nodes**4, (high - low) * weights * 4 * nodes**3
    nodes, weights = _gauss(8 if low < 4 else 4 if low < 12 else 2)
    return low + (high - low) * nodes, (high - low) * weights


@dataclass(frozen=True)
class LagGrid:
    """Quadrature over the ages that a cohort's units have at the end of each lag."""

    rules: ServiceRules
    ages: Array
    weights: Array
    firsts: Array  # each lag's first node
    owners: Array  # each node's lag

    def levels(self, model: Hazards) -> Array:
        """A cohort's cumulative hazard at the end of each lag: −ln of its mean survival, or the mean if repairable."""
        gathered = expected_renewals(model, self.ages) if self.rules.replaced else model.cumulative_hazard(self.ages)
        levels = np.fmin(gathered, _MOST_LEVEL)
        if len(self.ages) == len(self.firsts):
            return levels
        if self.rules.repairable:
            return np.add.reduceat(levels * self.weights, self.firsts, axis=-1)
        youngest = levels[..., self.firsts]
        lost = np.expm1(youngest[..., self.owners] - levels) * self.weights
        return np.asarray(youngest - np.log1p(np.add.reduceat(lost, self.firsts, axis=-1)))

    def hazards(self, model: Hazards) -> Array:
        """The hazard that a cohort gathers in each lag."""
        return rises(self.levels(model))


def rises(levels: Array) -> Array:
    steps = np.array(levels)
    steps[..., 1:] -= levels[..., :-1]
    return np.asarray(np.maximum(steps, 0))


@lru_cache(maxsize=64)
def lag_grid(rules: ServiceRules, lags: int) -> LagGrid:
    if rules.timing != "spread":
        every = np.arange(lags)
        return LagGrid(rules, rules.mean_age(every), np.ones(lags), every, every)
    ages, weights, last = [], [], rules.last_age
    for lag in range(lags):
        low = lag - rules.install_delay
        kinks = sorted({age for age in (0, rules.step_age, last) if age is not None and low < age < low + 1})
        pieces = [
            (np.array([0.0 if end <= 0 else last]), np.array([end - start]))
            if end <= 0 or start >= last
            else _nodes(start, end)
            for start, end in pairwise([low, *kinks, low + 1])
        ]
        ages.append(np.concatenate([piece[0] for piece in pieces]))
        weights.append(np.concatenate([piece[1] for piece in pieces]))
    sizes = np.array([len(each) for each in ages])
    owners = np.repeat(np.arange(lags), sizes)
    return LagGrid(rules, np.concatenate(ages), np.concatenate(weights), np.cumsum(sizes) - sizes, owners)
