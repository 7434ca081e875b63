"""Independent failure modes together: their model, and bounds on the sum of their hazards.

The modes' likelihoods multiply, so the sum is profiled by sharing the allowed deviance out among them. On each side,
a mode's deviance is taken as that of a Poisson count, n·(r − 1 − ln r) at r times its value, with n set so that it
passes through the mode's own bound. That is exact for one mode and for constant rates, and it carries over whatever
each mode's bounds allow for the choice of family.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from service.core.life.averaging import AveragedRegion
from service.core.life.bounds import Quantities, Region
from service.core.life.model import LifeModel, Structure
from service.core.numerics.arrays import Array, safe_log
from service.core.numerics.bounded import Bounded, normal_reach

_FAR = 300.0  # a logarithm this far from 0 stands for 0 or infinity
_STEPS = np.geomspace(1e-3, 60, 64)
_OFFSETS = np.r_[-_STEPS[::-1], 0, _STEPS]  # in log age, around a B-life


@dataclass(frozen=True)
class CompetingRegion:
    regions: list[Region | AveragedRegion]  # one a mode
    confidence: float

    @cached_property
    def model(self) -> LifeModel:
        models = [region.fit.model for region in self.regions]
        structure = Structure(tuple(each.structure.distributions[0] for each in models), competing=True)
        return LifeModel(structure, np.concatenate([each.values for each in models]))

    @property
    def covariance(self) -> Array:
        return np.asarray(block_diag(*(region.fit.covariance for region in self.regions)))

    def bounds(self, quantities: Quantities, *, profile: bool = True) -> Bounded:
        """The quantities must be logarithms of what adds up over modes: hazards, or cumulative hazards."""
        each = [region.bounds(quantities, profile=profile) for region in self.regions]
        return each[0] if len(each) == 1 else bounds_of_sum(each, self.confidence)

    def log_ages_at(self, levels: Array) -> Bounded:
        """The ages at which the cumulative hazard, and each of its bounds, reaches each level."""
        if len(self.regions) == 1:
            return self.regions[0].bounds(lambda model: safe_log(model.age_at(levels)))
        value = np.log(self.model.age_at(levels))
        grid = np.clip(value, -250, 250)[:, None] + _OFFSETS
        found = self.bounds(lambda model: safe_log(model.cumulative_hazard(np.exp(grid.ravel()))), profile=False)

        # The cumulative hazard never falls, so a lower bound holds at later ages too, and an upper one at earlier ages.
        lower, upper = (np.clip(ends, -_FAR, _FAR).reshape(grid.shape) for ends in (found.lower, found.upper))
        lower, upper = np.maximum.accumulate(lower, 1), np.minimum.accumulate(upper[:, ::-1], 1)[:, ::-1]

        def crossings(rising: Array) -> Array:
            rows = zip(np.log(levels), rising, grid, strict=True)
            return np.array([np.interp(*row, left=-np.inf, right=np.inf) for row in rows])

        value = np.where(value < -255, -690, value)  # so many fail at once
        return Bounded(value, np.minimum(crossings(upper), value), np.maximum(crossings(lower), value))


def bounds_of_sum(each: list[Bounded], confidence: float) -> Bounded:
    """From the logarithms of independent terms to the logarithm of their sum."""
    given = np.array([[one.value, one.lower, one.upper] for one in each]).swapaxes(0, 1)
    value = np.logaddexp.reduce(given[0])
    goal = normal_reach(confidence) ** 2

    def deviance(log_ratios: Array) -> Array:
        return np.asarray(np.expm1(log_ratios) - log_ratios)

    def extreme(ends: Array, log_ratios: Callable[[Array, Array], Array]) -> Array:
        """At the extreme, every term's deviance has the same slope. That slope is found by halving."""
        top = np.maximum(given[0], ends).max(0)
        values, ends = (np.clip(np.nan_to_num(logs - top), -_FAR, 0) for logs in (given[0], ends))
        sizes = goal / np.maximum(deviance(ends - values), 1e-24)
        ease = values - np.log(sizes)
        ease, pull = np.exp(ease - ease.max(0)), np.full(len(value), -40.0)
        for step in 23.25 * 0.5 ** np.arange(40):
            pull += step * ((sizes * deviance(log_ratios(ease, np.exp(pull + step)))).sum(0) < goal)
        return np.asarray(top + np.logaddexp.reduce(values + log_ratios(ease, np.exp(pull))))

    lower = extreme(given[1], lambda ease, pull: -np.log1p(ease * np.expm1(pull)))
    upper = extreme(given[2], lambda ease, pull: -np.log(1 - ease + ease * np.exp(-pull)))
    lower = np.where(np.isneginf(given[1]).all(0), -np.inf, np.fmin(lower, value))
    return Bounded(value, lower, np.where((given[2] < np.inf).all(0), np.fmax(upper, value), np.inf))
