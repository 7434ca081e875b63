"""Bounds that allow for the choice of family, by averaging the families' tail areas.

Each family gives the chance that a quantity lies beyond a trial bound. The bound is where the weighted mean of those
chances is (1 − confidence) / 2. A family's chance is that of a normal curve through its value and its own
likelihood-ratio bound on that side, so quantities must be logarithms.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from service.core.life.bounds import Quantities, Region
from service.core.life.fitting import Fit
from service.core.life.ranking import Ranking
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import Bounded, normal_reach

NEGLIGIBLE = 0.1  # of one tail's area; a family that weighs less is left out
FAR = 690.0  # a logarithm this far from 0 stands for 0 or infinity
HALVINGS = 36  # that narrow 2·FAR to 2e-8


@dataclass(frozen=True)
class AveragedRegion:
    regions: list[Region]  # best first
    weights: Array

    @property
    def fit(self) -> Fit:
        return self.regions[0].fit

    @property
    def best(self) -> Region:
        return self.regions[0]

    def bounds(self, quantities: Quantities, *, profile: bool = True) -> Bounded:
        each = [region.bounds(quantities, profile=profile) for region in self.regions]
        return average_bounds(each, self.weights, self.regions[0].confidence)


def weighty_fits(ranking: Ranking, confidence: float) -> tuple[list[Fit], Array]:
    """The best fit and the others that weigh enough to move a bound, with their shares of the weight."""
    kept = ranking.weights > NEGLIGIBLE * (1 - confidence) / 2
    kept[0] = True
    weights = ranking.weights[kept]
    return [fit for fit, keep in zip(ranking.fits, kept, strict=True) if keep], weights / weights.sum()


def region_over_families(ranking: Ranking, confidence: float) -> Region | AveragedRegion:
    """The best fit's own region where no other family carries weight."""
    fits, weights = weighty_fits(ranking, confidence)
    regions = [Region(fit, confidence) for fit in fits]
    return AveragedRegion(regions, weights) if len(regions) > 1 else regions[0]


def average_bounds(each: list[Bounded], weights: Array, confidence: float) -> Bounded:
    """The first family's value, with bounds that are never narrower than its own."""
    best = each[0]
    values, lowers, uppers = np.array([[one.value, one.lower, one.upper] for one in each]).swapaxes(0, 1)
    lower = -_upper_bound(-values, -uppers, -lowers, weights, confidence)
    upper = _upper_bound(values, lowers, uppers, weights, confidence)
    return Bounded(best.value, np.minimum(lower, best.lower), np.maximum(upper, best.upper))


def _upper_bound(values: Array, lowers: Array, uppers: Array, weights: Array, confidence: float) -> Array:
    """Arrays are (families, quantities). A family that has no value for a quantity has no say in it."""
    shares = weights[:, None] * ~np.isnan(values)
    allowed = shares.sum(0) * (1 - confidence) / 2
    reach, values = normal_reach(confidence), np.clip(np.nan_to_num(values), -2 * FAR, 2 * FAR)
    below, above = (np.where(np.abs(ends) < FAR, np.abs(ends - values) + 1e-12, np.inf) for ends in (lowers, uppers))

    def is_too_low(trial: Array) -> Array:
        distance, width = np.abs(trial - values), np.where(trial > values, above, below)
        # On an open side, the family's own bound is reached only where the quantity or its inverse is 0.
        is_open = np.isinf(width) & (np.abs(values) < FAR)
        deviates = reach * np.where(is_open, -np.expm1(-distance), distance / np.where(np.isinf(width), 1, width))
        return np.asarray((shares * ndtr(np.sign(values - trial) * deviates)).sum(0) > allowed)

    bound = np.full(values.shape[1], -FAR)
    for step in FAR * 0.5 ** np.arange(HALVINGS):
        bound += step * is_too_low(bound + step)
    return np.where(bound > FAR - 1, np.inf, bound)
