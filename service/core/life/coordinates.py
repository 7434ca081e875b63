"""The coordinates in which models are searched and drawn: each part's level at a reference age, and its steepness.

Under heavy censoring, shape and scale lie along a thin curved ridge. These coordinates straighten it.
"""

from dataclasses import dataclass

import numpy as np

from service.core.life.model import LifeModel, Structure
from service.core.numerics.arrays import Array
from service.core.numerics.optimise import jacobian

_TRIAL_LEVELS = np.exp(np.arange(-24, 2.1, 0.25))


@dataclass(frozen=True)
class Coordinates:
    structure: Structure
    reference_ages: Array  # (..., parts)

    def values(self, points: Array) -> Array:
        values = np.array(points)
        for i, (distribution, where) in enumerate(zip(self.structure.distributions, self.structure.parts, strict=True)):
            level, *steepness = (points[..., j] for j in range(where.start, where.stop))
            parameters = distribution.through(self.reference_ages[..., i], np.exp(level), *steepness)
            for j, parameter in enumerate(parameters, start=where.start):
                values[..., j] = parameter
        return values

    def points(self, values: Array) -> Array:
        points = np.array(values)
        for i, (distribution, where) in enumerate(zip(self.structure.distributions, self.structure.parts, strict=True)):
            arguments = [self.reference_ages[..., i], *(values[..., j] for j in range(where.start, where.stop))]
            points[..., where.start] = np.log(distribution.cumulative_hazard(*arguments))
            if distribution.log_steepness:
                points[..., where.start + 1] = distribution.log_steepness(*arguments)
        return points

    def model(self, points: Array) -> LifeModel:
        return LifeModel(self.structure, self.values(points))


def best_known_coordinates(model: LifeModel, covariance: Array) -> Coordinates:
    """Coordinates whose reference ages are those at which the covariance pins each part's level down best."""
    references = []
    for i, (distribution, where) in enumerate(zip(model.structure.distributions, model.structure.parts, strict=True)):
        ages = distribution.age_at(_TRIAL_LEVELS, *model.parameters(i))
        ages = ages[(ages > 0) & np.isfinite(ages)]
        if not len(ages):
            references.append(1.0)
            continue

        def log_levels(values: Array, i: int = i, ages: Array = ages) -> Array:
            return np.log(model.structure.distributions[i].cumulative_hazard(ages, *values.T[..., None]))

        slopes = jacobian(log_levels, model.values[where])
        variances = np.einsum("ni,ij,nj->n", slopes, covariance[where, where], slopes)
        if distribution.size == 1:  # equal at every age but for rounding, which must not decide
            variances = np.abs(np.log(_TRIAL_LEVELS[: len(ages)]))
        references.append(ages[np.nan_to_num(variances, nan=np.inf).argmin()])
    return Coordinates(model.structure, np.array(references))


def _excess_of_sum(variances: Array) -> Array:
    """A level drawn evenly in its logarithm is too high on average, by half its variance. In a sum of many rare modes
    that excess stays while the scatter averages out, so each keeps only the excess of all their failures as one."""
    variances = np.clip(variances, 1e-12, 2)
    return np.asarray((variances - 1 / (1 / variances).sum()) / 2)


def draw_models(model: LifeModel, covariance: Array, normals: Array) -> LifeModel:
    """A batch of plausible models, one for each row of standard normal numbers."""
    coordinates = best_known_coordinates(model, covariance)
    slopes = jacobian(coordinates.points, model.values)
    variances, axes = np.linalg.eigh(np.nan_to_num(slopes @ covariance @ slopes.T, posinf=0, neginf=0))
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    points = coordinates.points(model.values) + np.clip(normals @ root, -12, 12)
    if model.structure.competing:
        levels = [part.start for part in model.structure.parts]
        points[:, levels] -= _excess_of_sum((root**2).sum(0)[levels])
    values = coordinates.values(points)
    return LifeModel(model.structure, np.where(np.isfinite(values), values, model.values), model.time_scale)
