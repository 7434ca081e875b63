"""/predict-returns."""

from schemas.forecast import (
    CohortForecast,
    Cost,
    ForecastRequest,
    ForecastResponse,
    ForecastRow,
    SparesPolicy,
    Stock,
)
from service.analyses.common.estimates import estimates
from service.analyses.fleet.build import read_fleet
from service.analyses.fleet.history import describe_basis, describe_history
from service.analyses.forecast.effects import describe_effects
from service.analyses.forecast.forecasters import Forecaster, choose_forecaster
from service.base.limits import check_horizon
from service.base.notices import Notices
from service.core.field.fleet import Fleet
from service.core.forecast.paths import Forecast, from_paths, trimmed_mean
from service.core.forecast.spares import spare_stock

TRIMMED_SHARE = 0.01  # of the paths, at each end


def predict_returns(request: ForecastRequest) -> ForecastResponse:
    """Forecast returns by period, with the reserve and the spares that they need. By default the rate follows age,
    vintage and calendar, and the prediction intervals carry the uncertainty of all three and counting noise."""
    notices, horizon, confidence = Notices(), request.horizon, request.confidence
    check_horizon(horizon, "horizon")
    check_horizon(request.spares.turnaround if request.spares else 0, "spares.turnaround")
    fleet = read_fleet(request, notices, request.planned_shipments)
    forecaster = choose_forecaster(fleet, request, notices)
    central, spread = forecaster.run(horizon), forecaster.run(horizon, (1 - confidence) / 2)
    rows = _describe_periods(fleet, central, spread, confidence)
    price = request.cost_per_return
    return ForecastResponse(
        total=rows[-1].cumulative,
        forecast=rows,
        cost=None if price is None else _describe_cost(rows[-1], central, price),
        spares=request.spares and _describe_spares(forecaster, request.reach, request.spares),
        history=describe_history(fleet, central.fitted),
        cohorts=_describe_cohorts(fleet, central, spread, confidence),
        effects=describe_effects(forecaster, horizon, confidence),
        prior_weight=forecaster.blend.prior_weight if forecaster.blend and request.prior else None,
        model=forecaster.model,
        basis=describe_basis(fleet, "model" if request.model else request.method),
        confidence=confidence,
        warnings=notices.all(),
    )


def _describe_periods(fleet: Fleet, central: Forecast, spread: Forecast, confidence: float) -> list[ForecastRow]:
    each = estimates(from_paths(central.by_period, spread.period_counts, confidence))
    running = estimates(from_paths(central.by_period.cumsum(), spread.period_counts.cumsum(1), confidence))
    return [
        ForecastRow(period=fleet.label(fleet.periods + i), returns=returns, cumulative=running[i])
        for i, returns in enumerate(each)
    ]


def _describe_cohorts(fleet: Fleet, central: Forecast, spread: Forecast, confidence: float) -> list[CohortForecast]:
    returns = estimates(from_paths(central.by_cohort, spread.cohort_counts, confidence))
    rows = zip(fleet.shipped_at.tolist(), fleet.units.tolist(), central.survivors.tolist(), returns, strict=True)
    return [
        CohortForecast(shipped=fleet.label(at), units=units, planned=at >= fleet.periods, survivors=left, returns=total)
        for at, units, left, total in rows
    ]


def _describe_cost(last: ForecastRow, forecast: Forecast, price: float) -> Cost:
    priced = {name: returns * price for name, returns in last.cumulative}
    return Cost(**priced, trimmed_mean=trimmed_mean(forecast.period_counts.sum(1), TRIMMED_SHARE) * price)


def _describe_spares(forecaster: Forecaster, reach: int, policy: SparesPolicy) -> list[Stock]:

    counts = forecaster.run(reach, 1 - policy.service_level).period_counts
    stocks, fleet = spare_stock(counts, policy.turnaround, policy.service_level), forecaster.fleet
    return [Stock(period=fleet.label(fleet.periods + i), stock=int(stock)) for i, stock in enumerate(stocks)]
