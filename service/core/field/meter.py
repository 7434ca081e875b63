"""Life on a meter. A unit's usage a period is lognormal, and it has used rate × age by each age."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr

from service.core.field.ages import ServiceRules
from service.core.life.model import Hazards
from service.core.numerics.arrays import Array, safe_log

NODES = 40
LEAST_SIGMA = 0.02  # no reading is taken to follow from its age more closely than this
MOST_AGES = 256  # more are interpolated, so that days cost little more than months
_LOWEST, _HIGHEST = -5.5, 8.0  # normal deviates of the rate; the heavy users have most of the failures


@dataclass(frozen=True)
class Readings:
    """The returns whose reading and age are both known."""

    periods: Array
    lags: Array
    values: Array
    counts: Array

    def where(self, keep: Array) -> "Readings":
        return Readings(self.periods[keep], self.lags[keep], self.values[keep], self.counts[keep])


@dataclass(frozen=True)
class UsageRate:
    """Its arrays have no dimensions, or are (..., 1) for a batch."""

    log_median: Array
    sigma: Array

    def lag_chances(self, rules: ServiceRules, lags: Array, readings: Array) -> Array:
        """The chance that a unit reaches each reading in its lag, and before the last counted age."""
        centre, sigma = np.log(readings) - self.log_median, np.maximum(self.sigma, LEAST_SIGMA)
        age = lags - rules.install_delay
        edges = [(safe_log(np.clip(age + step, 0, rules.last_age)) - centre) / sigma for step in (-1, 0, 1)]
        before, after = _normal_between(edges)
        if rules.timing != "spread":
            return np.asarray(before)
        # Units enter evenly through a period, so an age's chance of falling in the lag rises and then falls.
        mean = np.exp(centre + sigma**2 / 2)
        rising, falling = (mean * each for each in _normal_between([edge - sigma for edge in edges]))
        return np.asarray(np.maximum(rising - (age - 1) * before + (age + 1) * after - falling, 0))

    def deviates(self, rules: ServiceRules, readings: Readings) -> Array:
        """How many sigmas from the median each return's own rate is at the least, given its lag."""
        age = readings.lags - rules.install_delay
        usual = np.log(readings.values) - self.log_median
        off = usual - np.clip(usual, safe_log(np.maximum(age - 1, 0)), np.log(age + (rules.timing == "spread")))
        return np.asarray(np.abs(off) / np.maximum(self.sigma, LEAST_SIGMA))


def _normal_between(edges: list[Array]) -> Array:
    """The normal probability between neighbouring edges, exact far into either tail."""
    deviates = np.array(edges)
    above = deviates > 0
    tails = ndtr(-np.abs(deviates)) * np.where(above, -1, 1)
    return np.asarray(np.diff(1.0 * above, axis=0) + np.diff(tails, axis=0))


@cache
def _gauss() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    return (nodes + 1) / 2, weights


@dataclass(frozen=True)
class ClaimAges:
    """The hazard of a claim by age, among the units that have made none.

    Heavy users fail and pass the limit first, so those who are left are ever lighter users. The mean over the rate
    holds both effects, and so everything that works on ages works on this.
    """

    life: Hazards  # on the meter
    rate: UsageRate
    limit: float

    def cumulative_hazard(self, ages: Array) -> Array:
        knots = np.unique(ages[ages > 0])
        if len(knots) < 2:
            knots = np.union1d(knots, [1.0, 2.0])
        elif len(knots) > MOST_AGES:
            spaced = (space(knots[0], knots[-1], MOST_AGES // 2) for space in (np.geomspace, np.linspace))
            knots = np.union1d(*spaced)
        levels = -np.log1p(-np.minimum(self._claimed(knots), 1 - 1e-15))
        place = np.interp(safe_log(ages), np.log(knots), np.arange(len(knots)))
        below = np.minimum(place.astype(int), len(knots) - 2)
        part = place - below
        return np.asarray(levels[..., below] ** (1 - part) * levels[..., below + 1] ** part * (ages > 0))

    def log_hazard(self, ages: Array) -> Array:
        rise = self.cumulative_hazard(ages * 1.001) - self.cumulative_hazard(ages * 0.999)
        return safe_log(rise / (0.002 * ages))

    def _claimed(self, ages: Array) -> Array:
        """The mean over the rate of F(min(rate × age, limit)), split where the two meet."""
        usual, sigma = self.rate.log_median + np.log(ages), np.maximum(self.rate.sigma, 1e-9)
        meeting = (np.log(self.limit) - usual) / sigma
        nodes, weights = _gauss()
        deviates = _LOWEST + (np.clip(meeting, _LOWEST, _HIGHEST) - _LOWEST)[..., None] * nodes
        weights = weights * np.exp(-(deviates**2) / 2)
        used = np.minimum(np.exp(usual[..., None] + sigma[..., None] * deviates), self.limit)
        failed = -np.expm1(-self.life.cumulative_hazard(used.reshape(*used.shape[:-2], -1)))
        within = (failed.reshape(*failed.shape[:-1], -1, NODES) * weights).sum(-1) / weights.sum(-1)
        if np.isinf(self.limit):
            return np.asarray(within)
        at_limit = -np.expm1(-self.life.cumulative_hazard(np.array([self.limit])))
        return np.asarray(within * ndtr(meeting) + at_limit * ndtr(-meeting))
