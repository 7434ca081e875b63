"""Maximum-likelihood fits of a life model to any evidence."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from service.core.distributions import EXPONENTIAL, WEIBULL
from service.core.life.coordinates import Coordinates
from service.core.life.evidence import Evidence, batch_rows
from service.core.life.model import LifeModel, Structure
from service.core.life.observations import Observations
from service.core.life.weibull_search import search_weibull
from service.core.numerics.arrays import Array, weighted_quantiles
from service.core.numerics.optimise import differentiate, jacobian, maximise

# A coordinate is a logarithm. With more variance than this, the search ended on a plateau, not on a peak.
MOST_VARIANCE = 2000.0
MOST_LOG_STEEPNESS = 15.0


@dataclass(frozen=True)
class Surface:
    """The log-likelihood as a function of search coordinates."""

    evidence: Evidence
    coordinates: Coordinates

    def __call__(self, points: Array, problems: Array | None = None) -> Array:
        rows = batch_rows(self.evidence.cost)
        flat = points.reshape(-1, points.shape[-1])
        if len(flat) <= rows:
            return self.evidence.log_likelihood(self.coordinates.model(points))
        pieces = [self(flat[i : i + rows]) for i in range(0, len(flat), rows)]
        return np.concatenate(pieces).reshape(points.shape[:-1])


@dataclass(frozen=True)
class _WeibullSurface(Surface):
    """In closed form, for a Weibull on exact and right-censored ages."""

    evidence: Observations

    @cached_property
    def _terms(self) -> tuple[Array, float, float]:
        """Each age's logarithm from the reference age; and over the failures, the sums of that and of ln(age)."""
        failed, reference = self.evidence.failed, self.coordinates.reference_ages[0]
        x = np.log(self.evidence.survived[0]) - np.log(reference)
        return x, float(x[: len(failed.ages)] @ failed.counts), float(np.log(failed.ages) @ failed.counts)

    def __call__(self, points: Array, problems: Array | None = None) -> Array:
        x, failed_x, failed_logs = self._terms
        if points.size // 2 > batch_rows(len(x)):
            return super().__call__(points)
        level, log_shape = points[..., 0], points[..., 1]
        shape = np.exp(log_shape)
        expected = np.exp(level) * (np.exp(shape[..., None] * x) @ self.evidence.survived[1])
        return np.asarray(self.evidence.failures * (level + log_shape) + shape * failed_x - failed_logs - expected)


@dataclass(frozen=True)
class Fit:
    surface: Surface
    peak: Array  # of the likelihood, in search coordinates
    spread: Array  # the covariance there
    estimate: Array  # the peak, unless another estimator chose it
    log_likelihood: float  # at the estimate
    dispersion: float = 1.0
    sum_of_squares: float | None = None

    @cached_property
    def model(self) -> LifeModel:
        return self.surface.coordinates.model(self.estimate)

    @cached_property
    def covariance(self) -> Array:
        """Of the model's values. An estimate away from the peak is less certain by that distance."""
        off = self.estimate - self.peak
        slopes = jacobian(self.surface.coordinates.values, self.estimate)
        covariance = slopes @ (self.spread * self.dispersion + np.outer(off, off)) @ slopes.T
        return np.asarray((covariance + covariance.T) / 2)

    @property
    def estimate_p_value(self) -> float:
        """Of the likelihood-ratio test of the estimate against the peak."""
        drop = max(float(self.surface(self.peak) - self.surface(self.estimate)), 0)
        return float(chdtrc(1, 2 * drop / self.dispersion))

    def bic(self, dispersion: float = 1.0) -> float:
        """Failures, not units, are the sample size; at least two, so that a parameter always costs something."""
        failures = max(self.surface.evidence.failures, 2)
        return float(-2 * self.log_likelihood / dispersion + len(self.peak) * np.log(failures))

    def moved_to(self, estimate: Array, sum_of_squares: float) -> "Fit | None":
        """None where that estimate could not have given the data."""
        moved = replace(
            self, estimate=estimate, log_likelihood=float(self.surface(estimate)), sum_of_squares=sum_of_squares
        )
        return moved if np.isfinite(moved.log_likelihood) and representable(moved.model) else None


def typical_failure_age(evidence: Evidence) -> float:
    ages, counts = evidence.failure_ages
    return float(np.exp(np.log(ages) @ counts / counts.sum()))


def representable(model: LifeModel) -> bool:
    """Whether every parameter can be written as a number."""
    names = [name for distribution in model.structure.distributions for name in distribution.parameter_names]
    logged = np.array([name != "mu" for name in names])
    return bool(np.isfinite(model.values).all() and (np.abs(model.values[: len(names)][logged]) < 600).all())


def finish(surface: Surface, peak: Array, value: float, information: Array) -> Fit | None:
    """The fit at a point where a search stopped, or None if that is no true maximum."""
    if not np.isfinite(value) or np.linalg.eigvalsh(information)[0] < 1 / MOST_VARIANCE:
        return None
    structure = surface.coordinates.structure
    steepness = [peak[part.start + 1] for part in structure.parts if part.stop - part.start > 1]
    model = surface.coordinates.model(peak)
    if np.any(np.abs(steepness) > MOST_LOG_STEEPNESS) or not representable(model):
        return None
    dispersion = surface.evidence.dispersion(model, structure.size)
    return Fit(surface, peak, np.linalg.inv(information), peak, float(value), dispersion)


def climb(surface: Surface, starts: Array, most_steps: int = 80) -> Fit | None:
    """The highest true maximum reached from any of the starts."""
    found = maximise(surface, starts, most_steps=most_steps)
    for i in np.argsort(-found.values, kind="stable"):
        if found.converged[i] and (fit := finish(surface, found.points[i], found.values[i], found.information[i])):
            return fit
    return None


def fit_single(evidence: Evidence, structure: Structure) -> Fit | None:
    """One distribution, with or without a step in its hazard. None where the likelihood has no finite maximum."""
    if not isinstance(evidence, Observations):
        return _search(evidence, structure)
    plain = not len(evidence.interval_ends) and not len(evidence.entered.ages)
    condensed = evidence.condensed()
    fit = (
        _plain_weibull(evidence, condensed)
        if plain and structure == Structure((WEIBULL,))
        else _search(condensed, structure)
    )
    return fit if fit is None or condensed is evidence else on_all_rows(fit, evidence)


def fit_pilot(evidence: Evidence) -> Fit | None:
    """A first idea of the life: a Weibull or, where that has no best fit, a constant rate."""
    return fit_single(evidence, Structure((WEIBULL,))) or fit_single(evidence, Structure((EXPONENTIAL,)))


def on_all_rows(fit: Fit, evidence: Evidence) -> Fit:
    """A fit to condensed observations, with the log-likelihood of the observations themselves."""
    return replace(fit, log_likelihood=float(evidence.log_likelihood(fit.model)))


def _plain_weibull(evidence: Observations, condensed: Observations) -> Fit | None:
    def search(rows: Observations, near: float | None = None) -> tuple[float, float] | None:
        ages, counts = rows.survived
        return search_weibull(ages, np.arange(len(ages)) < len(rows.failed.ages), counts, near)

    values = search(condensed)
    if condensed is not evidence:
        values = search(evidence, float(np.exp(values[0])) if values else None)
    if values is None:
        return None
    surface = _WeibullSurface(condensed, Coordinates(Structure((WEIBULL,)), np.array([typical_failure_age(evidence)])))
    peak = surface.coordinates.points(np.array(values))
    value, _, information = differentiate(surface, peak[None], np.zeros(1))
    return finish(surface, peak, value[0], information[0])


def _search(evidence: Evidence, structure: Structure) -> Fit | None:
    reference = typical_failure_age(evidence)
    surface = Surface(evidence, Coordinates(structure, np.array([reference])))
    level = np.log(min(evidence.failures * reference / max(evidence.unit_time, reference * 1e-9), 1.0))
    low, high = weighted_quantiles(*evidence.failure_ages, np.array([0.15, 0.85]))
    tight = np.log(2.5 / np.log(high / low)) if high > low else 0.0
    trials = np.zeros((4, structure.size))
    trials[:, 0] = level
    if structure.distributions[0].size > 1:
        trials[:, 1] = [0, -1.2, tight, 2 * tight]
    trials = trials[np.argsort(-np.nan_to_num(surface(trials), nan=-np.inf), kind="stable")]
    return climb(surface, trials[:1]) or climb(surface, trials[1:])
