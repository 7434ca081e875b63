"""Whether a fitted model's hazard follows the data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from service.core.life.fitting import Fit
from service.core.life.model import LifeModel
from service.core.numerics.arrays import Array, weighted_quantiles
from service.core.numerics.optimise import differentiate

_MOST_BANDS = 6
_FAILURES_A_BAND = 8


@dataclass(frozen=True)
class Misfit:
    p_value: float
    largest: float  # the greatest relative error of the hazard in any band of ages

    @property
    def matters(self) -> bool:
        """With a million failures every misfit is significant, so it must be large as well."""
        return self.p_value < 0.01 and self.largest > 0.1


@dataclass(frozen=True)
class _Banded:
    """A model whose hazard is multiplied by exp(shift) in each band of ages."""

    model: LifeModel
    edges: Array
    shifts: Array

    def cumulative_hazard(self, ages: Array) -> Array:
        floors = np.r_[0, self.model.cumulative_hazard(self.edges)][:, None]
        within = np.clip(self.model.cumulative_hazard(ages), floors, np.vstack([floors[1:], np.inf])) - floors
        return np.asarray(np.exp(self.shifts) @ within)

    def log_hazard(self, ages: Array) -> Array:
        return np.asarray(self.model.log_hazard(ages) + self.shifts[..., np.searchsorted(self.edges, ages)])


def measure_misfit(fit: Fit) -> Misfit | None:
    """The score test for a separate level in each band of ages: on exact ages, Σ (observed − expected)² / expected."""
    evidence = fit.surface.evidence
    ages, counts = evidence.failure_ages
    bands = int(min(_MOST_BANDS, evidence.failures // _FAILURES_A_BAND))
    edges = np.unique(weighted_quantiles(ages, counts, np.arange(1, bands) / max(bands, 1)))
    edges = edges[edges < ages[-1]]
    if len(edges) < len(fit.peak):
        return None
    model = fit.surface.coordinates.model(fit.peak)
    _, score, information = differentiate(
        lambda shifts, _: evidence.log_likelihood(_Banded(model, edges, shifts)),
        np.zeros((1, len(edges) + 1)),
        np.zeros(1),
    )
    shifts = np.linalg.pinv(information[0], 1e-6, hermitian=True) @ score[0]
    statistic = abs(shifts @ score[0]) / fit.dispersion
    return Misfit(float(chdtrc(len(edges), statistic)), float(np.abs(shifts).max()))
