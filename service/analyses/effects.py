"""The three effects of an adaptive forecast, as a user reads them."""

import numpy as np

from schemas.common import Estimate
from schemas.forecast import AgeEffect, CalendarEffect, Effects, VintageEffect
from service.analyses.estimates import estimates
from service.analyses.forecasters import Forecaster
from service.core.adaptive.forecast import MOST_EFFECT
from service.core.arrays import Array
from service.core.forecast.paths import tail_rank
from service.core.life.bounds import Bounded
from service.core.periods import FIT_HOURS


def describe_effects(forecaster: Forecaster, horizon: int, confidence: float) -> Effects | None:
    """Vintages and periods are relative to their own average so far, and the rate by age is at both averages."""
    if forecaster.blend is None or forecaster.effects is None:
        return None
    rates, design, fleet = forecaster.blend.likelier, forecaster.blend.likelier.design, forecaster.fleet
    drawn = forecaster.effects(horizon, forecaster.paths(horizon))
    vintage = drawn.vintage
    weights = rates.exposure / max(rates.exposure.sum(), 1e-300)
    usual_vintage, usual_period = weights.sum(1) @ vintage, weights.sum(0) @ drawn.calendar[: fleet.periods]
    lags = len(drawn.age)
    served = fleet.rules.time_in_service(lags) > 0
    age = drawn.age + usual_vintage + usual_period

    def summary(paths: Array, factor: float = 1.0) -> list[Estimate]:
        ordered, tail = np.sort(paths.astype(np.float32)), tail_rank(paths.shape[1], confidence)
        middle = ordered[:, paths.shape[1] // 2 - 1 :][:, :2].mean(1)
        bounded = Bounded(middle, ordered[:, tail], ordered[:, -1 - tail])
        return estimates(bounded.map(lambda logs: np.exp(np.minimum(logs, MOST_EFFECT, dtype=float)) * factor))

    by_age = zip(np.flatnonzero(served).tolist(), summary(age[served], FIT_HOURS / fleet.period_hours), strict=True)
    by_vintage = (
        [] if design.totals_only else zip(fleet.shipped_at.tolist(), summary(vintage - usual_vintage), strict=True)
    )
    return Effects(
        age=[AgeEffect(age=max(lag - fleet.rules.install_delay, 0), rate_fit=rate) for lag, rate in by_age],
        vintage=[VintageEffect(shipped=fleet.label(at), ratio=ratio) for at, ratio in by_vintage],
        calendar=[
            CalendarEffect(period=fleet.label(at), ratio=ratio)
            for at, ratio in enumerate(summary(drawn.calendar - usual_period))
        ],
    )
