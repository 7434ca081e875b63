"""Returns, their cost and the spares that they need, as a response has them."""

import math

import numpy as np

from schemas.forecast import Cost, ForecastOptions, ForecastRow, Stock
from service.analyses.common.estimates import estimates
from service.analyses.forecast.forecaster import Forecaster
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Amounts
from service.core.forecast.paths import Forecast, trimmed_mean
from service.core.forecast.spares import repair_pool, spare_stock
from service.core.forecast.unreported import period_levels
from service.core.numerics.arrays import Array
from service.core.numerics.streams import Stream, generator

TRIMMED_SHARE = 0.01  # of the paths, at each end


def describe_periods(returns: Amounts, fleet: Fleet, confidence: float) -> list[ForecastRow]:
    each, running = (estimates(amounts.bounded(confidence)) for amounts in (returns, returns.running()))
    return [
        ForecastRow(period=fleet.label(fleet.periods + i), returns=count, cumulative=running[i])
        for i, count in enumerate(each)
    ]


def describe_cost(cost: Amounts, confidence: float) -> Cost:
    [bounds] = estimates(cost.bounded(confidence))
    return Cost(**dict(bounds), trimmed_mean=trimmed_mean(cost.paths[:, 0], TRIMMED_SHARE))


def describe_spares(forecaster: Forecaster, options: ForecastOptions) -> list[Stock] | None:
    if (policy := options.spares) is None:
        return None
    fleet, forecast = forecaster.fleet, forecaster.run(options.reach, 1 - policy.service_level)
    counts, turnaround, level = forecast.period_counts, policy.turnaround, policy.service_level
    past = _recent_returns(forecaster, forecast, math.ceil(turnaround))
    rows = zip(
        spare_stock(counts, turnaround, level),
        repair_pool(past, counts[:, : options.horizon], turnaround, level),
        strict=True,
    )
    return [Stock(period=fleet.label(fleet.periods + i), stock=int(s), pool=int(p)) for i, (s, p) in enumerate(rows)]


def _recent_returns(forecaster: Forecaster, forecast: Forecast, periods: int) -> Array:
    """(paths, periods): those on record, and a draw of those that are not. Life data has none on record."""
    fleet = forecaster.fleet
    unrecorded = forecaster.cells.sum(0) * (1 - fleet.recorded) * period_levels(fleet, forecaster.fitted).mean
    known, unknown = (np.r_[np.zeros(periods), each][-periods:] for each in (fleet.actual, unrecorded))
    if fleet.shipped_at[0] < 0:
        unknown = np.full(periods, forecast.by_period[0])
    return np.asarray(
        known + generator(Stream.UNRECORDED_RETURNS).poisson(np.minimum(np.outer(forecast.levels, unknown), 1e17))
    )
