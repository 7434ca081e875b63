"""/fit-distribution."""

import numpy as np

from schemas.fit import Candidate, FitRequest, FitResponse
from service.analyses.common.estimates import remark_open_bounds
from service.analyses.fleet.build import read_fleet, require_history
from service.analyses.fleet.evidence import fit_window, fleet_evidence
from service.analyses.fleet.history import describe_basis, describe_history, remark_on_last_period, remark_on_scatter
from service.analyses.fleet.usage import describe_fitted_usage, meter_evidence, meter_unit
from service.analyses.life import curves
from service.analyses.life.candidates import rank_candidates, remark_extrapolation
from service.analyses.life.life_data import describe_life_basis, has_life_data, read_observations
from service.analyses.life.model_checks import remark_on_negative_lives
from service.analyses.life.models import describe_model
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.meter_evidence import MeterEvidence
from service.core.forecast.from_model import expected_cells
from service.core.life.averaging import region_over_families
from service.core.life.bounds import Region
from service.core.life.evidence import Evidence
from service.core.life.model import Hazards
from service.core.life.ranking import Ranking
from service.core.periods import hours_in


def fit_distribution(request: FitRequest) -> FitResponse:
    """Fit six life distributions, or mixtures of them, to life data, a Nevada table or totals, and rank them. The
    best comes with likelihood-ratio bounds on its parameters, B-lives, failed share and hazard, and as a `model` to
    keep. Unless one family is named, all bounds but the parameters' allow for the choice of family."""
    notices, fleet = Notices(), None
    evidence: Evidence
    if has_life_data(request):
        evidence = observations = read_observations(request)
        basis, time_unit = describe_life_basis(observations, request, request.estimator), request.time_unit
    else:
        fleet = read_fleet(request, notices)
        require_history(fleet)
        basis = describe_basis(fleet, request.estimator)
        if request.usage:
            evidence, time_unit = meter_evidence(fleet, request.usage, request, notices), meter_unit(request.usage)
        else:
            evidence, time_unit = fleet_evidence(fleet, request), fleet.start.resolution
    require_failures(evidence, request.confidence, time_unit, "returns" if fleet else "observations")

    ranking = rank_candidates(evidence, request, notices)
    by_age: Hazards = ranking.best.model
    usage = None
    if request.usage and isinstance(learnt := ranking.best.surface.evidence, MeterEvidence):
        evidence, by_age = learnt, learnt.claim_ages(by_age)
        usage = describe_fitted_usage(ranking.best, learnt, request.usage, request.confidence)
    remark_on_negative_lives(ranking.best.model, evidence.oldest, notices, min(request.b_lives, default=100) / 100)
    region = region_over_families(ranking, request.confidence)
    observed, hours = evidence.nonparametric(), hours_in(time_unit)
    ages = np.array(request.ages) if request.ages else curves.default_ages(evidence)
    candidates = _describe_candidates(ranking, time_unit)
    history = None
    if fleet:
        fitted = expected_cells(fleet, by_age).sum(0)
        history = describe_history(fleet, fitted)
        remark_on_last_period(fleet, fitted, notices)
        remark_on_scatter(fleet, fitted, fit_window(fleet, request), notices)
    response = FitResponse(
        model=candidates[0].model,
        log_likelihood=ranking.best.log_likelihood,
        parameters=curves.describe_parameters(region if isinstance(region, Region) else region.best),
        b_lives=curves.describe_b_lives(region, request.b_lives),
        mean_life=curves.describe_mean_life(region),
        average_rate_fit=curves.describe_average_rate(region, evidence.oldest, hours),
        fit_p_value=ranking.p_value,
        curve=curves.describe_curve(region, ages, observed, hours),
        plot_points=curves.describe_plot_points(observed),
        candidates=candidates,
        history=history,
        basis=basis,
        usage=usage,
        confidence=request.confidence,
    )
    _remark_on_reach(response, evidence.oldest, notices)
    response.warnings = notices.all()
    return response


def require_failures(evidence: Evidence, confidence: float, time_unit: str | None, location: str) -> None:
    if evidence.failures:
        return
    message = "With no failures to fit, no distribution can be chosen."
    if evidence.unit_time > 0:
        least = evidence.unit_time / -np.log1p(-confidence)
        bound = f"{least:.4g} (unit: {time_unit})" if time_unit else f"{least:.4g}"
        message += f" At a constant rate, the mean life is at least {bound} with {confidence:.0%} confidence."
    raise Refusal("no_failures", location, f"{message} /predict-returns bounds future returns without any.")


def _describe_candidates(ranking: Ranking, time_unit: str | None) -> list[Candidate]:
    models = [describe_model(fit.model, fit.covariance, time_unit) for fit in ranking.fits]
    return [
        Candidate(
            distribution=(model.components or [])[0].distribution,
            log_likelihood=fit.log_likelihood,
            bic=bic,
            weight=weight,
            sum_of_squares=fit.sum_of_squares,
            model=model,
        )
        for fit, model, bic, weight in zip(ranking.fits, models, ranking.bics, ranking.weights, strict=True)
    ]


def _remark_on_reach(response: FitResponse, oldest: float, notices: Notices) -> None:
    lives = {f"B{life.percent:g}": life.age for life in response.b_lives}
    for name, age in lives.items():
        if age is None:
            notices.add(Warn.B_LIFE_NOT_REACHED, f"{name} is null: under this model so many units never fail.")
        else:
            remark_extrapolation(notices, name, age.value, oldest)
    remark_extrapolation(notices, "The curve", max(point.age for point in response.curve), oldest)
    hazard = next((point.hazard for point in response.curve if point.hazard.upper is None), None)
    named = {each.name: each for each in response.parameters if None in (each.lower, each.upper)}
    remark_open_bounds(notices, {**named, **lives, "the hazard": hazard, "the mean life": response.mean_life})
