"""Drawn effects, summed up for a reader."""

import numpy as np

from service.core.adaptive.draws import Effects
from service.core.adaptive.forecast import MOST_EFFECT
from service.core.adaptive.rates import Rates
from service.core.forecast.paths import tail_rank
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import Bounded


def against_averages(drawn: Effects, rates: Rates) -> Effects:
    """Vintages and periods relative to their own average so far, and ages at both averages."""
    weights = rates.exposure / max(rates.exposure.sum(), 1e-300)
    vintage, period = weights.sum(1) @ drawn.vintage, weights.sum(0) @ drawn.calendar[: weights.shape[1]]
    return Effects(drawn.age + vintage + period, drawn.vintage - vintage, drawn.calendar - period)


def bound_effect(paths: Array, confidence: float) -> Bounded:
    """The median and the bounds of each row of log effects, as multipliers."""
    ordered, tail = np.sort(paths.astype(np.float32)), tail_rank(paths.shape[1], confidence)
    middle = ordered[:, paths.shape[1] // 2 - 1 :][:, :2].mean(1)
    bounded = Bounded(middle, ordered[:, tail], ordered[:, -1 - tail])
    return bounded.map(lambda logs: np.exp(np.minimum(logs, MOST_EFFECT, dtype=float)))
