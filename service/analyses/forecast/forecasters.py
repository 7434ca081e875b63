"""The ways to forecast a fleet. Each is fitted once, and can then be simulated for any length."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from schemas.fit import FitOptions
from schemas.forecast import ForecastOptions
from schemas.model import Model
from service.analyses.fleet.evidence import fit_window, fleet_evidence
from service.analyses.fleet.history import remark_on_last_period, remark_on_scatter
from service.analyses.forecast.priors import read_prior, remark_on_prior
from service.analyses.forecast.removals import with_projected_removals
from service.analyses.life.candidates import FEW_FAILURES, rank_candidates, remark_extrapolation
from service.analyses.life.model_checks import remark_on_agreement, remark_on_negative_lives
from service.analyses.life.models import describe_model, read_model
from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.core.adaptive.blend import Blend, fit_blend
from service.core.adaptive.draws import Effects
from service.core.adaptive.forecast import forecast_from_effects
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.from_model import (
    expected_cells,
    forecast_from_model,
    models_by_weight,
    models_without_returns,
    plausible_models,
)
from service.core.forecast.paths import Forecast, affordable_paths, from_paths
from service.core.life.model import LifeModel
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import Bounded

_NO_RETURNS = "There are no returns yet: the upper bound reflects the time in service so far."


@dataclass(frozen=True)
class Forecaster:
    fleet: Fleet
    simulate: Callable[[int, int], Forecast]  # of periods and paths
    model: Model | None = None
    blend: Blend | None = None
    effects: Callable[[int, int], Effects] | None = None

    def paths(self, periods: int, tail: float = 0.5) -> int:
        """Far tails need more."""
        return affordable_paths(len(self.fleet.units) * periods, 500 if tail > 0.024 else 4000)

    def run(self, periods: int, tail: float = 0.5) -> Forecast:
        """A forecast with paths enough to measure a tail of this probability."""
        return self.simulate(periods, self.paths(periods, tail))

    def total(self, horizon: int, confidence: float) -> Bounded:
        counts = self.run(horizon, (1 - confidence) / 2).period_counts.sum(1, keepdims=True)
        return from_paths(self.run(horizon).by_period.cumsum()[-1:], counts, confidence)


def choose_forecaster(fleet: Fleet, options: ForecastOptions, notices: Notices) -> Forecaster:
    cells = len(fleet.units) * 4 * options.reach
    check_limit(
        "max_cells",
        cells,
        "horizon",
        "for shipping periods × periods ahead × 4",
        "Shorten it, or use a coarser resolution.",
    )
    if options.model or options.method == "adaptive":
        for name, field in FitOptions.model_fields.items():
            if getattr(options, name) != field.default:
                notices.add("option_ignored", f'{name} is used only with method "distribution" and no model.')
    if options.prior and (options.model or options.method != "adaptive"):
        raise Refusal("invalid_request", "prior", 'It is for method "adaptive" with no model. Leave one of them out.')
    fleet = with_projected_removals(fleet, options.project_removals, options.reach, notices)
    if options.model:
        return _from_saved_model(fleet, options.model, options.reach, notices)
    return (_adaptive if options.method == "adaptive" else _from_distribution)(fleet, options, notices)


def from_model(fleet: Fleet, model: LifeModel, covariance: Array | None, saved: Model | None = None) -> Forecaster:
    def simulate(periods: int, paths: int) -> Forecast:
        return forecast_from_model(fleet, model, [plausible_models(model, covariance, paths)], periods)

    return Forecaster(fleet, cache(simulate), saved)


def _nothing_watched() -> Refusal:
    message = (
        "No unit has been in service by then, so there is nothing to learn from. Give a later as_of, a prior or "
        "a model."
    )
    return Refusal("insufficient_data", "as_of", message)


def _oldest_age(fleet: Fleet, periods_ahead: int = 0) -> float:
    return float(fleet.rules.mean_age(np.array(fleet.periods + periods_ahead - 1)))


def _remark_on_reach(fleet: Fleet, horizon: int, oldest: float, notices: Notices) -> None:
    remark_extrapolation(notices, "The forecast", _oldest_age(fleet, horizon), oldest)


def _from_saved_model(fleet: Fleet, saved: Model, horizon: int, notices: Notices) -> Forecaster:
    model, covariance = read_model(saved, fleet, notices)
    remark_on_negative_lives(model, fleet.periods + horizon, notices)
    if fleet.actual.any():
        _remark_on_reach(fleet, horizon, _oldest_age(fleet), notices)
    remark_on_agreement(fleet, expected_cells(fleet, model)[0].sum(0), notices)
    return from_model(fleet, model, covariance, saved)


def _from_distribution(fleet: Fleet, options: ForecastOptions, notices: Notices) -> Forecaster:
    if not fleet.periods or not (evidence := fleet_evidence(fleet, options)).unit_time:
        raise _nothing_watched()
    if not evidence.failures:
        notices.add("no_returns", _NO_RETURNS)
        models = models_without_returns(evidence.unit_time)
        return Forecaster(fleet, cache(lambda periods, _: forecast_from_model(fleet, *models, periods)))
    ranking = rank_candidates(evidence, options, notices)
    fit = ranking.best
    _remark_on_reach(fleet, options.reach, evidence.oldest, notices)
    fitted = expected_cells(fleet, fit.model)[0].sum(0)
    remark_on_last_period(fleet, fitted, notices)
    remark_on_scatter(fleet, fitted, fit_window(fleet, options), notices)

    def simulate(periods: int, paths: int) -> Forecast:
        return forecast_from_model(fleet, fit.model, models_by_weight(ranking, paths), periods)

    return Forecaster(fleet, cache(simulate), describe_model(fit.model, fit.covariance, fleet.start.resolution))


def _adaptive(fleet: Fleet, options: ForecastOptions, notices: Notices) -> Forecaster:
    if (blend := fit_blend(fleet, read_prior(options.prior, fleet.period_hours) if options.prior else None)) is None:
        raise _nothing_watched()
    if options.prior:
        remark_on_prior(options.prior, blend, notices)
    elif not blend.returns:
        notices.add("no_returns", _NO_RETURNS)
    elif blend.returns < FEW_FAILURES:
        notices.add("few_failures", f"With only {plural(blend.returns, 'return')}, the bounds say more than the value.")
    if not options.prior or blend.prior_weight < 0.5:
        _remark_on_reach(fleet, options.reach, _oldest_age(fleet), notices)
    remark_on_last_period(fleet, blend.likelier.steady, notices)
    effects = cache(blend.draw)

    def simulate(periods: int, paths: int) -> Forecast:
        return forecast_from_effects(blend, effects(periods, paths), periods)

    return Forecaster(fleet, cache(simulate), blend=blend, effects=effects)
