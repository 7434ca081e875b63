"""Fitting each family that a request names, and ranking them."""

from dataclasses import dataclass

import numpy as np

from schemas.fit import FitOptions
from service.analyses.notices import Notices, plural
from service.core.arrays import Array
from service.core.distributions import DISTRIBUTIONS, EXPONENTIAL, WEIBULL, Distribution
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.field.likelihood import CountEvidence, LagEvidence, gather_evidence
from service.core.life.evidence import Evidence
from service.core.life.fitting import Fit, fit_single
from service.core.life.goodness import measure_misfit
from service.core.life.model import Form
from service.core.life.rank_regression import regress_ranks

FEW_FAILURES = 10
FAR_PAST = 2.0  # times the oldest age observed


@dataclass(frozen=True)
class Ranking:
    fits: list[Fit]  # best first
    bics: Array
    p_value: float | None  # of the best fit's goodness

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @property
    def weights(self) -> Array:
        odds = np.exp((self.bics.min() - self.bics) / 2)
        return np.asarray(odds / odds.sum())


def fleet_evidence(fleet: Fleet, window: Array | None = None) -> Evidence:
    evidence = gather_evidence(fleet, window)
    if isinstance(evidence, CountEvidence) and evidence.failures and fleet.removals.any():
        pilot = fit_single(evidence, Form((WEIBULL,))) or fit_single(evidence, Form((EXPONENTIAL,)))
        return gather_evidence(fleet, window, pilot.model if pilot else None)
    return evidence


def families(options: FitOptions) -> list[Distribution]:
    return [
        each for name, each in DISTRIBUTIONS.items() if options.distributions is None or name in options.distributions
    ]


def warranty_step(evidence: Evidence, notices: Notices) -> float | None:
    """The age at which to fit a step in the hazard, where there are returns on both sides of it."""
    if not isinstance(evidence, LagEvidence) or (age := evidence.grid.rules.step_age) is None:
        return None
    ages, _ = evidence.failure_ages
    if ages[0] < age < ages[-1]:
        return age
    notices.add(
        "warranty_step_unknown",
        "There are not yet returns on both sides of the warranty's end, so the rate is taken not to step there.",
    )
    return None


def rank_candidates(evidence: Evidence, options: FitOptions, notices: Notices) -> Ranking:
    step_age = warranty_step(evidence, notices)
    tried = {each.name: _estimate(evidence, Form((each,), step_age=step_age), options) for each in families(options)}
    fits = [fit for fit in tried.values() if fit]
    if not fits:
        raise Refusal(
            "no_maximum",
            "distributions",
            f"The data gives no best fit for {', '.join(tried)}: its failures are too few or too alike to set every "
            'parameter. Fit distributions: ["exponential"] by maximum likelihood, or wait for more failures.',
        )
    if failed := [name for name, fit in tried.items() if fit is None]:
        notices.add(
            "candidate_failed", f"The data gives no best fit for {', '.join(failed)}, so the ranking is of the rest."
        )
    dispersion = min(fit.dispersion for fit in fits)
    fits.sort(key=lambda fit: round(fit.bic(dispersion), 6))
    if evidence.failures < FEW_FAILURES:
        notices.add(
            "few_failures",
            f"With only {plural(evidence.failures, 'failure')}, the shape of the life is uncertain and the "
            f"bounds are approximate.",
        )
    return Ranking(fits, np.array([fit.bic(dispersion) for fit in fits]), _judge_fit(fits[0], notices))


def _estimate(evidence: Evidence, form: Form, options: FitOptions) -> Fit | None:
    fit = fit_single(evidence, form)
    if options.estimator == "maximum_likelihood":
        return fit
    observed = evidence.nonparametric()
    if observed is None or form.step_age is not None:
        message = "Rank regression needs each failure's age, from age 0 and with no step. Use maximum_likelihood."
        raise Refusal("insufficient_data", "estimator", message)
    return fit and regress_ranks(fit, observed)


def _judge_fit(fit: Fit, notices: Notices) -> float | None:
    misfit = measure_misfit(fit)
    if misfit and misfit.matters:
        notices.add(
            "poor_fit",
            f"Even the best candidate does not follow the failures by age (p = {misfit.p_value:.2g}), so its bounds "
            "are too narrow. Try subpopulations, or look for a change point.",
        )
    return misfit.p_value if misfit else None


def remark_extrapolation(notices: Notices, what: str, age: float, oldest: float) -> None:
    if age > FAR_PAST * oldest:
        notices.add(
            "extrapolation",
            f"{what} reaches an age of {age:.4g}, and the oldest observed is {oldest:.4g}: it rests on the "
            f"model's form, not on data.",
        )
