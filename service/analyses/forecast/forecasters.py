"""The ways to forecast a fleet."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from schemas.field_data import Usage
from schemas.fit import FitOptions
from schemas.forecast import ForecastOptions
from schemas.model import Model
from service.analyses.fleet.evidence import fit_window, fleet_evidence
from service.analyses.fleet.history import remark_on_last_period, remark_on_scatter
from service.analyses.fleet.usage import meter_evidence
from service.analyses.forecast.early import with_early_returns
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.from_usage import fitted_on_meter, saved_on_meter
from service.analyses.forecast.priors import read_prior, remark_on_prior
from service.analyses.forecast.removals import with_projected_removals
from service.analyses.life.candidates import FEW_FAILURES, rank_candidates, remark_extrapolation
from service.analyses.life.model_checks import remark_on_agreement, remark_on_negative_lives
from service.analyses.life.models import describe_model, read_model
from service.base.limits import check_horizon, check_limit
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.adaptive.draws import Draw
from service.core.adaptive.fit import fit_adaptive
from service.core.adaptive.forecast import forecast_from_effects
from service.core.adaptive.rates import Rates
from service.core.errors import Refusal
from service.core.field.early import apart_from_early
from service.core.field.fleet import Fleet
from service.core.forecast.from_model import (
    expected_past,
    forecast_from_model,
    models_by_weight,
    models_without_returns,
    plausible_models,
)
from service.core.forecast.paths import Forecast
from service.core.life.model import Hazards, LifeModel
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, hours_in

NO_RETURNS = "There are no returns yet: the upper bound reflects the time in service so far."


def check_size(fleet: Fleet, options: ForecastOptions) -> None:
    check_horizon(options.horizon, "horizon")
    check_horizon(options.spares.turnaround if options.spares else 0, "spares.turnaround")
    what, remedy = "for shipping periods × periods ahead × 4", "Shorten it, or use a coarser resolution."
    check_limit("max_cells", len(fleet.units) * 4 * options.reach, "horizon", what, remedy)


def _fit_defaults(options: ForecastOptions) -> dict[str, object]:
    """The default of each option of the fit that has been changed."""
    fields = FitOptions.model_fields.items()
    return {name: field.default for name, field in fields if getattr(options, name) != field.default}


def remark_on_unused_fit_options(options: ForecastOptions, notices: Notices) -> None:
    if options.method_used != "distribution":
        for name in _fit_defaults(options):
            notices.add(Warn.OPTION_IGNORED, f'{name} is used only with method "distribution" and no model.')


def choose_forecaster(fleet: Fleet, options: ForecastOptions, notices: Notices) -> Forecaster:
    check_size(fleet, options)
    remark_on_unused_fit_options(options, notices)
    if options.prior and (options.model or options.method != "adaptive"):
        raise Refusal("invalid_request", "prior", 'It is for method "adaptive" with no model. Leave one of them out.')
    return with_early_returns(_in_service(apart_from_early(fleet), options, notices), fleet)


def _in_service(fleet: Fleet, options: ForecastOptions, notices: Notices) -> Forecaster:
    fleet = with_projected_removals(fleet, options.project_removals, options.reach, notices)
    if options.usage:
        return _from_usage(fleet, options.usage, options, notices)
    if options.model:
        return _from_saved_model(fleet, options.model, options.reach, notices)
    return (_adaptive if options.method == "adaptive" else _from_distribution)(fleet, options, notices)


def from_models(
    fleet: Fleet, model: Hazards, plausible: Callable[[int], Sequence[Hazards]], saved: Model | None = None
) -> Forecaster:
    """`plausible` gives the models behind a number of paths."""
    cells, survivors = expected_past(fleet, model)
    drawn = cache(plausible)

    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        own, rows = fleet.scope(covered)
        return forecast_from_model(own, survivors[rows], model, drawn(paths), periods)

    return Forecaster(fleet, cache(simulate), cells, saved)


def from_model(fleet: Fleet, model: LifeModel, covariance: Array | None, saved: Model | None = None) -> Forecaster:
    return from_models(fleet, model, lambda paths: [plausible_models(model, covariance, paths, fleet.seed)], saved)


def from_effects(rates: Rates, draw: Draw) -> Forecaster:
    drawn = cache(draw)
    return Forecaster(rates.design.fleet, cache(partial(forecast_from_effects, rates, drawn)), rates.cells, draw=drawn)


def _nothing_watched() -> Refusal:
    message = (
        "No unit has been in service by then, so there is nothing to learn from. Give a prior or "
        "a model, or a later as_of."
    )
    return Refusal("insufficient_data", "as_of", message)


def _oldest_age(fleet: Fleet, periods_ahead: int = 0) -> float:
    return float(fleet.rules.mean_age(np.array(fleet.periods + periods_ahead - 1)))


def _remark_on_reach(fleet: Fleet, horizon: int, oldest: float, notices: Notices) -> None:
    remark_extrapolation(notices, "The forecast", _oldest_age(fleet, horizon), oldest)


def _from_saved_model(fleet: Fleet, saved: Model, horizon: int, notices: Notices) -> Forecaster:
    if saved.time_unit is not None and hours_in(saved.time_unit) is None:
        message = (
            f"{saved.time_unit!r} is no length of time. Give usage, with the usage a period as rate_median and "
            f"rate_sigma, or convert the model's ages to one of: {', '.join(HOURS)}."
        )
        raise Refusal("invalid_model", "model.time_unit", message)
    model, covariance = read_model(saved, fleet, notices)
    remark_on_negative_lives(model, fleet.periods + horizon, notices)
    if fleet.actual.any():
        _remark_on_reach(fleet, horizon, _oldest_age(fleet), notices)
    forecaster = from_model(fleet, model, covariance, saved)
    remark_on_agreement(fleet, forecaster.fitted, notices)
    return forecaster


def _from_distribution(fleet: Fleet, options: ForecastOptions, notices: Notices) -> Forecaster:
    if not fleet.periods or not (evidence := fleet_evidence(fleet, options)).unit_time:
        raise _nothing_watched()
    if not evidence.failures:
        notices.add(Warn.NO_RETURNS, NO_RETURNS)
        central, plausible = models_without_returns(evidence.unit_time, fleet.seed)
        return from_models(fleet, central, lambda _: plausible)
    ranking = rank_candidates(evidence, options, notices)
    saved = describe_model(ranking.best.model, ranking.best.covariance, fleet.start.resolution)
    forecaster = from_models(fleet, ranking.best.model, partial(models_by_weight, ranking, seed=fleet.seed), saved)
    _remark_on_reach(fleet, options.reach, evidence.oldest, notices)
    remark_on_last_period(fleet, forecaster.fitted, notices)
    adaptive = setting("Use the adaptive method", method="adaptive", **_fit_defaults(options))
    remark_on_scatter(fleet, forecaster.fitted, fit_window(fleet, options), notices, adaptive)
    return forecaster


def _from_usage(fleet: Fleet, usage: Usage, options: ForecastOptions, notices: Notices) -> Forecaster:
    if options.prior:
        raise Refusal(
            "invalid_request", "prior", "It is a rate by age, and cannot go with usage. Leave one of them out."
        )
    if options.method == "adaptive" and "method" in options.model_fields_set and not options.model:
        notices.add(Warn.OPTION_IGNORED, 'With usage, the method is "distribution".')
    if options.model:
        models = saved_on_meter(fleet, options.model, usage, options, notices)
    elif not fleet.periods or not (evidence := meter_evidence(fleet, usage, options, notices)).unit_time:
        message = (
            "No unit has been in service by then, so there is nothing to learn from. Give a model, or a later as_of."
        )
        raise Refusal("insufficient_data", "as_of", message)
    else:
        models = fitted_on_meter(fleet, evidence, usage, options, notices)
    forecaster = replace(from_models(fleet, models.central, models.plausible, models.saved), usage=models.usage)
    if options.model:
        remark_on_agreement(fleet, forecaster.fitted, notices)
    elif models.saved is None:
        notices.add(Warn.NO_RETURNS, NO_RETURNS)
    else:
        remark_on_last_period(fleet, forecaster.fitted, notices)
        remark_on_scatter(fleet, forecaster.fitted, fit_window(fleet, options), notices)
    return forecaster


def _adaptive(fleet: Fleet, options: ForecastOptions, notices: Notices) -> Forecaster:
    if (
        adaptive_fit := fit_adaptive(fleet, read_prior(options.prior, fleet.period_hours) if options.prior else None)
    ) is None:
        raise _nothing_watched()
    if options.prior:
        remark_on_prior(options.prior, adaptive_fit, notices)
    elif not adaptive_fit.returns:
        notices.add(Warn.NO_RETURNS, NO_RETURNS)
    elif adaptive_fit.returns < FEW_FAILURES:
        notices.add(
            Warn.FEW_FAILURES,
            f"With only {plural(adaptive_fit.returns, 'return')}, the bounds say more than the value.",
        )
    if not options.prior or adaptive_fit.prior_weight < 0.5:
        _remark_on_reach(fleet, options.reach, _oldest_age(fleet), notices)
    remark_on_last_period(fleet, adaptive_fit.likelier.steady, notices)
    return replace(from_effects(adaptive_fit.likelier, adaptive_fit.draw), adaptive_fit=adaptive_fit)
