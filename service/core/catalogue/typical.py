"""What is typical of like fleets, measured so that no one of them decides it, however large or odd."""

from collections.abc import Sequence

import numpy as np

from service.core.adaptive.posterior import DataEstimate, surprise
from service.core.adaptive.priors import AGE_SOURCES, PRIOR_OBSERVATIONS, Belief, Source, Volatility
from service.core.catalogue.member import OWN_DEVIATIONS, OWN_WEIGHTS
from service.core.numerics.arrays import Array, divide, weighted_quantiles

HALF_VOICE = 10  # expected returns, with which a fleet counts for half of a large one
ODD = 16  # a fleet whose variance is so many times the typical one counts for half, and an odder one for far less
WIDE_LEVELS = 0.5  # a deviation past which levels differ so much that few are odd, and the tails grow lighter
SILENT = 1 / 20  # of the median rate
MEASURED = 3  # returns that measure a rate, and fleets that measure a median
STEPS = 10
# A wild kind is not needed, as deviations are readily learnt upwards.
KINDS = {
    "usual": Volatility(1.0, 0.6, None),
    "calm": Volatility(0.3, 0.04, "usual"),
    "textbook": Volatility(0.05, 0.16, "usual"),
    "calm, with a shape": Volatility(0.3, 0.04, "usual", has_shape=True),
    "textbook, with a shape": Volatility(0.05, 0.16, "usual", has_shape=True),
}
LEVEL = len(Source)


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return float(weighted_quantiles(values[order], weights[order], np.array([0.5 + 1e-9]))[0])


def is_silent(returns: Array, time: Array) -> Array:
    """Fleets that all but never come back, such as cables, are another kind of goods, unless most fleets are so."""
    is_measured = returns >= MEASURED
    if is_measured.sum() < MEASURED:
        return np.zeros(len(returns), dtype=bool)
    silent = (returns + MEASURED) / time < SILENT * np.median((returns / time)[is_measured])
    return np.asarray(silent & (silent.sum() <= 2 * (~silent).sum()))


def typical_log_rate(returns: Array, time: Array) -> tuple[float, Array]:
    """The median fleet's, and each fleet's weight in it. Those that are too small to tell count for little."""
    logs, counts = np.log((returns + 0.5) / time), ~is_silent(returns, time)
    centre = float(np.median(logs[counts]))
    for _ in range(3):
        expected = time * np.exp(centre)
        weights = counts * expected / (expected + HALF_VOICE)
        centre = weighted_median(logs, weights)
    return centre, weights


def typical_variances(estimates: Sequence[DataEstimate], start: Array, *, from_totals: bool) -> Array:
    """Of a fleet's own terms. Calm and troubled catalogues are mixed by their evidence, as a lone fleet's kinds are.

    In totals, the terms stand in for each other, so that each one's evidence of calm means little.
    """
    together = _together(estimates)
    firsts = np.cumsum([0, *(len(each.pull) for each in estimates[:-1])])
    voices = _voices(together, firsts, start)
    voiced = together.belief.loadings * np.repeat(voices, [len(each.pull) for each in estimates], 0)
    learnt, evidence = [], []
    for kind in [KINDS["usual"]] if from_totals else KINDS.values():
        usual = (kind.scale * OWN_DEVIATIONS) ** 2
        unscaled = [*AGE_SOURCES, *range(LEVEL, len(usual))] if kind.has_shape else [LEVEL]
        usual[unscaled] = OWN_DEVIATIONS[unscaled] ** 2  # steady products' levels can differ as much as any
        variances = start
        for _ in range(STEPS):
            damping = 1 / (1 + together.precision * together.belief.spread(variances))
            squares = variances**2 * ((together.pull * damping) ** 2 @ voiced)
            freedom = variances * ((together.precision * damping) @ voiced)
            variances = (OWN_WEIGHTS * usual + squares) / (OWN_WEIGHTS + freedom)
            variances = np.minimum(variances, 9)
        learnt.append(np.sqrt(variances))
        fit = np.add.reduceat(_log_evidence(together, variances), firsts) @ voices.min(1)
        evidence.append(fit - surprise(variances, usual, OWN_WEIGHTS) + np.log(kind.weight))
    odds = np.exp(np.array(evidence) - max(evidence))
    return np.asarray((odds @ learnt / odds.sum()) ** 2)


def own_variances(estimate: DataEstimate, start: Array, typical: Array) -> Array:
    """One fleet's. Learning them gives its terms heavy tails, so that an odd fleet is not pulled to the others."""
    weights = np.full(len(typical), float(PRIOR_OBSERVATIONS))
    weights[LEVEL] *= 1 + typical[LEVEL] / WIDE_LEVELS**2
    return estimate.learn_variances(start, typical, weights)


def _together(estimates: Sequence[DataEstimate]) -> DataEstimate:
    beliefs = [(each.belief.means, each.belief.fixed, each.belief.loadings) for each in estimates]
    belief = Belief(*map(np.concatenate, zip(*beliefs, strict=True)))
    precision = np.concatenate([each.precision for each in estimates])
    return DataEstimate(belief, precision, np.concatenate([each.pull for each in estimates]))


def _shown(together: DataEstimate, firsts: Array, variances: Array) -> tuple[Array, Array]:
    """By fleet and source: the sum of its squared terms, and their degrees of freedom (Fellner and Schall)."""
    damping = 1 / (1 + together.precision * together.belief.spread(variances))
    loadings = together.belief.loadings
    squares = np.add.reduceat(loadings * ((together.pull * damping) ** 2)[:, None], firsts)
    freedom = np.add.reduceat(loadings * (together.precision * damping)[:, None], firsts)
    return variances**2 * squares, variances * freedom


def _voices(together: DataEstimate, firsts: Array, variances: Array) -> Array:
    squares, freedom = _shown(together, firsts, variances)
    oddness = divide(squares, variances * freedom)
    return np.asarray(1 / (1 + (oddness / ODD) ** 2))


def _log_evidence(together: DataEstimate, variances: Array) -> Array:
    """By coefficient, up to what the variances do not change."""
    spread = together.belief.spread(variances)
    widening = 1 + together.precision * spread
    return np.asarray((together.pull**2 * spread / widening - np.log(widening)) / 2)
