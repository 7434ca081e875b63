"""Values with their bounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from service.core.numerics.arrays import Array


@dataclass(frozen=True)
class Bounded:
    """A bound is infinite where the data sets none."""

    value: Array
    lower: Array
    upper: Array

    def map(self, rising: Callable[[Array], Array]) -> "Bounded":
        return Bounded(rising(self.value), rising(self.lower), rising(self.upper))

    def times(self, multiplier: Array | float) -> "Bounded":
        return self.map(lambda each: each * multiplier)

    def inverse(self) -> "Bounded":
        return Bounded(1 / self.value, 1 / self.upper, 1 / self.lower)

    def __getitem__(self, where: slice | int | Array) -> "Bounded":
        return Bounded(self.value[where], self.lower[where], self.upper[where])


def normal_reach(confidence: float) -> float:
    """The standard deviations from a normal estimate to each of its two-sided bounds."""
    return float(ndtri(0.5 + confidence / 2))


def around_log(log_value: float, reach: float) -> Bounded:
    """One value whose bounds are even on the log scale."""
    return Bounded(*(np.exp([log_value + side * reach]) for side in (0, -1, 1)))
