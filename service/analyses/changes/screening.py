"""/screen-data."""

from dataclasses import replace

import numpy as np

from schemas.common import Estimate
from schemas.field_data import FieldData
from schemas.screening import Rejected, RowCounts, ScreeningRequest, ScreeningResponse, ShapeWindow, WeibullSummary
from service.analyses.changes.obvious_errors import TABLES, reject_obvious_errors
from service.analyses.common.estimates import finite, remark_open_bounds
from service.analyses.fleet.build import read_fleet, require_history
from service.analyses.fleet.calendar_step import remark_on_calendar_step
from service.analyses.fleet.evidence import fleet_evidence, warranty_step
from service.analyses.fleet.history import describe_basis
from service.analyses.life.curves import describe_parameters
from service.analyses.life.models import describe_model
from service.base.limits import check_limit
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.changes.screening import ShapeProfile, combined, late_start, outlying_windows, window_evidence
from service.core.distributions import WEIBULL
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.from_model import expected_cells
from service.core.life.bounds import Region
from service.core.life.fitting import fit_pilot, fit_single
from service.core.life.model import Structure
from service.core.numerics.arrays import Array

MOST_WINDOWS = 200


def screen_data(request: ScreeningRequest) -> ScreeningResponse:
    """List the rows that cannot be right, and find the shipping periods whose records are poor, by their Weibull
    shape. Gives the fit before and after, and cleaned field data that is ready to post to any other analysis."""
    notices = Notices()
    kept, rejected = reject_obvious_errors(request)
    fleet = read_fleet(kept, notices)
    require_history(fleet)
    starts = _window_starts(fleet, request, notices)
    evidence = window_evidence(fleet, starts) if len(starts) else []
    separate = [ShapeProfile.of(each) for each in evidence]
    shipped = fleet.shipped_at[fleet.shipped_at < fleet.periods]
    window = np.searchsorted(starts, shipped, side="right") - 1
    outlying = [
        fleet.label(at) for at in shipped[np.isin(window, outlying_windows(evidence, request.min_failures))].tolist()
    ]
    records_from = _suggest_records_from(fleet, starts, request, notices)
    if outlying and not records_from:
        remark_on_calendar_step(fleet, "the shipping periods that are out of line", notices)

    def describe(first: int, last: int) -> ShapeWindow:
        profile = separate[first] if first == last else ShapeProfile.of(combined(evidence[first : last + 1]))
        end = min(starts[last] + request.window - 1, shipped[-1])
        return _describe_window(fleet.label(starts[first]), fleet.label(end), profile, request, notices)

    cleaned = FieldData.model_construct(**{name: getattr(kept, name) for name in FieldData.model_fields})
    cleaned.as_of, cleaned.resolution = fleet.label(fleet.periods - 1), fleet.start.resolution
    if records_from:
        cleaned.records_from = records_from
    else:
        cleaned.exclude_shipped = list(dict.fromkeys(kept.exclude_shipped + outlying))
    if lost := sum(bad.code == "unknown_shipment" and bad.table == "returns" for bad in rejected):
        notices.add(
            Warn.REAL_RETURNS_REJECTED,
            f"The cleaned data lacks {plural(lost, 'row')} with an unknown shipment. If those returns are real, "
            f"a forecast "
            "from it is too low: add them back without `shipped`.",
        )
    left, count = sum(len(getattr(kept, table)) for table in TABLES), len(starts)
    before = _summarise(fleet, request.confidence, notices)
    return ScreeningResponse(
        rows=RowCounts(received=left + len(rejected), kept=left, rejected=len(rejected)),
        rejected=[Rejected(location=bad.location, code=bad.code, message=bad.message) for bad in rejected],
        forward=[describe(0, i) for i in range(count)],
        backward=[describe(i, count - 1) for i in reversed(range(count))],
        separate=[describe(i, i) for i in range(count)],
        exclude_shipped=outlying,
        records_from=records_from,
        before=before,
        after=_summarise(read_fleet(cleaned, Notices()), request.confidence, notices)
        if outlying or records_from
        else before,
        cleaned=cleaned,
        basis=describe_basis(fleet, "maximum_likelihood"),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _window_starts(fleet: Fleet, request: ScreeningRequest, notices: Notices) -> Array:
    """Of the windows that hold any shipment."""
    if not fleet.returns.any():
        notices.add(Warn.NO_WINDOWS, "No return names its shipping period, so only the obvious errors were looked for.")
        return np.zeros(0, dtype=int)
    starts = np.unique(fleet.shipped_at[fleet.shipped_at < fleet.periods] // request.window) * request.window
    if len(starts) > MOST_WINDOWS:
        message = f"It gives {len(starts):,} windows, past the limit of {MOST_WINDOWS}. Make it longer."
        raise Refusal("limit_exceeded", "window", message)
    check_limit(
        "max_fit_work", 15 * len(starts) * fleet.periods, "window", "for windows × periods × 15", "Make it longer."
    )
    return np.asarray(starts)


def _describe_window(
    start: str, end: str, profile: ShapeProfile, request: ScreeningRequest, notices: Notices
) -> ShapeWindow:
    found = profile.shape(request.confidence)
    shape = found and Estimate(value=found[0], lower=finite(found[1]), upper=finite(found[2]))
    remark_open_bounds(notices, {"a window's shape": shape})
    enough = profile.failures >= request.min_failures and shape is not None
    verdict = "too_few_failures" if not enough else "suspect" if profile.peak[0] > 0 else "sound"
    return ShapeWindow(start=start, end=end, failures=profile.failures, shape=shape, verdict=verdict)


def _suggest_records_from(fleet: Fleet, starts: Array, request: ScreeningRequest, notices: Notices) -> str | None:
    """A late start must explain everything: with it, no window may be out of line."""
    with_returns = np.flatnonzero(fleet.actual)
    if not len(with_returns):
        return None

    def recorded_from(period: int) -> Fleet:
        known = np.arange(fleet.periods) >= period
        return replace(
            fleet, recorded=fleet.recorded * known, returns=fleet.returns * known, unassigned=fleet.unassigned * known
        )

    # The fit must not learn from the silence, so it starts where the returns are under way.
    evidence = fleet_evidence(recorded_from(int(np.searchsorted(fleet.actual.cumsum(), 0.02 * fleet.actual.sum()))))
    fit = evidence.failures and fit_pilot(evidence)
    if not fit or (first := late_start(fleet.actual, expected_cells(fleet, fit.model).sum(0))) is None:
        return None
    windows = window_evidence(recorded_from(first), starts) if len(starts) else []
    if outlying_windows(windows, request.min_failures):
        return None
    # Reading the fleet may have found the late start too, by a rougher test that needs no fit.
    notices.supersede(
        Warn.RECORDS_BEGAN_LATE,
        f"Next to no returns are on record before {fleet.label(first)}, as when records begin late. Set "
        f"records_from to "
        "that period, which keeps the early shipments in the fit; the cleaned data does.",
        setting(f"Start the records in {fleet.label(first)}", records_from=fleet.label(first)),
    )
    return fleet.label(first)


def _summarise(fleet: Fleet, confidence: float, notices: Notices) -> WeibullSummary | None:
    evidence = fleet_evidence(fleet)
    fit = evidence.failures and fit_single(evidence, Structure((WEIBULL,), step_age=warranty_step(evidence, notices)))
    if not fit:
        notices.add(Warn.CANDIDATE_FAILED, "The data gives no best Weibull, so that fit is null.")
        return None
    shape, scale = (
        Estimate(value=p.value, lower=p.lower, upper=p.upper) for p in describe_parameters(Region(fit, confidence))[:2]
    )
    remark_open_bounds(notices, {"shape": shape, "scale": scale})
    model = describe_model(fit.model, fit.covariance, fleet.start.resolution)
    return WeibullSummary(failures=evidence.failures, shape=shape, scale=scale, model=model)
