"""Plausible pairs of a life on the meter and a usage rate, as hazards of a claim by age."""

import numpy as np

from service.core.field.meter import ClaimAges, UsageRate
from service.core.field.meter_evidence import MeterEvidence
from service.core.forecast.from_model import paths_by_weight
from service.core.forecast.paths import balanced_normals
from service.core.life.model import Hazards, LifeModel
from service.core.life.ranking import Ranking
from service.core.numerics.arrays import Array

_BATCH = 50  # paths; each is evaluated at thousands of readings


def draw_points(peak: Array, covariance: Array, normals: Array) -> Array:
    return np.asarray(peak + np.clip(normals @ np.linalg.cholesky(covariance).T, -12, 12))


def in_batches(lives: LifeModel, rate: UsageRate, limit: float) -> list[Hazards]:
    """One life, or one rate, serves every path."""
    paths = max(len(lives.values), rate.log_median.size, rate.sigma.size)
    values = np.broadcast_to(lives.values, (paths, lives.values.shape[-1]))

    def part(each: Array, first: int) -> Array:
        return each[first : first + _BATCH] if each.ndim else each

    return [
        ClaimAges(
            LifeModel(lives.structure, part(values, i)), UsageRate(part(rate.log_median, i), part(rate.sigma, i)), limit
        )
        for i in range(0, paths, _BATCH)
    ]


def claims_by_weight(ranking: Ranking, evidence: MeterEvidence, paths: int, seed: int = 0) -> list[Hazards]:
    """The life and the rate are drawn together, as what the data leaves open in one it ties to the other."""
    drawn = []
    for fit, count in paths_by_weight(ranking, paths):
        normals = balanced_normals(count, len(fit.peak), seed)
        lives = fit.surface.coordinates.model(draw_points(fit.peak, fit.spread * fit.dispersion, normals))
        drawn += in_batches(lives, evidence.rate_of(lives), evidence.limit)
    return drawn
