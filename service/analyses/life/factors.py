"""/fit-factors."""

from dataclasses import replace

import numpy as np

from schemas.factors import FactorsRequest, FactorsResponse
from service.analyses.common.estimates import remark_open_bounds
from service.analyses.fleet.evidence import warranty_step
from service.analyses.life import curves
from service.analyses.life.candidates import FEW_FAILURES, families, remark_extrapolation
from service.analyses.life.factor_data import FactorData, Group, read_factor_data
from service.analyses.life.factor_design import Design, read_conditions
from service.analyses.life.factor_effects import (
    Families,
    Fitted,
    describe_effects,
    describe_group,
    describe_stress_lines,
)
from service.analyses.life.factor_shrinkage import describe_shrinkage, fit_shrunk
from service.analyses.life.models import describe_model
from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.distributions import WEIBULL
from service.core.errors import Refusal
from service.core.life.acceleration import common_shape_p_value, fit_accelerated, log_likelihood_on
from service.core.life.averaging import AveragedRegion, weighty_fits
from service.core.life.fitting import Fit
from service.core.life.model import Structure
from service.core.life.profiles import Profiles
from service.core.life.ranking import Ranking
from service.core.numerics.arrays import Array
from service.core.periods import hours_in

FAR_OUTSIDE = 0.5  # of the span of a factor's values
SHAPES_DIFFER = 0.01  # a p-value
MOST_LOG_RATIO = np.log(1e15)  # between two lives
_CURVE_POINTS = 25


def fit_factors(request: FactorsRequest) -> FactorsResponse:
    """Fit life against temperature, voltage, supplier or any other factor, from a test or from field data. Each
    effect comes with likelihood-ratio bounds, a test and a sentence, and the life at the conditions of use comes as a
    `model` to keep. Unless one family is named, all bounds but the parameters' allow for the choice of family.
    A category with over 30 levels (up to 1,000), or with levels that have no failures, is shrunk towards the rest."""
    notices = Notices()
    data = read_factor_data(request, notices)
    design = data.design
    at = read_conditions(request, design, notices)
    weighed = _fit_families(request, data, notices)
    best, conditions = weighed.profiles[0], design.encode(at[None])[0]
    stretch = np.exp(_log_ratios_in_use(design, conditions, best))

    regions = [each.region_at(conditions) for each in weighed.profiles]
    region = AveragedRegion(regions, weighed.weights) if len(regions) > 1 else regions[0]
    oldest, groups = float((data.oldest * stretch).max()), data.groups(best.shifts)
    ages = np.array(request.ages) if request.ages else _default_ages(data, region.fit, oldest)
    response = FactorsResponse(
        effects=describe_effects(design, weighed),
        log_likelihood=best.log_likelihood,
        at={factor.name: factor.shown(value) for factor, value in zip(design.factors, at, strict=True)},
        model=describe_model(region.fit.model, region.fit.covariance, data.time_unit),
        parameters=curves.describe_parameters(regions[0]),
        b_lives=curves.describe_b_lives(region, request.b_lives),
        curve=curves.describe_curve(region, ages, None, hours_in(data.time_unit)),
        shape_p_value=_compare_shapes(groups, region.fit.model.structure, notices),
        groups=[describe_group(group, design, best, data.whole.oldest) for group in groups],
        life_against_stress=describe_stress_lines(design, weighed, at, (request.b_lives or [10])[0]),
        basis=data.basis,
        shrinkage=describe_shrinkage(design, best, notices),
        confidence=request.confidence,
    )
    _remark_on_conditions(design, at, notices)
    _remark_on_reach(response, oldest, notices)
    response.warnings = notices.all()
    return response


def _fit_families(request: FactorsRequest, data: FactorData, notices: Notices) -> Families:
    chosen = [each for each in families(request.distributions) if each.name != "normal"]
    if "normal" in (request.distributions or []):
        fact = "Factors act on the logarithm of life, which a normal life does not have."
        if not chosen:
            raise Refusal("invalid_request", "distributions", f"{fact} Use lognormal.")
        notices.add(Warn.OPTION_IGNORED, f"{fact} The normal is left out.")
    work = data.searched.cost * len(chosen) * max(len(data.slopes) // 2, 1)
    remedy = "Name fewer distributions or factors, or round the factors' values."
    check_limit("max_fit_work", work, "distributions", "for ages × families × pairs of effects", remedy)
    step_age = warranty_step(data.whole, notices)
    chosen.sort(key=lambda each: each is not WEIBULL)
    structures = [Structure((family,), step_age=step_age) for family in chosen]
    weighed, failed = (fit_shrunk if data.design.shrunk else _fit_unshrunk)(data, structures, request.confidence)
    fact = f"The data gives no best fit for {', '.join(failed)}"
    if weighed is None:
        message = f"{fact}: its failures are too few or too alike to set every effect. Fit fewer factors or levels."
        raise Refusal("no_maximum", "relations", message)
    if failed:
        notices.add(Warn.CANDIDATE_FAILED, f"{fact}, so the choice is among the rest.")
    if data.whole.failures < FEW_FAILURES + 3 * len(data.slopes):
        counts = f"{plural(data.whole.failures, 'failure')} for {plural(len(data.slopes), 'effect')}"
        notices.add(Warn.FEW_FAILURES, f"With only {counts}, the tests and the bounds are approximate.")
    return weighed


def _fit_unshrunk(
    data: FactorData, structures: list[Structure], confidence: float
) -> tuple[Families | None, list[str]]:
    """With the names of the families that have no best fit."""
    fits, failed = list[Fit](), []
    for structure in structures:
        fit = fit_accelerated(data.whole, data.searched, structure, data.slopes, fits[0] if fits else None)
        if fit is None:
            failed.append(structure.distributions[0].name)
        elif data.searched is data.strata:
            fits.append(fit)
        else:
            fits.append(replace(fit, log_likelihood=log_likelihood_on(fit, data.strata)))
    if not fits:
        return None, failed
    dispersion = min(fit.dispersion for fit in fits)
    fits.sort(key=lambda fit: round(fit.bic(dispersion), 6))
    fits, weights = weighty_fits(Ranking(fits, np.array([fit.bic(dispersion) for fit in fits]), None), confidence)
    return Families([Profiles(fit, confidence) for fit in fits], weights), failed


def _log_ratios_in_use(design: Design, conditions: Array, fitted: Fitted) -> Array:
    """ln(life in use ÷ life of each row)."""
    ratios = np.asarray(fitted.shifts(conditions) - fitted.shifts(design.matrix))
    if np.ptp(ratios) > 4 * MOST_LOG_RATIO:
        message = "The fit has some units lasting over 10⁶⁰ times as long as others. Look for a mistyped value."
        raise Refusal("no_maximum", "relations", message)
    if not np.abs(ratios).min() < MOST_LOG_RATIO:
        message = "It is so far from the data that life would change over 10¹⁵ times. Check its values and units."
        raise Refusal("invalid_request", "at", message)
    return ratios


def _default_ages(data: FactorData, fit: Fit, oldest: float) -> Array:
    """`oldest` is the age in use that the furthest-run unit stands for."""
    if data.basis.data != "life":
        return curves.default_ages(data.whole)
    first, last = fit.model.age_at(np.array([max(0.5 / data.basis.units, 1e-4), 5.0]))
    last = min(last, oldest)
    return np.unique([float(f"{age:.3g}") for age in np.geomspace(min(first, last / 4), last, _CURVE_POINTS)])


def _compare_shapes(groups: list[Group], structure: Structure, notices: Notices) -> float | None:
    shaped = structure if structure.distributions[0].size > 1 else replace(structure, distributions=(WEIBULL,))
    p_value = common_shape_p_value([group.evidence for group in groups], shaped)
    if p_value is not None and p_value < SHAPES_DIFFER:
        notices.add(
            Warn.SHAPES_DIFFER,
            f"The groups' lives differ in shape (p = {p_value:.2g}), so no one ratio holds at every age. They may "
            "fail in different ways: fit each alone.",
        )
    return p_value


def _remark_on_conditions(design: Design, at: Array, notices: Notices) -> None:
    for factor, value in zip(design.factors, at, strict=True):
        if factor.levels:
            continue
        lowest, highest = factor.values.min(), factor.values.max()
        low, high, used = factor.measure(np.array([lowest, highest, value]))[:, 0]
        if abs((used - low) / (high - low) - 0.5) > 0.5 + FAR_OUTSIDE:
            notices.add(
                Warn.EXTRAPOLATION,
                f"The life at {factor.words(value)} is far outside the data ({lowest:g} to {highest:g}), so it rests "
                f"on the {factor.relation} relation, which the bounds take as true.",
            )


def _remark_on_reach(response: FactorsResponse, oldest: float, notices: Notices) -> None:
    lives = {f"B{life.percent:g}": life.age for life in response.b_lives}
    for name, age in lives.items():
        remark_extrapolation(notices, name, age.value if age else 0, oldest)
    remark_extrapolation(notices, "The curve", max(point.age for point in response.curve), oldest)
    effects = {f"the effect of {each.factor} {each.level or ''}".strip(): each.life_ratio for each in response.effects}
    lines = {
        f"the life against {line.factor}": point.life
        for line in response.life_against_stress
        for point in line.points
        if None in (point.life.lower, point.life.upper)
    }
    hazard = next((point.hazard for point in response.curve if point.hazard.upper is None), None)
    parameters = {each.name: each for each in response.parameters}
    remark_open_bounds(notices, {**effects, **parameters, **lives, **lines, "the hazard": hazard})
