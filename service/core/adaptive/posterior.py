"""Laplace approximations of the effects, one for each volatility, weighted by their evidence."""

from collections.abc import Callable, Mapping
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
    gain: float  # in log density, from the expansion's point to this one

    def penalty(self, point: Array) -> float:
        return float((point - self.prior_means) ** 2 @ (0.5 / self.prior_variances))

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


FindPeak = Callable[[Array, Expansion], Peak]  # given the variances by source, and where to start


def peak_of_expansion(belief: Belief, variances: Array, near: Expansion) -> Peak:
    """One step of Newton's method, which is exact where the log-likelihood is quadratic."""
    means, spread = belief.means, belief.spread(variances)
    precision = near.information.copy()
    precision.ravel()[:: len(means) + 1] += 1 / spread
    cholesky, failed = lapack.dpotrf(precision.T, lower=True, overwrite_a=True)
    if failed:
        raise _no_maximum()
    gradient = near.gradient - (near.point - means) / spread
    step = lapack.dpotrs(cholesky, gradient, lower=True)[0]
    gain = step @ gradient / 2
    height = near.value - (near.point - means) ** 2 @ (0.5 / spread)
    log_evidence = height + gain - np.log(cholesky.diagonal()).sum() - np.log(spread).sum() / 2
    return Peak(variances, means, spread, near.point + step, cholesky, float(log_evidence), near, float(gain))


def find_peak(likelihood: Likelihood, variances: Array, near: Expansion, belief: Belief | None = None) -> Peak:
    """Newton's method. It stops once the expansion is accurate as far as its own peak."""
    belief = belief or likelihood.design.belief
    for _ in range(300):
        peak = peak_of_expansion(belief, variances, near)
        step = peak.point - near.point
        moves = np.abs(likelihood.log_rates(step))
        farthest = moves.max(initial=0)
        if peak.gain < 0.005 or (farthest < 0.5 and near.expected @ (moves * moves * moves) < 0.5):
            return peak
        step *= min(1, 4 / max(farthest, 1e-9))
        height = near.value - peak.penalty(near.point)
        for _ in range(30):
            if likelihood.value(near.point + step) - peak.penalty(near.point + step) >= height - 1e-12 * abs(height):
                break
            step *= 0.4
        near = likelihood.expand(near.point + step)
    raise _no_maximum()


def _no_maximum() -> Refusal:
    message = "No rates could be found that explain these returns. Check them with /screen-data."
    return Refusal("no_maximum", "returns", message)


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


def surprise(variances: Array, usual: Array, weight: Array | float = priors.PRIOR_OBSERVATIONS) -> float:
    """What learnt variances cost in log evidence, for being unlike the usual ones."""
    ratios = variances / usual
    return float((weight / 2 * (np.log(ratios) + 1 / ratios - 1)).sum())


def _fit_volatility(find: FindPeak, belief: Belief, usual: Array, near: Expansion) -> tuple[Peak, float]:
    peak = find(usual.copy(), near)
    if discarding_rises(peak.point, peak.posterior_variances):
        usual[priors.Source.DISCARD] *= priors.RULED_OUT**2
        peak = find(usual, peak.expansion)
    for _ in range(3):
        learnt = DataEstimate.at_peak(belief, peak).learn_variances(peak.variances, usual)
        change = np.abs(np.log(learnt / peak.variances)).max()
        if change > 0.25:
            peak = find(learnt, peak.expansion)
        if change < 1.5:
            break
    return peak, peak.log_evidence - surprise(peak.variances, usual)


def mix_volatilities(
    find: FindPeak,
    belief: Belief,
    usual_of: Callable[[priors.Volatility], Array],
    near: Expansion,
    kinds: Mapping[str, priors.Volatility],
) -> tuple[list[Peak], Array, float]:
    """The peaks that matter, their weights, and the log evidence of all together."""
    peaks: dict[str, Peak] = {}
    evidence: dict[str, float] = {}
    for name, volatility in kinds.items():
        if volatility.like is not None:
            if evidence.get(volatility.like, -np.inf) < max(evidence.values()) - HOPELESS:
                continue
            near = peaks[volatility.like].expansion
        peaks[name], found = _fit_volatility(find, belief, usual_of(volatility), near)
        evidence[name] = found + np.log(volatility.weight)
    best = max(evidence.values())
    odds = np.exp(np.array(list(evidence.values())) - best)
    return list(peaks.values()), odds / odds.sum(), float(best + np.log(odds.sum()))
