"""Simulated amounts that can be added up over periods and products, path by path."""

from dataclasses import dataclass

import numpy as np

from service.core.forecast.paths import from_paths
from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded
from service.core.numerics.streams import Stream, generator

MOST_GROWTH = 50.0  # of a log price; keeps it finite


@dataclass(frozen=True)
class Amounts:
    values: Array  # (periods,)
    paths: Array  # (paths, periods)
    above_medians: float = 0.0  # how far the values' sum lies above that of each fleet's medians

    @classmethod
    def none(cls, periods: int = 1) -> "Amounts":
        return cls(np.zeros(periods), np.zeros((1, periods)))

    @classmethod
    def certain(cls, value: float) -> "Amounts":
        return cls(np.array([value]), np.array([[value]]))

    def plus(self, other: "Amounts") -> "Amounts":
        """The one with fewer paths has them repeated."""
        paths = np.zeros(np.maximum(self.paths.shape, other.paths.shape))
        for each in (self.paths, other.paths):
            paths[:, : each.shape[1]] += (
                each if len(each) == len(paths) else np.resize(each, (len(paths), each.shape[1]))
            )
        return Amounts(add_padded(self.values, other.values), paths, self.above_medians + other.above_medians)

    def total(self) -> "Amounts":
        return Amounts(self.values.cumsum()[-1:], self.paths.sum(1, keepdims=True), self.above_medians)

    def first(self, periods: int) -> "Amounts":
        share = float(divide(self.values[:periods].sum(), self.values.sum()))
        return Amounts(self.values[:periods], self.paths[:, :periods], self.above_medians * share)

    def running(self) -> "Amounts":
        return Amounts(self.values.cumsum(), self.paths.cumsum(1))

    def times(self, factors: Array) -> "Amounts":
        """With a factor on each period."""
        kept = divide(self.values @ factors, self.values.sum())
        return Amounts(self.values * factors, self.paths * factors, float(self.above_medians * kept))

    def on_record(self, shares: Array) -> "Amounts":
        """With only these shares of the periods."""
        kept = self.times(shares)
        return Amounts(kept.values, np.rint(kept.paths), kept.above_medians)

    def lowered(self, whole: bool = True) -> "Amounts":
        """For a sum of many. Their medians add up to less than the median of their sum, as each is skewed upwards.
        That skew may not come true, so the lower half of the paths is scaled down by the gap."""
        totals = self.paths.sum(1)
        middle, value = np.median(totals), self.values.sum() - self.above_medians
        if value >= middle:
            return self
        paths = self.paths * np.where(totals < middle, value / middle, 1)[:, None]
        return Amounts(self.values, np.rint(paths) if whole else paths)

    def bounded(self, confidence: float) -> Bounded:
        return from_paths(self.values, self.paths, confidence)


def add_padded(first: Array, second: Array) -> Array:
    sums = np.zeros(max(len(first), len(second)))
    sums[: len(first)] = first
    sums[: len(second)] += second
    return sums


@dataclass(frozen=True)
class Price:
    """The cost of a return."""

    mean: float
    scatter: float = 0.0  # of one return's cost, as a share of the mean
    error: float = 0.0  # the standard error of the mean's logarithm
    growth: float = 0.0  # of its logarithm a period, from now on

    @classmethod
    def learnt(cls, costs: Array, counts: Array) -> "Price":
        """A few costs say little of their scatter, so one as large as the mean counts as two more."""
        size, mean = counts.sum(), float(costs @ counts / counts.sum())
        squares = (costs / mean - 1) ** 2 @ counts if mean else 0
        scatter = float(np.sqrt((squares + 2) / (size + 1)))
        return cls(mean, scatter, scatter / float(np.sqrt(size)))

    def rises(self, periods: int) -> Array:
        """The price in the middle of each coming period ÷ today's."""
        return np.asarray(np.exp(np.minimum(self.growth * (np.arange(periods) + 0.5), MOST_GROWTH)))

    def of(self, returns: Amounts, seed: int) -> Amounts:
        """The cost of all these returns."""
        if self.growth:
            rises = self.rises(len(returns.values))
            returns = Amounts(returns.values * rises, returns.paths * rises, returns.above_medians)
        total = returns.total()
        counts = total.paths
        if self.scatter or self.error:
            mean, own = generator(Stream.COSTS, seed).standard_normal((2, len(counts), 1))
            counts = np.maximum(counts + self.scatter * np.sqrt(counts) * own, 0) * np.exp(self.error * mean)
        return Amounts(total.values * self.mean, counts * self.mean, total.above_medians * self.mean)
