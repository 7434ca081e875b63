"""Fits of several families, ranked by their evidence."""

from dataclasses import dataclass

import numpy as np

from service.core.life.fitting import Fit
from service.core.numerics.arrays import Array


@dataclass(frozen=True)
class Ranking:
    fits: list[Fit]  # best first
    bics: Array
    p_value: float | None  # of the best fit's goodness

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @property
    def weights(self) -> Array:
        odds = np.exp((self.bics.min() - self.bics) / 2)
        return np.asarray(odds / odds.sum())
