"""Laplace approximations of the effects, one for each volatility, weighted by their evidence."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from service.core.adaptive import priors
from service.core.adaptive.design import DISCARD_TERM
from service.core.adaptive.likelihood import Expansion, Likelihood
from service.core.adaptive.priors import Belief
from service.core.errors import Refusal
from service.core.numerics.arrays import Array

HOPELESS = 6.0  # past a volatility whose log evidence is this far behind, none is tried
RISE = 0.5  # in posterior deviations: a discard term this far above 0 is dropped


@dataclass(frozen=True)
class Peak:
    """The posterior's highest point, and the normal approximation around it."""

    variances: Array  # by source
    prior_means: Array  # by coefficient
    prior_variances: Array
    point: Array
    cholesky: Array  # lower triangular, of the posterior precision
    log_evidence: float
    expansion: Expansion

    @cached_property
    def root(self) -> Array:
        """The covariance is rootᵀ · root."""
        return np.asarray(lapack.dtrtri(self.cholesky, lower=True)[0])

    @cached_property
    def posterior_variances(self) -> Array:
        return np.asarray(np.einsum("ij,ij->j", self.root, self.root))

    @cached_property
    def share_from_data(self) -> float:
        """How much of what is known of the fleet's overall level comes from its returns."""
        row = self.expansion.information[0]
        return float(min(np.sum((self.root @ row) ** 2) / row[0], 1)) if row[0] > 0 else 0.0


def find_peak(likelihood: Likelihood, variances: Array, near: Expansion, belief: Belief | None = None) -> Peak:
    """Newton's method. It stops once the expansion is accurate as far as its own peak."""
    belief = belief or likelihood.design.belief
    means, spread = belief.means, belief.spread(variances)

    def penalty(point: Array) -> float:
        return float((point - means) ** 2 @ (0.5 / spread))

    for _ in range(300):
        precision = near.information.copy()
        precision.ravel()[:: len(means) + 1] += 1 / spread
        cholesky, failed = lapack.dpotrf(precision.T, lower=True, overwrite_a=True)
        if failed:
            break
        gradient = near.gradient - (near.point - means) / spread
        step = lapack.dpotrs(cholesky, gradient, lower=True)[0]
        height, gain, moves = near.value - penalty(near.point), step @ gradient / 2, np.abs(likelihood.log_rates(step))
        farthest = moves.max(initial=0)
        if gain < 0.005 or (farthest < 0.5 and near.expected @ (moves * moves * moves) < 0.5):
            log_evidence = height + gain - np.log(cholesky.diagonal()).sum() - np.log(spread).sum() / 2
            return Peak(variances, means, spread, near.point + step, cholesky, float(log_evidence), near)
        step *= min(1, 4 / max(farthest, 1e-9))
        for _ in range(30):
            if likelihood.value(near.point + step) - penalty(near.point + step) >= height - 1e-12 * abs(height):
                break
            step *= 0.4
        near = likelihood.expand(near.point + step)
    message = "No rates could be found that explain these returns. Check them with /screen-data."
    raise Refusal("no_maximum", "returns", message)


@dataclass(frozen=True)
class DataEstimate:
    """What the data alone says of each coefficient's distance from its prior mean."""

    belief: Belief
    precision: Array
    pull: Array

    @classmethod
    def of(cls, belief: Belief, distances: Array, prior_variances: Array, posterior_variances: Array) -> "DataEstimate":
        precision = np.maximum(1 / posterior_variances - 1 / prior_variances, 0)
        return cls(belief, precision, distances / posterior_variances)

    @classmethod
    def at_peak(cls, belief: Belief, peak: Peak) -> "DataEstimate":
        return cls.of(belief, peak.point - peak.prior_means, peak.prior_variances, peak.posterior_variances)

    def learn_variances(
        self, variances: Array, usual: Array, weight: Array | float = priors.PRIOR_OBSERVATIONS, steps: int = 4
    ) -> Array:
        """Fellner–Schall steps, cheap since the estimate is held fixed. `usual` counts as `weight` observations."""
        loadings = self.belief.loadings
        for _ in range(steps):
            damping = 1 / (1 + self.precision * self.belief.spread(variances))
            squares = variances**2 * ((self.pull * damping) ** 2 @ loadings)
            freedom = variances * ((self.precision * damping) @ loadings)
            variances = np.minimum((weight * usual + squares) / (weight + freedom), 9)
        return variances


def discarding_rises(point: Array, posterior_variances: Array) -> bool:
    """Discarding cannot explain a rise, so its term is then dropped."""
    return bool(point[DISCARD_TERM] > RISE * np.sqrt(posterior_variances[DISCARD_TERM]))


def _fit_volatility(likelihood: Likelihood, volatility: priors.Volatility, near: Expansion) -> tuple[Peak, float]:
    usual = likelihood.design.source_variances(volatility)
    peak = find_peak(likelihood, usual, near)
    if discarding_rises(peak.point, peak.posterior_variances):
        usual[priors.Source.DISCARD] *= priors.RULED_OUT**2
        peak = find_peak(likelihood, usual, peak.expansion)
    for _ in range(3):
        learnt = DataEstimate.at_peak(likelihood.design.belief, peak).learn_variances(peak.variances, usual)
        change = np.abs(np.log(learnt / peak.variances)).max()
        if change > 0.25:
            peak = find_peak(likelihood, learnt, peak.expansion)
        if change < 1.5:
            break
    ratios = peak.variances / usual
    surprise = priors.PRIOR_OBSERVATIONS / 2 * (np.log(ratios) + 1 / ratios - 1).sum()
    return peak, float(peak.log_evidence - surprise + np.log(volatility.weight))


def mix_volatilities(likelihood: Likelihood, near: Expansion) -> tuple[list[Peak], Array, float]:
    """The peaks that matter, their weights, and the log evidence of all together."""
    found: dict[str, tuple[Peak, float]] = {}
    for name, volatility in priors.VOLATILITIES.items():
        if volatility.like is not None:
            if (
                volatility.like not in found
                or found[volatility.like][1] < max(each for _, each in found.values()) - HOPELESS
            ):
                continue
            near = found[volatility.like][0].expansion
        found[name] = _fit_volatility(likelihood, volatility, near)
    peaks, evidence = zip(*found.values(), strict=True)
    odds = np.exp(np.array(evidence) - max(evidence))
    return list(peaks), odds / odds.sum(), float(max(evidence) + np.log(odds.sum()) + likelihood.constant)
