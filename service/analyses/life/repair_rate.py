"""/repair-rate: how repairs add up with age, for units that go back into service."""

from typing import Literal

import numpy as np

from schemas.common import Estimate
from schemas.repairs import PowerLaw, RepairPoint, RepairRateRequest, RepairRateResponse
from service.analyses.common.estimates import optional_estimates, remark_open_bounds
from service.analyses.life.repair_histories import RepairData, read_repairs
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.field.power_law import PowerLawFit, fit_power_law
from service.core.field.recurrence import FEW_UNITS, Histories, mean_cumulative
from service.core.numerics.arrays import Array

_POINTS = 40
_FEW_REPAIRS = 10


def repair_rate(request: RepairRateRequest) -> RepairRateResponse:
    """For units that are repaired and go back into service: the mean number of repairs a unit has had by each age,
    and whether repairs come more or less often as units age.
    """
    notices, confidence = Notices(), request.confidence
    data = read_repairs(request, notices)
    histories = data.histories
    ages = np.array(request.ages) if request.ages else _default_ages(histories)
    fit, law = fit_power_law(histories), None
    shape, scale = optional_estimates(fit.shape_and_scale(confidence)) if fit else (None, None)
    if shape and scale:
        law = PowerLaw(shape=shape, scale=scale)
    else:
        fit = None
        notices.add(
            Warn.NO_POWER_LAW, "The repairs are too few, or too close in age, for a power law or a test of trend."
        )
    means = optional_estimates(mean_cumulative(histories, ages, confidence))
    costs = _mean_costs(data, ages, confidence, notices)
    fitted = optional_estimates(fit.mean(ages, confidence)) if fit else [None] * len(ages)
    curve = [
        RepairPoint(age=age, at_risk=at_risk, mean_repairs=mean, mean_cost=cost, fitted_repairs=on_law)
        for age, at_risk, mean, cost, on_law in zip(ages, histories.watched(ages), means, costs, fitted, strict=True)
    ]
    _remark_on_evidence(histories, ages, notices)
    for name, column in {"the scale": [scale], "mean_cost": costs, "fitted_repairs": fitted}.items():
        remark_open_bounds(notices, {name: next((each for each in column if each and each.upper is None), None)})
    return RepairRateResponse(
        curve=curve,
        power_law=law,
        trend_p_value=fit.trend_p_value if fit else None,
        trend=_trend(fit, confidence),
        robust=histories.is_robust,
        time_unit=data.time_unit,
        basis=data.basis,
        confidence=confidence,
        warnings=notices.all(),
    )


def _enough_units(histories: Histories) -> float:
    """With fewer left, the curve rests on a handful of the fleet, and its bounds are too narrow."""
    return float(min(FEW_UNITS, histories.at_risk.max() / 2))


def _default_ages(histories: Histories) -> Array:
    """From the first repair to the last age with enough units."""
    last = np.flatnonzero(histories.at_risk >= _enough_units(histories))[-1]
    ages = histories.ages[histories.steps.min(initial=last) : last + 1]
    ages = ages[ages > 0] if ages[-1] else histories.ages[-1:]
    if len(ages) <= _POINTS:
        return np.asarray(ages)
    round_steps = 10 ** np.floor(np.log10(ages[-1] / _POINTS)) * np.array([1, 2, 5, 10])
    step = round_steps[ages[-1] / round_steps <= _POINTS].min(initial=round_steps[-1])
    even = step * np.arange(1, ages[-1] // step + 1)
    return np.asarray(even[even >= min(ages[0], even[-1])])


def _mean_costs(data: RepairData, ages: Array, confidence: float, notices: Notices) -> list[Estimate | None]:
    unknown, counts = np.isnan(data.costs), data.histories.counts
    if unknown.all():
        return [None] * len(ages)
    if unknown.any():
        notices.add(
            Warn.COSTS_MISSING,
            f"There is no cost on {counts[unknown].sum():,.0f} of {plural(counts.sum(), 'repair')}. Each is priced at "
            f"the mean of the others.",
        )
    return optional_estimates(mean_cumulative(data.histories, ages, confidence, data.costs))


def _trend(fit: PowerLawFit | None, confidence: float) -> Literal["rising", "falling", "not_shown"]:
    if fit is None or fit.trend_p_value >= 1 - confidence:
        return "not_shown"
    return "rising" if fit.shape > 1 else "falling"


def _remark_on_evidence(histories: Histories, ages: Array, notices: Notices) -> None:
    if not (repairs := histories.counts.sum()):
        notices.add(Warn.NO_RETURNS, "There are no repairs yet, so only the upper bound says much.")
    elif repairs < _FEW_REPAIRS:
        notices.add(Warn.FEW_FAILURES, f"The data has only {plural(repairs, 'repair')}, so the bounds are rough.")
    if (units := histories.at_risk.max()) < FEW_UNITS:
        notices.add(
            Warn.FEW_UNITS, f"With only {plural(units, 'unit')}, the bounds say little about how much units differ."
        )
    watched = histories.watched(ages)
    if (thin := (watched > 0) & (watched < _enough_units(histories))).any():
        notices.add(
            Warn.FEW_UNITS,
            f"Few units were watched to age {ages[thin].min():g} or beyond, so the bounds there may be too narrow.",
        )
    if not watched.all():
        notices.add(
            Warn.AGES_PAST_DATA,
            f"No unit was watched past age {histories.ages[-1]:g}, so mean_repairs and mean_cost are null there. "
            f"fitted_repairs takes the trend to go on.",
        )
