"""A forecast from life data: the units still running are the fleet."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from schemas.field_data import Basis
from schemas.forecast import ForecastRequest
from schemas.model import Model
from service.analyses.common.columns import Columns
from service.analyses.common.labels import read_period
from service.analyses.fleet.build import service_rules
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.forecasters import NO_RETURNS, check_size
from service.analyses.life.candidates import rank_candidates, remark_extrapolation
from service.analyses.life.life_data import describe_life_basis, read_observations, refuse_field_data
from service.analyses.life.model_checks import remark_on_negative_lives
from service.analyses.life.models import describe_model, read_model
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.fleet import Cells, Fleet
from service.core.forecast.from_model import (
    forecast_from_ages,
    models_by_weight,
    models_without_returns,
    plausible_models,
)
from service.core.forecast.paths import Forecast
from service.core.life.model import LifeModel
from service.core.life.observations import Observations
from service.core.numerics.arrays import Array, tally
from service.core.periods import HOURS, RESOLUTIONS, Period, Resolution, hours_in

MOST_AGES = 200  # running units of nearby ages are grouped


def forecaster_from_lives(request: ForecastRequest, notices: Notices) -> tuple[Forecaster, Basis]:
    refuse_field_data(request, "observations", "as_of", "resolution", "warranty", "service_life")
    for name in ("prior", "replaced", "reserve_since", "project_removals"):
        if getattr(request, name):
            raise Refusal("invalid_request", name, "It needs field data, and there are observations. Leave it out.")
    if request.method == "adaptive" and "method" in request.model_fields_set:
        notices.add(Warn.OPTION_IGNORED, 'Life data has no calendar, so the method is "distribution".')
    lives, now = read_observations(request), _now(request)
    if not lives.running.counts.sum() and not request.planned_shipments:
        message = "Every unit has failed, so none is left to forecast. Add the running units, or planned_shipments."
        raise Refusal("insufficient_data", "observations", message)
    per_period = _units_a_period(request.time_unit, now.resolution, notices)
    fleet, ages = _fleet_of(lives, per_period, now, request)
    check_size(fleet, request)
    model, plausible, saved = _models(lives, per_period, fleet, request, notices)
    reach = min(ages.max() + request.reach, fleet.rules.last_age)
    remark_extrapolation(notices, "The forecast", reach, lives.oldest / per_period)

    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        own, rows = fleet.scope(covered)
        return forecast_from_ages(own, ages[rows], model, plausible(paths), periods)

    basis = describe_life_basis(lives, request, "model" if request.model else "distribution")
    basis.resolution, basis.as_of = now.resolution, fleet.label(-1) if fleet.is_dated else None
    return Forecaster(fleet, cache(simulate), fleet.returns, saved), basis


def _now(request: ForecastRequest) -> Period:
    """With no as_of or resolution, a period is the unit of age, or a month where that is shorter than a day."""
    if request.as_of is not None:
        given = read_period(request.as_of, "as_of")
        resolution = request.resolution or ("month" if given.resolution == "day" else given.resolution)
        return Period(resolution, given.span(resolution)[1])
    if request.planned_shipments:
        raise Refusal("invalid_request", "as_of", "A plan beside observations needs as_of, the present period.")
    hours = hours_in(request.time_unit)
    own = next((name for name in RESOLUTIONS if HOURS[name] == hours), None)
    return Period(request.resolution or own or "month", 0)


def _units_a_period(time_unit: str | None, resolution: Resolution, notices: Notices) -> float:
    if time_unit is None:
        notices.add(Warn.TIME_UNIT_ASSUMED, f"There is no time_unit, so the ages are taken to be {resolution}s.")
        return 1.0
    if (hours := hours_in(time_unit)) is None:
        message = f"{time_unit!r} is no length of time. Divide the ages by a unit's use in a month, and give month."
        raise Refusal("invalid_request", "time_unit", message)
    if hours < HOURS["day"]:
        notices.add(Warn.ALWAYS_RUNNING, f"The ages are in {time_unit}s, and the units are taken to run day and night.")
    return HOURS[resolution] / hours


def _fleet_of(lives: Observations, per_period: float, now: Period, request: ForecastRequest) -> tuple[Fleet, Array]:
    """A cohort for each age, oldest first, and then the plan, whose units ship in the middle of their period."""
    ages, units = lives.running.ages / per_period, lives.running.counts
    groups = np.arange(len(ages)) * min(MOST_AGES, len(ages)) // max(len(ages), 1)
    sizes = np.bincount(groups, units)
    ages, units = (np.bincount(groups, ages * units) / np.maximum(sizes, 1))[::-1], sizes[::-1]
    plan = Columns(request.planned_shipments, "planned_shipments")
    ahead = plan.labels("period").numbers(now.resolution) - now.number - 1
    plan.refuse(ahead < 0, "invalid_request", "A plan must come after as_of. Add these units to the observations.")
    ahead, planned = tally(ahead, plan.counts("units"))
    ages, units = np.r_[ages, -0.5 - ahead], np.r_[units, planned]
    no_cells, no_periods = np.zeros((len(units), 0)), np.zeros(0)
    fleet = Fleet(
        start=now + 1,
        rules=service_rules(request, request.warranty),
        shipped_at=(-1 - np.floor(np.minimum(ages, 1e9))).astype(int),
        units=units,
        returns=no_cells,
        unassigned=no_periods,
        actual=no_periods,
        removals=no_cells,
        planned_removals=Cells(no_periods, no_periods, no_periods),
        recorded=no_periods,
        included=np.ones(len(units), dtype=bool),
        is_dated=request.as_of is not None,
    )
    return fleet, ages


def _models(
    lives: Observations, per_period: float, fleet: Fleet, request: ForecastRequest, notices: Notices
) -> tuple[LifeModel, Callable[[int], list[LifeModel]], Model | None]:
    """The central model, those behind a number of paths, and the one to keep. The first two take ages in periods."""
    if request.model:
        model, covariance = read_model(request.model, fleet, notices)
        remark_on_negative_lives(model, lives.oldest / per_period, notices)
        return model, lambda paths: [plausible_models(model, covariance, paths)], request.model
    if not lives.unit_time:
        raise Refusal("insufficient_data", "observations", "No unit has been in service yet. Give a model.")
    if not lives.failures:
        notices.add(Warn.NO_RETURNS, NO_RETURNS)
        central, rates = models_without_returns(lives.unit_time / per_period)
        return central, lambda _: rates, None
    ranking = rank_candidates(lives, request, notices)
    in_periods, best = partial(replace, time_scale=per_period), ranking.best
    saved = describe_model(best.model, best.covariance, request.time_unit)
    return in_periods(best.model), lambda paths: list(map(in_periods, models_by_weight(ranking, paths))), saved
