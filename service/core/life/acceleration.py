"""Accelerated failure time: factors stretch life and leave its shape alone.

A point is a life in `Stretched` coordinates where the design is 0, then a coefficient for each column of the design.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from service.core.life.evidence import Evidence, batch_rows
from service.core.life.fitting import Fit, Surface, climb, fit_single, typical_failure_age
from service.core.life.model import LifeModel, Structure
from service.core.life.strata import Strata, Stretched
from service.core.numerics.arrays import Array
from service.core.numerics.optimise import DIFFERENCE

_NEARBY = 10 * DIFFERENCE
_STEEPNESSES = np.array([0, -1, -0.4, 0.5, 1.2])  # tried around a start's own
_FAILURES_FOR_A_SHAPE = 5


@dataclass(frozen=True)
class FactorSurface(Surface):
    """`evidence` is that of all the rows together."""

    coordinates: Stretched
    strata: Strata

    @property
    def size(self) -> int:
        """The number of coordinates before the coefficients."""
        return self.coordinates.structure.size

    def __call__(self, points: Array, problems: Array | None = None) -> Array:
        # A search differences over p² nearby points. Their Taylor series costs 7 passes over the rows, whatever p is.
        if points.ndim == 3 and points.shape[1] > 1 and np.abs(steps := points - points[:, :1]).max() < _NEARBY:
            pieces = [self._expand(part) for part in self._batches(points[:, 0], 13)]
            value, gradient, hessian = (np.concatenate(each) for each in zip(*pieces, strict=True))
            return np.asarray(value[:, None] + (steps * (gradient[:, None] + steps @ hessian / 2)).sum(-1))
        sums = [
            self.strata.terms(self.coordinates, self.lives(part), part[:, 1 : self.size]).sum(1)
            for part in self._batches(points.reshape(-1, points.shape[-1]), 1)
        ]
        return np.concatenate(sums).reshape(points.shape[:-1])

    def lives(self, points: Array) -> Array:
        return np.asarray(points[..., :1] + np.dot(points[..., self.size :], self.strata.design.T))

    def model_at(self, point: Array, conditions: Array) -> LifeModel:
        return self.coordinates.at(np.asarray(point[0] + point[self.size :] @ conditions), point[1 : self.size])

    def _batches(self, points: Array, passes: int) -> list[Array]:
        rows = batch_rows(8 * passes * self.strata.cost)
        return [points[i : i + rows] for i in range(0, len(points), rows)]

    def _expand(self, points: Array) -> tuple[Array, Array, Array]:
        """The value, gradient and Hessian, by the chain rule: a row sees the coefficients only through its life."""
        size, design, (count, width) = self.size, self.strata.design, points.shape
        axes, pairs = np.eye(size), list(combinations(range(size), 2))
        ways = np.vstack([axes, *(axes[i] + axes[j] for i, j in pairs)])
        offsets = DIFFERENCE * np.vstack([np.zeros(size), ways, -ways])[:, None]
        lives = (self.lives(points) + offsets[..., :1]).reshape(-1, len(design))
        shared = (points[:, 1:size] + offsets[..., 1:]).reshape(len(lives), size - 1)
        terms = self.strata.terms(self.coordinates, lives, shared).reshape(len(offsets), count, -1)
        up, down = terms[1 : len(ways) + 1], terms[len(ways) + 1 :]
        slopes, bends = (up[:size] - down[:size]) / (2 * DIFFERENCE), (up + down - 2 * terms[0]) / DIFFERENCE**2
        second = {(i, i): bends[i] for i in range(size)}
        second |= {(i, j): (bends[k] - bends[i] - bends[j]) / 2 for k, (i, j) in enumerate(pairs, start=size)}
        hessian = np.empty((count, width, width))
        for (i, j), rows in second.items():
            hessian[:, i, j] = hessian[:, j, i] = rows.sum(1)
            if i == 0:
                hessian[:, j, size:] = hessian[:, size:, j] = rows @ design
        hessian[:, size:, size:] = (design.T * bends[0][:, None]) @ design
        return terms[0].sum(1), np.hstack([slopes.sum(-1).T, slopes[0] @ design]), hessian


def surface_of(fit: Fit) -> FactorSurface:
    assert isinstance(fit.surface, FactorSurface)
    return fit.surface


def fit_accelerated(
    evidence: Evidence, strata: Strata, structure: Structure, slopes: Array, like: Fit | None = None
) -> Fit | None:
    """The search starts from another family's fit, if any, and else from the coefficients `slopes`."""
    age, size = typical_failure_age(evidence), structure.size
    level = min(evidence.failures * age / max(evidence.unit_time, age * 1e-9), 0.6)
    surface = FactorSurface(evidence, Stretched(structure, np.ones(1), level), strata)
    plain = np.r_[np.log(age), np.zeros(size - 1 + len(slopes))]
    start = np.r_[plain[:size], slopes]
    if like:
        kept = min(structure.distributions[0].size, like.model.structure.distributions[0].size)
        start[:kept], start[size:] = like.peak[:kept], like.peak[-len(slopes) :]
    trials = np.tile(start, (len(_STEEPNESSES) if structure.distributions[0].size > 1 else 1, 1))
    if len(trials) > 1:
        trials[:, 1] += _STEEPNESSES
    trials = np.vstack([trials, plain])
    trials = trials[np.argsort(-np.nan_to_num(surface(trials), nan=-np.inf), kind="stable")]
    fit = climb(surface, trials[:1]) or climb(surface, trials[1:])
    if fit is None:
        return None
    return replace(fit, dispersion=strata.dispersion(surface.coordinates, surface.lives(fit.peak), fit.peak[1:size]))


def log_likelihood_on(fit: Fit, strata: Strata) -> float:
    """That of the rows themselves, for a fit to condensed ones."""
    return float(replace(surface_of(fit), strata=strata)(fit.peak))


def common_shape_p_value(groups: Sequence[Evidence], structure: Structure) -> float | None:
    """Of the test that the groups, each fitted alone, have the same log steepness."""
    tried = (fit_single(each, structure) for each in groups if each.failures >= _FAILURES_FOR_A_SHAPE)
    if len(fits := [fit for fit in tried if fit]) < 2:
        return None
    shapes, weights = np.array([(fit.peak[1], 1 / (fit.spread[1, 1] * fit.dispersion)) for fit in fits]).T
    return float(chdtrc(len(fits) - 1, weights @ (shapes - np.average(shapes, weights=weights)) ** 2))
