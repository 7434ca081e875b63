"""Fits of several families, ranked by their evidence."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.core.life.fitting import Fit
from service.core.numerics.arrays import Array, joined


@dataclass(frozen=True)
class Ranking:
    fits: list[Fit]  # best first
    bics: Array
    p_value: float | None  # of the best fit's goodness
    set_aside: int = 0  # how many of the last fits are no possible life, and so have no weight

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @cached_property
    def weights(self) -> Array:
        bics = self.bics[: len(self.bics) - self.set_aside]
        odds = joined(np.exp((bics.min() - bics) / 2), np.zeros(self.set_aside))
        return np.asarray(odds / odds.sum())
