"""Fitting the effects to a fleet."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from service.core.adaptive.design import Design
from service.core.adaptive.likelihood import Expansion, Likelihood
from service.core.adaptive.overall_rate import OverallRate
from service.core.adaptive.posterior import Peak, find_peak, mix_volatilities
from service.core.adaptive.priors import DEVIATIONS, VOLATILITIES, RatePrior, Source, Volatility
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide


@dataclass(frozen=True)
class Scatter:
    """Of periods within their knot, beyond chance."""

    dispersion: float = 1.0
    burstiness: float = 0.0  # the variance of a period's rate, as a share squared


@dataclass(frozen=True)
class Rates:
    design: Design
    peaks: list[Peak]
    weights: Array
    survivors: Array  # by cohort
    cells: Array  # expected returns, on record or not, with the calendar's drift and seasons but not its noise
    steady: Array  # by period, without the calendar
    exposure: Array  # by cohort and period: time at risk
    scatter: Scatter
    log_evidence: float
    overall: OverallRate


@dataclass(frozen=True)
class FitSetup:
    """A fleet made ready for a fit."""

    likelihood: Likelihood
    near: Expansion  # where the search starts
    at_risk: Array
    survivors: Array
    scatter: Scatter


def fit_rates(
    fleet: Fleet,
    prior: RatePrior,
    scatter: Scatter | None = None,
    *,
    deviations: Array = DEVIATIONS,
    kinds: Mapping[str, Volatility] = VOLATILITIES,
) -> Rates:
    setup = set_up_fit(Design(fleet, prior), scatter)
    likelihood, design = setup.likelihood, setup.likelihood.design
    find = partial(find_peak, likelihood)
    usual_of = partial(design.source_variances, usual=deviations)
    peaks, weights, log_evidence = mix_volatilities(find, design.belief, usual_of, setup.near, kinds)
    return rates_of(setup, peaks, weights, log_evidence + likelihood.constant)


def set_up_fit(design: Design, scatter: Scatter | None = None, guess: Array | None = None) -> FitSetup:
    fleet = design.fleet
    at_risk, survivors = fleet.deplete(fleet.by_cell(fleet.rules.time_in_service(design.lags) * 1e-9))
    likelihood = Likelihood.of(design, _mean_at_risk(fleet, at_risk))
    near = likelihood.expand(likelihood.rough_start() if guess is None else likelihood.levelled(guess))
    if not fleet.is_complete or len(design.calendar_knots.times) < fleet.periods / 2:
        # A first fit shares out the unseen returns, and shows how far periods scatter within their knots.
        point = find_peak(likelihood, design.source_variances(VOLATILITIES["usual"]), near).point
        chances = fleet.chances(design.hazards(*design.effects(point)))
        at_risk, survivors = fleet.deplete(chances)
        scatter = scatter or _scatter(design, (at_risk * chances).sum(0) * fleet.recorded)
        likelihood = Likelihood.of(design, _mean_at_risk(fleet, at_risk, chances), scatter.dispersion)
        near = likelihood.expand(point)
    return FitSetup(likelihood, near, at_risk, survivors, scatter or Scatter())


def rates_of(setup: FitSetup, peaks: list[Peak], weights: Array, log_evidence: float) -> Rates:
    design, at_risk = setup.likelihood.design, setup.at_risk
    fleet = design.fleet
    age, vintage, _ = design.effects(weights @ [peak.point for peak in peaks])
    calendar = design.effects(weights @ [_without_calendar_noise(design, peak) for peak in peaks])[2]
    hazards, by_period = design.hazards(age, vintage, 0 * calendar), np.exp(calendar[design.calendar_knots.of_period])
    cells, steady = (
        at_risk * fleet.chances(hazards * by_period),
        (at_risk * fleet.chances(hazards)).sum(0) * fleet.recorded,
    )
    exposure = at_risk * fleet.by_cell(fleet.rules.time_in_service(design.lags))
    overall = OverallRate.at(peaks[weights.argmax()])
    return Rates(design, peaks, weights, setup.survivors, cells, steady, exposure, setup.scatter, log_evidence, overall)


def _mean_at_risk(fleet: Fleet, at_risk: Array, chances: Array | None = None) -> Array:
    """A returned unit was at risk for half its last period."""
    if fleet.rules.repairable:
        return at_risk
    at_risk = np.maximum(at_risk, fleet.returns)
    unseen = 0 if chances is None else at_risk * chances * (1 - fleet.recorded * fleet.assigned_share)
    return np.asarray(np.maximum(at_risk - (fleet.returns + unseen) / 2, at_risk / 2))


def _without_calendar_noise(design: Design, peak: Peak) -> Array:
    point, drift = peak.point.copy(), design.drifts[2]
    lasting = peak.variances[Source.CALENDAR] * design.calendar.strengths / peak.prior_variances[drift]
    point[drift] = peak.prior_means[drift] + (point - peak.prior_means)[drift] * lasting
    return point


def _scatter(design: Design, expected: Array) -> Scatter:
    """Days and weeks scatter more than chance, as when nobody books returns on Sundays."""
    knot, actual = design.calendar_knots.of_period, design.fleet.actual
    if design.fleet.period_months >= 1 or not actual.any():
        return Scatter()
    expected = expected * divide(np.bincount(knot, actual), np.bincount(knot, expected))[knot]
    share = divide(expected, np.bincount(knot, expected)[knot])
    excess = ((actual - expected) ** 2 - expected * (1 - share)).sum()
    burstiness = float(np.clip(excess / max((expected**2 * (1 - share)).sum(), 1.0), 0, 30))
    return Scatter(float(1 + burstiness * (expected @ expected) / max(expected.sum(), 1e-9)), burstiness)
