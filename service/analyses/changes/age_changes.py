"""Change points in age: the windows, the phases and their model."""

from itertools import pairwise

import numpy as np

from schemas.changepoint import AgeWindow, ChangePoint, ChangePointRequest, ChangePointResponse, LifePhase, RateRow
from schemas.common import Estimate
from schemas.field_data import Basis
from service.analyses.common.estimates import finite_list, remark_open_bounds
from service.analyses.life.candidates import FEW_FAILURES, families, family_of, judge_fit, search_cost
from service.analyses.life.curves import default_ages, describe_curve
from service.analyses.life.model_checks import remark_on_negative_lives
from service.analyses.life.models import describe_model, named_parameters
from service.base.limits import check_fit_work
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.changes.age_table import AgeEvidence, AgeTable
from service.core.changes.age_windows import fit_windows, window_of
from service.core.changes.phases import Phasing, find_phases
from service.core.distributions import DISTRIBUTIONS
from service.core.errors import Refusal
from service.core.life.bounds import Region
from service.core.life.fitting import Fit
from service.core.life.model import LifeModel
from service.core.life.observations import Observations
from service.core.life.rank_regression import regress_ranks
from service.core.numerics.arrays import Array, thin
from service.core.periods import hours_in

MOST_WINDOWS = 36  # in each direction
LIFE_DATA_WINDOWS = 10
CLEAR_CHANGE = np.log(1.2)  # in the hazard


def find_age_changes(
    evidence: AgeEvidence, request: ChangePointRequest, time_unit: str | None, basis: Basis, notices: Notices
) -> ChangePointResponse:
    chosen = families(request.distributions)
    check_fit_work(search_cost(evidence), len(DISTRIBUTIONS), 2)
    phasing = find_phases(
        evidence, chosen, request.max_change_points, request.significance, request.sharpness, request.confidence
    )
    if phasing is None:
        raise Refusal(
            "no_maximum",
            "distributions",
            "No model of these families, or with this sharpness, has a best fit. Leave both out.",
        )
    if evidence.failures < 2 * FEW_FAILURES:
        notices.add(Warn.FEW_FAILURES, "With so few failures, only a very large change could be seen.")
    if not len(phasing.changes):
        judge_fit(phasing.fit, notices)
    remark_on_negative_lives(phasing.fit.model, evidence.oldest, notices)
    forward, backward = _describe_windows(evidence, request)
    region, model = Region(phasing.fit, request.confidence), phasing.fit.model
    curve = describe_curve(
        region, default_ages(evidence), evidence.nonparametric(), hours_in(time_unit), phasing.moved()
    )
    remark_open_bounds(notices, {"the hazard": next((p.hazard for p in curve if p.hazard.upper is None), None)})
    changes = zip(phasing.changes.tolist(), phasing.bounds.tolist(), phasing.p_values, strict=True)
    return ChangePointResponse(
        axis="age",
        change_points=[
            ChangePoint(age=Estimate(value=age, lower=low, upper=high), p_value=p) for age, (low, high), p in changes
        ],
        phases=_describe_phases(phasing, evidence),
        model=describe_model(model, phasing.covariance, time_unit),
        rates=_describe_rates(evidence, model),
        curve=curve,
        forward=forward,
        backward=backward,
        basis=basis,
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _log_hazards(model: LifeModel, part: int, ages: Array) -> Array:
    return np.asarray(model.structure.distributions[part].log_hazard(ages, *model.parameters(part)))


def _ends(model: LifeModel, part: int, start: float, end: float) -> Array:
    """The log hazard near the start and near the end of a stretch of life."""
    return _log_hazards(model, part, start + np.array([0.05, 0.95]) * (end - start))


def _describe_phases(phasing: Phasing, evidence: AgeEvidence) -> list[LifePhase]:
    model, spans = phasing.fit.model, list(pairwise([0.0, *phasing.changes.tolist(), evidence.oldest]))
    ends, phases = [_ends(model, i, *span) for i, span in enumerate(spans)], list[LifePhase]()
    for i, ((start, end), (first, last)) in enumerate(zip(spans, ends, strict=True)):
        rising, falling = last - first > CLEAR_CHANGE, first - last > CLEAR_CHANGE
        young = all(each.name == "early_failures" for each in phases)
        drops_after = i + 1 < len(ends) and min(first, last) - ends[i + 1].max() > CLEAR_CHANGE
        jumped_up = not young and min(first, last) - ends[i - 1][1] > CLEAR_CHANGE
        early = young and (falling or (drops_after and i == 0 and not rising))
        phases.append(
            LifePhase(
                name="early_failures" if early else "wear_out" if rising or jumped_up else "useful_life",
                start=start,
                end=end,
                distribution=model.structure.distributions[i].name,
                parameters=named_parameters(model, i),
            )
        )
    return phases


def _describe_rates(evidence: AgeEvidence, model: LifeModel) -> list[RateRow]:
    """Life data gets bands of about ten failures."""
    table = (
        AgeTable.of(evidence, int(np.clip(evidence.failures // 10, 4, 40)))
        if isinstance(evidence, Observations)
        else AgeTable.of(evidence)
    )
    levels = np.where(table.ages > 0, model.cumulative_hazard(table.ages), 0)
    fitted = np.maximum(np.minimum(levels, 1e200) @ table.weights, 0) / table.time_at_risk
    by_phase = np.exp([_log_hazards(model, i, table.middles) for i in range(len(model.structure.parts))]).T
    rows = zip(table.middles, table.failures, table.failures / table.time_at_risk, fitted, by_phase, strict=True)
    return [RateRow(age=a, failures=n, observed=o, fitted=f, by_phase=finite_list(each)) for a, n, o, f, each in rows]


def _describe_windows(evidence: AgeEvidence, request: ChangePointRequest) -> tuple[list[AgeWindow], list[AgeWindow]]:
    observed = evidence.nonparametric()
    if request.estimator == "rank_regression" and observed is None:
        raise Refusal("insufficient_data", "estimator", "Rank regression needs ages from 0. Use maximum_likelihood.")
    if isinstance(evidence, Observations):
        edges = AgeTable.of(evidence, LIFE_DATA_WINDOWS).edges[1:]
    else:
        edges = np.flatnonzero(evidence.exposure > 0) - evidence.grid.rules.install_delay
        edges = edges[edges > 0] if edges[-1] > 0 else np.zeros(1)
        edges = edges[thin(len(edges), MOST_WINDOWS)]
    spans = [(0.0, end) for end in edges.tolist()] + [(start, float(edges[-1])) for start in edges[:-1].tolist()]
    windows, rows = [window_of(evidence, *span) for span in spans], []
    for (start, end), window, fits in zip(
        spans, windows, fit_windows(windows, families(request.distributions)), strict=True
    ):
        if observed and request.estimator == "rank_regression":
            ages = window.failure_ages[0]
            before = (
                start if isinstance(evidence, Observations) else observed.ages[observed.ages < start].max(initial=0)
            )
            part = observed.between(before, ages.max(initial=0))
            fits = [moved for fit in fits if (moved := regress_ranks(fit, part, before))]
        rows.append(_describe_window(start, end, window.failures, min(fits, key=Fit.bic, default=None)))
    return rows[: len(edges)], rows[len(edges) :]


def _describe_window(start: float, end: float, failures: float, fit: Fit | None) -> AgeWindow:
    if fit is None:
        return AgeWindow(start=start, end=end, failures=failures)
    [change] = np.diff(_ends(fit.model, 0, start, max(end, start + 1e-9)))
    return AgeWindow(
        start=start,
        end=end,
        failures=failures,
        distribution=family_of(fit),
        parameters=named_parameters(fit.model, 0),
        log_likelihood=fit.log_likelihood,
        trend="rising" if change > 0.01 else "falling" if change < -0.01 else "constant",
    )
