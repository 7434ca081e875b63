"""Fitting each family that a request names, and ranking them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.common import Remedy
from schemas.field_data import FieldData
from schemas.fit import FitOptions
from service.analyses.fleet.evidence import warranty_step
from service.analyses.life.model_checks import has_negative_lives, remark_on_negative_lives
from service.base.limits import check_fit_work
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.distributions import DISTRIBUTIONS, Distribution
from service.core.errors import Refusal
from service.core.field.least_squares import least_squares
from service.core.field.likelihood import CountEvidence, LagEvidence
from service.core.field.meter_evidence import MeterEvidence
from service.core.field.meter_fit import with_learnt_rate
from service.core.life.evidence import Evidence
from service.core.life.fitting import Fit, fit_single
from service.core.life.goodness import measure_misfit
from service.core.life.mixtures import bins_for, fit_mixture
from service.core.life.model import Structure
from service.core.life.observations import Observations
from service.core.life.rank_regression import regress_ranks
from service.core.life.ranking import Ranking

FEW_FAILURES = 10
FAR_PAST = 2.0  # times the oldest age observed
CLEAR_LEAD = 6.0  # in BIC


def search_cost(evidence: Evidence, populations: int = 1) -> int:
    return evidence.condensed_cost(bins_for(populations)) if isinstance(evidence, Observations) else evidence.cost


def families(names: Sequence[str] | None) -> list[Distribution]:
    return [each for name, each in DISTRIBUTIONS.items() if names is None or name in names]


def family_of(fit: Fit) -> str:
    return fit.model.structure.distributions[0].name


def rank_candidates(evidence: Evidence, options: FitOptions, notices: Notices) -> Ranking:
    _check_estimator(evidence, options)
    tried = _fit_richest_identified(evidence, options, notices)
    fits = [fit for fit in tried.values() if fit]
    if failed := [name for name, fit in tried.items() if fit is None]:
        notices.add(
            Warn.CANDIDATE_FAILED, f"The data gives no best fit for {', '.join(failed)}, so the ranking is of the rest."
        )
    dispersion = min(fit.dispersion for fit in fits)
    by_squares = options.estimator.endswith("least_squares")
    fits.sort(key=lambda fit: (fit.sum_of_squares or 0) if by_squares else round(fit.bic(dispersion), 6))
    if evidence.failures < FEW_FAILURES:
        notices.add(
            Warn.FEW_FAILURES,
            f"With only {plural(evidence.failures, 'failure')}, the shape of the life is uncertain and the "
            f"bounds are approximate.",
        )
    possible, set_aside = _set_aside_negative_lives(fits, evidence.oldest, notices)
    fits = possible + set_aside
    bics = np.array([fit.bic(dispersion) for fit in fits])
    ranking = Ranking(fits, bics, judge_fit(fits[0], notices, _second_population(options)), len(set_aside))
    _remark_on_estimator(ranking.best, options, notices)
    _remark_on_rivals(ranking, evidence, notices)
    _remark_on_needless_parts(ranking.best, evidence, notices)
    return ranking


def _set_aside_negative_lives(fits: list[Fit], oldest: float, notices: Notices) -> tuple[list[Fit], list[Fit]]:
    """The fits that are possible lives, and the rest. A fit with no rival is kept.

    The likelihood cannot be left to judge: where units are watched only from some age, lives below 0 cost it nothing.
    """
    possible = [fit for fit in fits if not has_negative_lives(fit.model, oldest)] or fits
    if possible[0] is not fits[0]:
        notices.add(
            Warn.NEGATIVE_LIVES,
            f"The normal distribution fits best, but puts {100 * fits[0].model.share_below_zero:.3g}% of lives "
            "below age 0, "
            "so it is ranked last and has no weight.",
        )
    return possible, [fit for fit in fits if not any(fit is each for each in possible)]


def _check_estimator(evidence: Evidence, options: FitOptions) -> None:
    if options.estimator == "rank_regression" and (options.subpopulations > 1 or options.defective_share):
        raise Refusal("invalid_request", "estimator", "Rank regression fits one population. Use maximum_likelihood.")
    if isinstance(evidence, LagEvidence | MeterEvidence):
        return
    if options.estimator.endswith("least_squares"):
        message = "Least squares compares returns by period, so it needs field data. Use rank_regression."
        raise Refusal("invalid_request", "estimator", message)
    if options.fit_window:
        raise Refusal("invalid_request", "fit_window", "It names periods, so it needs field data. Leave it out.")


def _fit_richest_identified(evidence: Evidence, options: FitOptions, notices: Notices) -> dict[str, Fit | None]:
    """The model asked for or, where no family can set all its parts, the nearest simpler one."""
    step_age, chosen = warranty_step(evidence, notices), families(options.distributions)
    check_fit_work(search_cost(evidence, options.subpopulations), len(chosen), options.subpopulations)
    for count in range(options.subpopulations, 0, -1):
        for some_never_fail in dict.fromkeys([options.defective_share, False]):
            structures = {each.name: Structure((each,) * count, some_never_fail, step_age=step_age) for each in chosen}
            tried = {name: _estimate(evidence, structure, options) for name, structure in structures.items()}
            if not any(tried.values()):
                continue
            if (count, some_never_fail) != (options.subpopulations, options.defective_share):
                notices.add(
                    Warn.COMPONENT_NOT_IDENTIFIED,
                    f"The data cannot set every part asked for, so the model has {plural(count, 'population')}"
                    f"{'' if some_never_fail else ' and no share that never fails'}.",
                )
            return tried
    raise Refusal(
        "no_maximum",
        "distributions",
        f"The data gives no best fit for {', '.join(each.name for each in chosen)}: its failures are too few or too "
        'alike to set every parameter. Fit distributions: ["exponential"] by maximum likelihood, or wait for more.',
    )


def _maximum(evidence: Evidence, structure: Structure) -> Fit | None:
    fit = fit_single(evidence, structure) if structure.is_single else fit_mixture(evidence, structure)
    return with_learnt_rate(fit, evidence) if fit and isinstance(evidence, MeterEvidence) else fit


def _estimate(evidence: Evidence, structure: Structure, options: FitOptions) -> Fit | None:
    fit = _maximum(evidence, structure)
    if options.estimator == "maximum_likelihood":
        return fit
    if isinstance(evidence, CountEvidence) and options.estimator != "rank_regression":
        return fit and least_squares(fit, evidence, options.estimator == "cumulative_least_squares")
    observed = evidence.nonparametric()
    if observed is None or structure.step_age is not None:
        message = "Rank regression needs each failure's age, from age 0 and with no step. Use maximum_likelihood."
        raise Refusal("insufficient_data", "estimator", message)
    return fit and regress_ranks(fit, observed)


def _second_population(options: FitOptions) -> Remedy | None:
    """Only where the options are a request's own, and so the user's to change."""
    if isinstance(options, FieldData) and options.subpopulations == 1 and options.estimator == "maximum_likelihood":
        return None if options.usage else setting("Fit two populations", subpopulations=2)
    return None


def judge_fit(fit: Fit, notices: Notices, remedy: Remedy | None = None) -> float | None:
    remark_on_negative_lives(fit.model, fit.surface.evidence.oldest, notices)
    misfit = measure_misfit(fit)
    if misfit and misfit.matters:
        notices.add(
            Warn.POOR_FIT,
            f"Even the best candidate does not follow the failures by age (p = {misfit.p_value:.2g}), so its bounds "
            "are too narrow. Try subpopulations, or look for a change point.",
            remedy,
        )
    return misfit.p_value if misfit else None


def _remark_on_estimator(fit: Fit, options: FitOptions, notices: Notices) -> None:
    if fit.sum_of_squares is None:
        return
    if fit.estimate_p_value < 0.1:
        notices.add(
            Warn.ESTIMATORS_DISAGREE,
            f"The {options.estimator} estimate is far from that of maximum_likelihood, whose bounds are "
            f"stretched to hold it. Compare the two.",
        )


def _remark_on_rivals(ranking: Ranking, evidence: Evidence, notices: Notices) -> None:
    least = ranking.weights.max() * np.exp(-CLEAR_LEAD / 2)
    close = [family_of(fit) for fit, weight in zip(ranking.fits, ranking.weights, strict=True) if weight > least]
    if len(close) > 1 and isinstance(evidence, CountEvidence) and evidence.unassigned.sum() > evidence.returns.sum():
        notices.add(
            Warn.CANDIDATES_INDISTINGUISHABLE,
            f"Totals cannot tell {', '.join(close)} apart, and these may differ widely past the data. Each return's "
            "shipping period would help.",
        )


def _remark_on_needless_parts(fit: Fit, evidence: Evidence, notices: Notices) -> None:
    structure = fit.model.structure
    simpler = (
        {"one population fewer": replace(structure, distributions=structure.distributions[1:])}
        if len(structure.parts) > 1
        else {}
    )
    if structure.some_never_fail:
        simpler["no share that never fails"] = replace(structure, some_never_fail=False)
    for change, other in simpler.items():
        if (rival := _maximum(evidence, other)) and rival.bic(fit.dispersion) < fit.bic(fit.dispersion):
            notices.add(
                Warn.COMPONENT_NOT_IDENTIFIED,
                f"A model with {change} fits as well, so the shares are not to be trusted.",
            )


def remark_extrapolation(notices: Notices, what: str, age: float, oldest: float) -> None:
    if age > FAR_PAST * oldest > 0:
        notices.add(
            Warn.EXTRAPOLATION,
            f"{what} reaches {age / oldest:.3g} times the oldest age observed, so it rests on the model's form, "
            f"not on data.",
        )
