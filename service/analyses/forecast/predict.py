"""/predict-returns."""

from schemas.field_data import Basis
from schemas.forecast import CohortForecast, ForecastRequest, ForecastResponse
from schemas.reserve import Reserve
from service.analyses.common.estimates import estimates
from service.analyses.fleet.as_of import known_at
from service.analyses.fleet.build import observed_fleet, read_checked_rows
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.fleet.history import describe_basis, describe_history
from service.analyses.forecast.claims import remark_on_undated_settlement
from service.analyses.forecast.effects import describe_effects
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.forecasters import choose_forecaster
from service.analyses.forecast.from_lives import forecaster_from_lives
from service.analyses.forecast.learnt import describe_learnt
from service.analyses.forecast.outlook import describe_cost, describe_periods, describe_spares
from service.analyses.forecast.prices import price_of_one
from service.analyses.forecast.reserve import describe_reserve, has_reserve, require_reserve_inputs, run_off
from service.analyses.forecast.roll_forward import (
    forecaster_then,
    movements_since,
    position_of,
    read_last_close,
    roll_forward,
)
from service.base.notices import Notices
from service.core.errors import Refusal
from service.core.forecast.amounts import Price
from service.core.forecast.paths import from_paths
from service.core.periods import Period


def predict_returns(request: ForecastRequest) -> ForecastResponse:
    """Forecast returns by period, with the warranty reserve and the spares that they need. By default the rate follows
    age, vintage and calendar, and the prediction intervals carry the uncertainty of all three and counting noise."""
    notices, horizon, confidence = Notices(), request.horizon, request.confidence
    forecaster, rows, basis = _read(request, notices)
    fleet, returns = forecaster.fleet, forecaster.returns(horizon, confidence)
    price, pattern = price_of_one(request, rows, fleet, notices)
    periods = describe_periods(returns, fleet, confidence)
    return ForecastResponse(
        total=periods[-1].cumulative,
        forecast=periods,
        cost=price and describe_cost(price.of(returns, fleet.seed), confidence),
        reserve=_reserve(forecaster, rows, price, request, notices),
        spares=describe_spares(forecaster, request),
        history=describe_history(fleet, forecaster.fitted),
        cohorts=_describe_cohorts(forecaster, horizon, confidence) if rows else [],
        effects=describe_effects(forecaster, horizon, confidence),
        prior_weight=forecaster.adaptive_fit.prior_weight if forecaster.adaptive_fit and request.prior else None,
        model=forecaster.model,
        basis=basis,
        usage=forecaster.usage() if forecaster.usage else None,
        learnt=describe_learnt(rows, fleet.as_of, pattern),
        confidence=confidence,
        warnings=notices.all(),
    )


def _read(request: ForecastRequest, notices: Notices) -> tuple[Forecaster, FieldRows | None, Basis]:
    """Life data has no rows by period."""
    if request.observations:
        forecaster, basis = forecaster_from_lives(request, notices)
        return forecaster, None, basis
    if request.time_unit is not None:
        raise Refusal("invalid_request", "time_unit", "It is for observations. With field data, use resolution.")
    rows = read_checked_rows(request, request.planned_shipments)
    fleet = observed_fleet(rows, notices)
    basis = describe_basis(fleet, request.method_used)
    return choose_forecaster(fleet, request, notices), rows, basis


def _reserve(
    forecaster: Forecaster, rows: FieldRows | None, price: Price | None, request: ForecastRequest, notices: Notices
) -> Reserve | None:
    fleet, rolled = forecaster.fleet, None
    require_reserve_inputs(request, fleet.rules.warranty is not None, price is not None)
    if not has_reserve(fleet, notices):
        return None
    if request.reserve_since is not None and rows and price:
        since = read_last_close(request.reserve_since, Period(rows.resolution, fleet.as_of))
        remark_on_undated_settlement(rows, notices)
        opening = None
        if then := forecaster_then(since, rows, fleet.as_of, request):
            known = known_at(rows, since, fleet.as_of)
            earlier_price, _ = price_of_one(request, known, then.fleet, Notices())
            opening = position_of(then, known, earlier_price or price)
        rolled = roll_forward(opening, movements_since(since, forecaster, rows, price)).describe(rows.label(since))
    return describe_reserve(run_off(forecaster, rows, price, request.confidence), rolled, fleet, request)


def _describe_cohorts(forecaster: Forecaster, horizon: int, confidence: float) -> list[CohortForecast]:
    fleet, central, spread = forecaster.fleet, forecaster.run(horizon), forecaster.run(horizon, (1 - confidence) / 2)
    returns = estimates(from_paths(central.by_cohort, spread.cohort_counts, confidence))
    rows = zip(fleet.shipped_at.tolist(), fleet.units.tolist(), central.survivors.tolist(), returns, strict=True)
    return [
        CohortForecast(shipped=fleet.label(at), units=units, planned=at >= fleet.periods, survivors=left, returns=total)
        for at, units, left, total in rows
    ]
