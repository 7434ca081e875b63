"""Returns before service have a rate of their own, beside the forecast of those in service."""

from dataclasses import replace
from functools import cache

import numpy as np

from service.analyses.forecast.forecaster import Forecaster
from service.core.field.early import early_by_cell, early_chances
from service.core.field.fleet import Fleet
from service.core.forecast.paths import Expectations, Forecast
from service.core.numerics.streams import Stream, generator


def with_early_returns(in_service: Forecaster, whole: Fleet) -> Forecaster:
    """`in_service` was fitted to `whole` apart from its early returns."""
    if whole.early is None:
        return in_service
    chances, seen = early_chances(whole, whole.early), whole.early.sum()
    fleet = in_service.fleet
    fleet = replace(fleet, returns=fleet.returns + whole.early, actual=whole.actual, removals=whole.removals)

    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        forecast = in_service.simulate(periods, paths, covered)
        cells = early_by_cell(forecast.fleet, chances, fleet.periods + np.arange(periods))
        by_period, by_cohort, drawn = cells.sum(0), cells.sum(1), forecast.expected
        levels = generator(Stream.EARLY_RETURNS, fleet.seed).gamma(seen, 1 / seen, (len(drawn.by_period), 1))
        return replace(
            forecast,
            by_period=forecast.by_period + by_period,
            by_cohort=forecast.by_cohort + by_cohort,
            expected=Expectations(
                drawn.by_period + levels * by_period, drawn.by_cohort + levels * by_cohort, drawn.at_risk
            ),
        )

    cells = in_service.cells + early_by_cell(whole, chances, np.arange(whole.periods))
    return replace(in_service, fleet=fleet, simulate=cache(simulate), cells=cells)
