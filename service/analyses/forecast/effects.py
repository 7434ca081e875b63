"""The three effects of an adaptive forecast, as a user reads them."""

import numpy as np

from schemas.common import Estimate
from schemas.forecast import AgeEffect, CalendarEffect, Effects, VintageEffect
from service.analyses.common.estimates import estimates
from service.analyses.forecast.forecaster import Forecaster
from service.core.adaptive.effects import against_averages, bound_effect
from service.core.numerics.arrays import Array
from service.core.periods import FIT_HOURS


def describe_effects(forecaster: Forecaster, horizon: int, confidence: float) -> Effects | None:
    """Vintages and periods are relative to their own average so far, and the rate by age is at both averages."""
    if forecaster.adaptive_fit is None or forecaster.draw is None:
        return None
    rates, fleet = forecaster.adaptive_fit.likelier, forecaster.fleet
    drawn = against_averages(forecaster.draw(horizon, forecaster.paths(horizon), False), rates)
    served = fleet.rules.time_in_service(len(drawn.age)) > 0

    def summary(paths: Array, multiplier: float = 1.0) -> list[Estimate]:
        return estimates(bound_effect(paths, confidence).times(multiplier))

    rates_fit = summary(drawn.age[served], FIT_HOURS / fleet.period_hours)
    by_age = zip(np.flatnonzero(served).tolist(), rates_fit, strict=True)
    by_vintage = [] if rates.design.totals_only else zip(fleet.shipped_at.tolist(), summary(drawn.vintage), strict=True)
    return Effects(
        age=[AgeEffect(age=max(lag - fleet.rules.install_delay, 0), rate_fit=rate) for lag, rate in by_age],
        vintage=[VintageEffect(shipped=fleet.label(at), ratio=ratio) for at, ratio in by_vintage],
        calendar=[
            CalendarEffect(period=fleet.label(at), ratio=ratio) for at, ratio in enumerate(summary(drawn.calendar))
        ],
    )
