"""Tests and bounds for a fit with factors, from the likelihood at its highest over all that is not asked about."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from service.core.life.acceleration import surface_of
from service.core.life.bounds import FARTHEST, Region, solve_distances
from service.core.life.fitting import Fit, Surface
from service.core.life.model import LifeModel
from service.core.life.strata import UnitStrata
from service.core.numerics.arrays import Array, safe_log
from service.core.numerics.bounded import Bounded, normal_reach
from service.core.numerics.optimise import jacobian, maximise

# Takes points (quantities, trials, coordinates) and the quantities' numbers; gives (quantities, trials).
Measure = Callable[[Array, Array], Array]

_QUADRATIC_WITHIN = 0.02  # of the distance to a bound; that takes some hundreds of failures at every level
_TOLERANCE = 2e-5  # in log-likelihood
_MOST_STEPS = 20
_MANY_SURVIVORS = 1000


@dataclass(frozen=True)
class ReducedSurface(Surface):
    """The likelihood of the life at one set of conditions."""

    height: Callable[[Array], Array]

    def __call__(self, points: Array, problems: Array | None = None) -> Array:
        return self.height(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1])


@dataclass(frozen=True)
class Profiles:
    fit: Fit
    confidence: float

    @property
    def log_likelihood(self) -> float:
        return self.fit.log_likelihood

    def shifts(self, conditions: Array) -> Array:
        """What each row of conditions adds to log life."""
        return np.asarray(conditions @ self.fit.peak[self._size :])

    def model_at(self, conditions: Array) -> LifeModel:
        return surface_of(self.fit).model_at(self.fit.peak, conditions)

    def coefficients(self) -> Bounded:
        places = np.arange(self._size, len(self.fit.peak))
        return self._bounds(lambda points, which: points[np.arange(len(which)), :, places[which]], places)

    def log_lives(self, conditions: Array, level: float) -> Bounded:
        """The log of the age at which the cumulative hazard reaches `level`, for each row of conditions."""
        surface = surface_of(self.fit)

        def measure(points: Array, which: Array) -> Array:
            lives = points[..., 0] + (points[..., self._size :] * conditions[which, None]).sum(-1)
            model = surface.coordinates.at(lives, points[..., 1 : self._size])
            return safe_log(model.age_at(np.array([level]))[..., 0])

        return self._bounds(measure, np.zeros(len(conditions), dtype=int))

    def p_value(self, columns: Array) -> float:
        """Of the likelihood-ratio test that these coefficients are all 0."""
        fit, held = self.fit, self._size + columns
        free = np.delete(np.eye(len(fit.peak)), held, axis=0)
        nearest = fit.peak - fit.spread[:, held] @ np.linalg.solve(fit.spread[np.ix_(held, held)], fit.peak[held])
        starts = np.array([nearest, fit.peak, fit.peak, fit.peak]) @ free.T
        if fit.model.structure.distributions[0].size > 1:
            starts[2:, 1] -= [0.7, 2]  # what the factor explained becomes scatter
        heights = np.nan_to_num(fit.surface(starts @ free), nan=-np.inf)
        tolerance = np.clip(1e-4 * (self._top - heights.max()), 1e-6, 0.05)
        start = starts[heights.argmax(), None]
        top = maximise(lambda points, _: fit.surface(points @ free), start, tolerance=tolerance).values[0]
        return float(chdtrc(len(columns), self._deviates(top) ** 2))

    def region_at(self, conditions: Array) -> Region:
        """The life under these conditions, as a fit with no factors."""
        fit, size = self.fit, self._size
        turn = np.eye(size, len(fit.peak))
        turn[0, size:] = conditions
        peak, spread = turn @ fit.peak, turn @ fit.spread @ turn.T
        information = np.linalg.inv(spread)
        follow = information @ turn @ fit.spread[:, size:]

        def height(lives: Array) -> Array:
            if self._is_quadratic:
                return np.asarray(self._top - ((lives - peak) @ information * (lives - peak)).sum(1) / 2)

            def objective(slopes: Array, which: Array) -> Array:
                points = np.concatenate([np.repeat(lives[which, None], slopes.shape[1], 1), slopes], -1)
                points[..., 0] -= slopes @ conditions
                return self._search(points)

            starts = fit.peak[size:] + (lives - peak) @ follow
            return maximise(objective, starts, tolerance=_TOLERANCE, most_steps=_MOST_STEPS).values

        surface = ReducedSurface(fit.surface.evidence, fit.surface.coordinates, height)
        return Region(replace(fit, surface=surface, peak=peak, spread=spread, estimate=peak), self.confidence)

    @property
    def _size(self) -> int:
        return surface_of(self.fit).size

    @cached_property
    def _top(self) -> float:
        return float(self.fit.surface(self.fit.peak))

    @cached_property
    def _search(self) -> Callable[[Array], Array]:
        """The likelihood for the many searches that bounds need, on fewer rows where most are survivors."""
        surface, peak = surface_of(self.fit), self.fit.peak
        strata = surface.strata
        if not isinstance(strata, UnitStrata) or strata.cost - strata.exact < _MANY_SURVIVORS:
            return surface
        steepness = np.exp(peak[1]) if self._size > 1 else 1.0
        coarse = replace(surface, strata=strata.coarsened(surface.lives(peak), steepness))
        offset = self._top - coarse(peak)
        return lambda points: coarse(points) + offset

    def _deviates(self, heights: Array) -> Array:
        return np.asarray(np.sqrt(2 * np.maximum(self._top - heights, 0) / self.fit.dispersion))

    @cached_property
    def _is_quadratic(self) -> bool:
        """Whether the covariance alone puts every coordinate's bounds where the likelihood does."""
        spread, goal = self.fit.spread * self.fit.dispersion, normal_reach(self.confidence)
        lines = goal * spread / np.sqrt(np.diag(spread))[:, None]
        found = self._deviates(self.fit.surface(self.fit.peak + np.vstack([lines, -lines])))
        return bool((np.abs(found / goal - 1) < _QUADRATIC_WITHIN).all())

    def _bounds(self, measure: Measure, pivots: Array) -> Bounded:
        """Each quantity rises one for one with its pivot coordinate, which is set so as to hold it at a trial bound."""
        fit, count, goal = self.fit, len(pivots), normal_reach(self.confidence)

        def every(points: Array) -> Array:
            return measure(np.tile(points, (count, 1, 1)), np.arange(count)).T

        values, slopes = every(fit.peak[None])[0], jacobian(every, fit.peak)
        lines = slopes @ fit.spread * fit.dispersion
        errors = np.sqrt((lines * slopes).sum(1))
        if self._is_quadratic:
            return Bounded(values, values - goal * errors, values + goal * errors)
        targets, reaches = np.tile(np.arange(count), 2), np.r_[-errors, errors]
        lines, axes = lines[targets] / reaches[:, None], np.eye(len(fit.peak))[pivots[targets], None]

        def deviates(distance: Array, which: Array) -> Array:
            wanted = values[targets[which]] + distance * reaches[which]
            starts = fit.peak + distance[:, None] * lines[which]

            def objective(trials: Array, problems: Array) -> Array:
                own = which[problems]
                held = trials + (wanted[problems, None] - measure(trials, targets[own]))[..., None] * axes[own]
                idle = ((trials - starts[problems, None]) * axes[own]).sum(-1)  # the pivot has no other say
                return np.asarray(self._search(held) - idle**2)

            found = maximise(objective, starts, tolerance=_TOLERANCE, most_steps=_MOST_STEPS)
            moved = (found.points - fit.peak) / distance[:, None]
            lines[which] = np.where(found.converged[:, None], moved, lines[which])
            return self._deviates(found.values)

        distances, is_open = solve_distances(deviates, goal, 2 * FARTHEST / np.abs(reaches), most_tries=14)
        ends = values[targets] + np.where(is_open, np.inf, distances) * reaches
        return Bounded(values, ends[:count], ends[count:])
