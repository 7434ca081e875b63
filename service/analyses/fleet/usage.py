"""A fleet with `usage` as evidence, and what an answer says of its usage rate."""

from dataclasses import replace
from typing import Literal

import numpy as np

from schemas import field_data
from schemas.field_data import Usage
from schemas.fit import FitOptions
from service.analyses.common.estimates import estimates
from service.analyses.fleet.evidence import fit_window, fleet_evidence
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.field.likelihood import gather_evidence
from service.core.field.meter import Readings, UsageRate
from service.core.field.meter_evidence import BinnedReadings, MeterEvidence
from service.core.field.meter_fit import guess_rate, with_learnt_rate
from service.core.life.bounds import Region
from service.core.life.fitting import Fit, fit_pilot
from service.core.life.model import LifeModel
from service.core.numerics.arrays import Array, safe_log
from service.core.numerics.bounded import Bounded
from service.core.periods import hours_in

PARTS: tuple[Literal["rate_median", "rate_sigma"], ...] = ("rate_median", "rate_sigma")
NO_UNIT = "usage"
LEAST_READINGS = 5
STRAY_SIGMAS = 6.0
MOST_STRAY = 0.2  # of the readings
CONTRADICTION = 7.0  # in log-likelihood: a chance of about 0.001
MATERIAL = 0.15  # in ln(median), or in sigma


def meter_unit(usage: Usage) -> str:
    """Hours on a meter are named apart, so that a saved model's are never taken for the calendar's."""
    return f"{usage.unit} of use" if hours_in(usage.unit) else usage.unit or NO_UNIT


def given_rate(usage: Usage) -> UsageRate | None:
    if usage.rate_median is None or usage.rate_sigma is None:
        return None
    return UsageRate(np.array(np.log(usage.rate_median)), np.array(usage.rate_sigma))


def too_few_readings(usage: Usage, count: float) -> Refusal:
    missing = [name for name in PARTS if getattr(usage, name) is None]
    message = (
        f"The usage rate cannot be learnt from {plural(count, 'different reading')}. Give {' and '.join(missing)}, or "
        f"more returns with their usage and shipping period: it takes at least {LEAST_READINGS}."
    )
    return Refusal("insufficient_data", f"usage.{missing[0]}", message)


def meter_evidence(fleet: Fleet, usage: Usage, options: FitOptions, notices: Notices) -> MeterEvidence:
    if options.estimator != "maximum_likelihood":
        raise Refusal("invalid_request", "estimator", "With usage, only maximum_likelihood can fit. Leave it out.")
    assert fleet.readings is not None
    window = fit_window(fleet, options)
    readings = fleet.readings.where(window[fleet.readings.periods])
    if (rate := given_rate(usage)) is None:
        if (different := len(np.unique(readings.values))) < LEAST_READINGS:
            raise too_few_readings(usage, different)
        guess = guess_rate(fleet.rules, readings)
        rate = UsageRate(
            guess.log_median if usage.rate_median is None else np.array(np.log(usage.rate_median)),
            guess.sigma if usage.rate_sigma is None else np.array(usage.rate_sigma),
        )
    evidence = MeterEvidence(
        fleet_evidence(fleet, options),
        gather_evidence(fleet, window, as_counts=True).exposure,
        BinnedReadings.of(_without_strays(readings, rate, fleet, notices)),
        usage.limit or np.inf,
        rate,
        (usage.rate_median is None, usage.rate_sigma is None),
    )
    _remark_on_given_rate(evidence, notices)
    return evidence


def _without_strays(readings: Readings, rate: UsageRate, fleet: Fleet, notices: Notices) -> Readings:
    """A mistyped reading, far out in the rate's tail, would move the whole fit."""
    stray = rate.deviates(fleet.rules, readings) > STRAY_SIGMAS
    if not (count := readings.counts[stray].sum()):
        return readings
    first = int(stray.argmax())
    found = (
        f"{plural(count, 'reading')}, such as {readings.values[first]:,.6g} in "
        f"{fleet.label(int(readings.periods[first]))}, "
        f"cannot come of a usage of about {np.exp(rate.log_median):,.4g} a {fleet.start.resolution}"
    )
    if count > max(MOST_STRAY * readings.counts.sum(), 1):
        message = f"{found}. Check that the readings and the rate are in one unit, or leave the rate out to learn it."
        raise Refusal("impossible_data", "usage", message)
    notices.add(Warn.READINGS_NOT_USED, f"{found}, so those returns count as having none.")
    return readings.where(~stray)


def _remark_on_given_rate(evidence: MeterEvidence, notices: Notices) -> None:
    if all(evidence.learnt) or evidence.readings.counts.sum() < 4 * LEAST_READINGS:
        return
    free, pilot = replace(evidence, learnt=(True, True)), fit_pilot(evidence)
    if not (pilot and (held := with_learnt_rate(pilot, evidence)) and (freed := with_learnt_rate(pilot, free))):
        return
    used, found = evidence.rate_of(held.model), free.rate_of(freed.model)
    gap = max(float(abs(used.log_median - found.log_median)), float(abs(used.sigma - found.sigma)))
    if freed.log_likelihood - held.log_likelihood > CONTRADICTION and gap > MATERIAL:
        notices.add(
            Warn.USAGE_CONTRADICTED,
            f"The readings point to a rate_median of {np.exp(found.log_median):,.4g} and a rate_sigma of "
            f"{found.sigma:.2f}. The answer follows the rate that was given: check it, or leave it out to learn it.",
        )


def rate_logs(rate: UsageRate) -> Array:
    """(..., 2): the logarithms of the median and of sigma."""
    return np.concatenate(np.broadcast_arrays(*np.atleast_1d(rate.log_median, safe_log(rate.sigma))), axis=-1)


def describe_fitted_usage(fit: Fit, evidence: MeterEvidence, usage: Usage, confidence: float) -> field_data.UsageRate:
    def logs(model: LifeModel) -> Array:
        return rate_logs(evidence.rate_of(model))

    bounded = Region(fit, confidence).bounds(logs) if any(evidence.learnt) else None
    return describe_usage(usage, bounded, evidence.readings.counts.sum())


def describe_usage(usage: Usage, logs: Bounded | None, readings: float) -> field_data.UsageRate:
    """`logs` is as `rate_logs` has them, where either was learnt."""
    given = np.array([usage.rate_median, usage.rate_sigma], dtype=float)
    found = logs.map(np.exp) if logs else Bounded(given, given, given)
    median, sigma = estimates(found.map(lambda each: np.where(np.isnan(given), each, given)))
    return field_data.UsageRate(
        unit=meter_unit(usage),
        rate_median=median,
        rate_sigma=sigma,
        learnt=[name for name in PARTS if getattr(usage, name) is None],
        limit=usage.limit,
        readings=round(readings),
    )
