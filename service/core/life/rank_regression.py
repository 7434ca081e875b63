"""Rank regression: the line through the probability plot, with age as the dependent variable."""

import numpy as np

from service.core.life.evidence import Nonparametric
from service.core.life.fitting import Fit
from service.core.numerics.arrays import Array, joined, thin
from service.core.numerics.optimise import maximise

_MOST_POINTS = 5000


def plotting_positions(observed: Nonparametric, most: int | None = None) -> tuple[Array, Array, Array]:
    """Ages, failed shares and weights, of at most `most` points evenly spread.

    Exact failures get Johnson's adjusted ranks and Bernard's median, (rank − 0.3) / (n + 0.4), one point each.
    Grouped ones get the nonparametric estimate at the end of their interval, weighted by their number.
    """
    if not observed.is_step:
        keep = np.flatnonzero((observed.failures > 1e-6) & (observed.failed_share < 1 - 1e-9))
        keep = keep[thin(len(keep), most or len(keep))]
        return observed.ages[keep], observed.failed_share[keep], observed.failures[keep]
    failures, at_risk = observed.failures, observed.at_risk
    through = np.cumsum(failures)
    nth = thin(int(through[-1]), _MOST_POINTS) + 1
    nth = nth[thin(len(nth), most or len(nth))]
    tie = np.searchsorted(through, nth)
    before = joined(1, np.cumprod(1 - failures / (at_risk + 1)))[tie]
    surviving = before * (1 - (nth - (through - failures)[tie]) / (at_risk[tie] + 1))
    units = (at_risk + through - failures).max()
    return observed.ages[tie], ((units + 1) * (1 - surviving) - 0.3) / (units + 0.4), np.ones(len(nth))


def regress_ranks(fit: Fit, observed: Nonparametric, start: float = 0.0) -> Fit | None:
    """Move a single distribution's estimate to the rank-regression line. None where too few points set one.

    `observed` is of the units that survive the age `start`.
    """
    if not len(observed.ages):
        return None
    ages, shares, weights = plotting_positions(observed)
    coordinates = fit.surface.coordinates
    distribution = coordinates.structure.distributions[0]
    if len(np.unique(ages)) < distribution.size:
        return None
    levels = -np.log1p(-shares)

    def axis(at: Array) -> Array:
        return np.log(at) if distribution.plotted_on_log_age else np.asarray(at / coordinates.reference_ages[0])

    def closeness(points: Array, problems: Array) -> Array:
        model = coordinates.model(points)
        line = distribution.age_at(levels + model.cumulative_hazard(np.array([start])), *model.parameters(0))
        return np.asarray(-((axis(line) - axis(ages)) ** 2) @ weights / weights.sum())

    found = maximise(closeness, fit.peak[None], tolerance=1e-15)
    return fit.moved_to(found.points[0], float(-found.values[0] * weights.sum())) if found.converged[0] else None
