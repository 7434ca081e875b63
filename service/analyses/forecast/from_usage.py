"""The models behind a forecast with `usage`: a life on the meter and a usage rate, as claims by age."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from schemas import field_data
from schemas.field_data import Usage
from schemas.forecast import ForecastOptions
from schemas.model import Model
from service.analyses.fleet.usage import (
    NO_UNIT,
    describe_fitted_usage,
    describe_usage,
    given_rate,
    meter_evidence,
    meter_unit,
    rate_logs,
    too_few_readings,
)
from service.analyses.life.candidates import rank_candidates, remark_extrapolation
from service.analyses.life.model_checks import remark_on_negative_lives
from service.analyses.life.models import describe_model, read_model
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.field.meter import ClaimAges, UsageRate
from service.core.field.meter_evidence import MeterEvidence
from service.core.field.meter_fit import RateCoordinates, learn_rate_alone
from service.core.forecast.from_meter import claims_by_weight, draw_points, in_batches
from service.core.forecast.from_model import models_without_returns, plausible_models
from service.core.forecast.paths import balanced_normals, from_paths
from service.core.life.model import Hazards
from service.core.periods import hours_in


@dataclass(frozen=True)
class MeterModels:
    central: ClaimAges
    plausible: Callable[[int], Sequence[Hazards]]  # behind a number of paths
    saved: Model | None
    usage: Callable[[], field_data.UsageRate]  # its bounds are worked out only for an answer that shows them


def fitted_on_meter(
    fleet: Fleet, evidence: MeterEvidence, usage: Usage, options: ForecastOptions, notices: Notices
) -> MeterModels:
    if not evidence.failures:
        central, [lives] = models_without_returns(evidence.unit_time, fleet.seed)
        drawn = in_batches(lives, evidence.rate, evidence.limit)
        return MeterModels(evidence.claim_ages(central), lambda _: drawn, None, partial(describe_usage, usage, None, 0))
    ranking = rank_candidates(evidence, options, notices)
    best = ranking.best
    age = float(fleet.rules.mean_age(np.array(fleet.periods + options.reach - 1)))
    reach = min(age * float(np.exp(evidence.rate.log_median + evidence.rate.sigma)), evidence.limit)
    remark_extrapolation(notices, "The forecast", reach, evidence.oldest)
    return MeterModels(
        evidence.claim_ages(best.model),
        partial(claims_by_weight, ranking, evidence, seed=fleet.seed),
        describe_model(best.model, best.covariance, meter_unit(usage)),
        partial(describe_fitted_usage, best, evidence, usage, options.confidence),
    )


def saved_on_meter(fleet: Fleet, saved: Model, usage: Usage, options: ForecastOptions, notices: Notices) -> MeterModels:
    usage, limit = _in_models_unit(saved, usage, notices), usage.limit or np.inf
    # Its ages are on the meter already, so they are read as they stand.
    life, covariance = read_model(saved.model_copy(update={"time_unit": fleet.start.resolution}), fleet, notices)
    lives = partial(plausible_models, life, covariance, seed=fleet.seed)
    if rate := given_rate(usage):
        remark_on_negative_lives(life, min((fleet.periods + options.reach) * (usage.rate_median or 0), limit), notices)
        described = partial(describe_usage, usage, None, 0)
        return MeterModels(
            ClaimAges(life, rate, limit), lambda paths: in_batches(lives(paths), rate, limit), saved, described
        )
    evidence = meter_evidence(fleet, usage, options, notices)
    remark_on_negative_lives(life, evidence.oldest, notices)
    coordinates, readings = RateCoordinates(evidence.rate, evidence.learnt), evidence.readings.counts.sum()
    if (found := learn_rate_alone(life, evidence)) is None:
        raise too_few_readings(usage, readings)
    peak, spread = found

    def rates(paths: int) -> UsageRate:
        normals = balanced_normals(paths, life.structure.size + len(peak), fleet.seed)[:, -len(peak) :]
        return coordinates.rate(draw_points(peak, spread, normals))

    logs = from_paths(rate_logs(coordinates.rate(peak)), rate_logs(rates(4000)), options.confidence)
    return MeterModels(
        ClaimAges(life, coordinates.rate(peak), limit),
        lambda paths: in_batches(lives(paths), rates(paths), limit),
        saved,
        partial(describe_usage, usage, logs, readings),
    )


def _in_models_unit(saved: Model, usage: Usage, notices: Notices) -> Usage:
    unit = saved.time_unit
    if saved.after_warranty:
        raise Refusal("invalid_model", "model.after_warranty", "It cannot go with usage. Leave one of them out.")
    if unit is None or (unit == NO_UNIT and usage.unit):
        notices.add(Warn.TIME_UNIT_ASSUMED, "The model names no unit, so its ages are taken to be on the meter.")
        return usage
    if usage.unit is None and not hours_in(unit):
        return usage.model_copy(update={"unit": unit})
    if unit.casefold() not in (meter_unit(usage).casefold(), (usage.unit or "").casefold()):
        message = (
            f"The model's ages are in {unit!r}, and usage.unit does not say so. With usage, give a model that was "
            "fitted on the meter, and name the same unit in both."
        )
        raise Refusal("invalid_model", "model.time_unit", message)
    return usage
