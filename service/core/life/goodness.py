"""Whether a fitted model's hazard follows the data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from service.core.life.fitting import Fit
from service.core.life.model import LifeModel
from service.core.life.observations import Observations
from service.core.numerics.arrays import Array, divide, joined, weighted_quantiles
from service.core.numerics.optimise import differentiate

_MOST_BANDS = 6
_FAILURES_A_BAND = 8
_LEAST_INFORMATION = 1e-6  # as a share of the most; a band with less has no say


@dataclass(frozen=True)
class Misfit:
    p_value: float
    largest: float  # the greatest relative error of the hazard in any band of ages

    @property
    def matters(self) -> bool:
        """With a million failures every misfit is significant, so it must be large as well."""
        return self.p_value < 0.01 and self.largest > 0.1


def _within_bands(levels: Array, at_edges: Array) -> Array:
    """(bands, ages): the part of each cumulative hazard that is gathered in each band."""
    floors, ceilings = joined(0, at_edges)[:, None], joined(at_edges, np.inf)[:, None]
    return np.asarray(np.minimum(np.maximum(levels, floors), ceilings) - floors)


@dataclass(frozen=True)
class _Banded:
    """A model whose hazard is multiplied by exp(shift) in each band of ages."""

    model: LifeModel
    edges: Array
    shifts: Array

    def cumulative_hazard(self, ages: Array) -> Array:
        within = _within_bands(self.model.cumulative_hazard(ages), self.model.cumulative_hazard(self.edges))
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
    if isinstance(evidence, Observations) and not len(evidence.interval_ends):
        survived, weights = evidence.survived
        levels = model.cumulative_hazard(joined(edges, survived))
        expected = _within_bands(levels[len(edges) :], levels[: len(edges)]) @ weights
        score = np.bincount(np.searchsorted(edges, ages), counts, len(expected)) - expected
        shifts = divide(score, expected * (expected > _LEAST_INFORMATION * expected.max()))
    else:
        _, (score,), (information,) = differentiate(
            lambda shifts, _: evidence.log_likelihood(_Banded(model, edges, shifts)),
            np.zeros((1, len(edges) + 1)),
            np.zeros(1),
        )
        shifts = np.linalg.pinv(information, _LEAST_INFORMATION, hermitian=True) @ score
    statistic = abs(shifts @ score) / fit.dispersion
    return Misfit(float(chdtrc(len(edges), statistic)), float(np.abs(shifts).max()))
