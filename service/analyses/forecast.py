"""/predict-returns."""

import numpy as np

from schemas.forecast import CohortForecast, ForecastRequest, ForecastResponse, ForecastRow
from schemas.model import Model
from service.analyses.candidates import fleet_evidence, rank_candidates, remark_extrapolation
from service.analyses.estimates import estimates, from_paths
from service.analyses.fleets import read_fleet, require_history
from service.analyses.history import describe_basis, describe_history
from service.analyses.limits import check_limit
from service.analyses.models import describe_model, read_model
from service.analyses.notices import Notices
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.from_model import forecast_from_model, models_without_returns, plausible_models
from service.core.forecast.paths import Forecast


def predict_returns(request: ForecastRequest) -> ForecastResponse:
    """Forecast returns by period from shipments and returns, or from a saved `model`. The prediction intervals
    carry both the uncertainty of the rates and counting noise."""
    notices = Notices()
    check_limit("max_horizon", request.horizon, "horizon", "periods", "Shorten it, or use a coarser resolution.")
    fleet = read_fleet(request, notices, request.planned_shipments)
    forecast, model = _forecast(fleet, request, notices)
    rows = _describe_periods(fleet, forecast, request.horizon, request.confidence)
    return ForecastResponse(
        total=rows[-1].cumulative,
        forecast=rows,
        history=describe_history(fleet, forecast.fitted),
        cohorts=_describe_cohorts(fleet, forecast, request.confidence),
        model=model,
        basis=describe_basis(fleet, "model" if request.model else request.method),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _forecast(fleet: Fleet, request: ForecastRequest, notices: Notices) -> tuple[Forecast, Model | None]:
    horizon = request.horizon
    if request.model:
        model, covariance = read_model(request.model, fleet.start.resolution, notices)
        return forecast_from_model(
            fleet, model, plausible_models(fleet, model, covariance, horizon), horizon, horizon
        ), request.model
    require_history(fleet)
    evidence = fleet_evidence(fleet)
    if not evidence.unit_time:
        raise Refusal("insufficient_data", "as_of", "No unit has been in service yet. Give a later as_of, or a model.")
    if not evidence.failures:
        notices.add("no_returns", "There are no returns yet: the upper bound reflects the time in service so far.")
        return forecast_from_model(fleet, *models_without_returns(evidence.unit_time), horizon, horizon), None
    fit = rank_candidates(evidence, request, notices).best
    remark_extrapolation(
        notices, "The forecast", float(fleet.rules.mean_age(np.array(fleet.periods + horizon - 1))), evidence.oldest
    )
    forecast = forecast_from_model(
        fleet, fit.model, plausible_models(fleet, fit.model, fit.covariance, horizon), horizon, horizon
    )
    return forecast, describe_model(fit.model, fit.covariance, fleet.start.resolution)


def _describe_periods(fleet: Fleet, forecast: Forecast, horizon: int, confidence: float) -> list[ForecastRow]:
    values, counts = forecast.by_period[:horizon], forecast.period_counts[:, :horizon]
    each = estimates(from_paths(values, counts, confidence))
    running = estimates(from_paths(values.cumsum(), counts.cumsum(1), confidence))
    return [
        ForecastRow(period=fleet.label(fleet.periods + i), returns=each[i], cumulative=running[i])
        for i in range(horizon)
    ]


def _describe_cohorts(fleet: Fleet, forecast: Forecast, confidence: float) -> list[CohortForecast]:
    returns = estimates(from_paths(forecast.by_cohort, forecast.cohort_counts, confidence))
    rows = zip(fleet.shipped_at.tolist(), fleet.units.tolist(), forecast.survivors.tolist(), returns, strict=True)
    return [
        CohortForecast(shipped=fleet.label(at), units=units, planned=at >= fleet.periods, survivors=left, returns=total)
        for at, units, left, total in rows
    ]
