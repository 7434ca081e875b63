"""/changepoint."""

import numpy as np

from schemas.changepoint import ChangePoint, ChangePointRequest, ChangePointResponse, RateRow
from service.analyses.changes.age_changes import find_age_changes
from service.analyses.changes.other_axis import remark_on_other_axis
from service.analyses.common.estimates import estimates
from service.analyses.common.unused_options import remark_on_unused_options
from service.analyses.fleet.build import read_fleet, require_history
from service.analyses.fleet.calendar_step import remark_on_calendar_step
from service.analyses.fleet.history import describe_basis, remark_on_totals
from service.analyses.life.fit import require_failures
from service.analyses.life.life_data import describe_life_basis, has_life_data, read_observations
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.adaptive.design import vague_prior
from service.core.changes.age_table import evidence_by_age, levelled
from service.core.changes.attribution import attribute_steps
from service.core.changes.steps import Step, StepAxis, StepTable, tabulate
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import divide

NO_RETURNS_LOG_RATIO = 2.5  # a step this uncertain has no returns on one side


def find_change_points(request: ChangePointRequest) -> ChangePointResponse:
    """Find where the return rate changes: at an age (with a `model` of the phases of life), from a production
    period on, or from a date on. The p-values allow for the search, and no change is an empty list."""
    notices = Notices()
    if has_life_data(request):
        if request.axis != "age":
            raise Refusal("invalid_request", "axis", 'Life data has only ages. Use axis "age", or give field data.')
        lives = read_observations(request)
        require_failures(lives, request.confidence, request.time_unit, "observations")
        return find_age_changes(
            lives, request, request.time_unit, describe_life_basis(lives, request, request.estimator), notices
        )
    fleet = read_fleet(request, notices)
    require_history(fleet)
    if request.axis != "calendar":
        remark_on_totals(fleet, "axis", 'Give each return its shipping period, or use axis "calendar".', notices)
    if request.axis != "age":
        return _find_steps(fleet, request.axis, request, notices)
    evidence, unit = evidence_by_age(fleet), fleet.start.resolution
    require_failures(evidence, request.confidence, unit, "returns")
    found = find_age_changes(
        levelled(evidence, fleet), request, unit, describe_basis(fleet, request.estimator), notices
    )
    if found.change_points:
        remark_on_calendar_step(fleet, "a change with age", notices)
    return found.model_copy(update={"warnings": notices.all()})


def _find_steps(fleet: Fleet, axis: StepAxis, request: ChangePointRequest, notices: Notices) -> ChangePointResponse:
    prior = vague_prior(fleet)
    if prior is None or not (table := tabulate(fleet, prior, axis)).observed.any():
        raise Refusal("no_failures", "returns", "With no returns, no change can be seen. Wait for some.")
    remark_on_unused_options(request, notices)
    if len(table.firsts) < 4 or table.observed.sum() < 10:
        notices.add(Warn.FEW_FAILURES, "With so few periods or returns, only a very large change could be seen.")
    found = attribute_steps(fleet, prior, axis, request.max_change_points, request.significance, request.confidence)
    remark_on_other_axis(found, axis, fleet, notices)
    steps, fits = found.own.steps, found.own.fits
    rows = zip(
        table.firsts.tolist(), table.observed, divide(table.observed, fits.unstepped[0]), fits.levels[0], strict=True
    )
    return ChangePointResponse(
        axis=axis,
        change_points=[_describe_step(step, table, fleet, request.confidence, notices) for step in steps],
        rates=[
            RateRow(period=fleet.label(at), failures=count, observed=seen, fitted=level)
            for at, count, seen, level in rows
        ],
        basis=describe_basis(fleet, "maximum_likelihood"),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _describe_step(step: Step, table: StepTable, fleet: Fleet, confidence: float, notices: Notices) -> ChangePoint:
    [ratio] = estimates(step.ratio(confidence))
    if step.deviation > NO_RETURNS_LOG_RATIO:
        ratio.lower, ratio.upper = (1.0, None) if step.log_ratio > 0 else (0.0, 1.0)
        notices.add(
            Warn.UNBOUNDED_ESTIMATE,
            "One side of a change has next to no returns, so its ratio gives only the direction.",
        )
    earliest = min(
        table.firsts[step.earliest], table.firsts[step.earliest - 1] + 1 if table.lasts[0] > table.firsts[0] else np.inf
    )
    return ChangePoint(
        period=fleet.label(table.firsts[step.cut]),
        earliest=fleet.label(int(earliest)),
        latest=fleet.label(table.lasts[step.latest]),
        ratio=ratio,
        p_value=step.p_value,
    )
