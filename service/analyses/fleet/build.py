"""From a request's rows to the fleet as it was known in one period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.field_data import FieldData, Shipment
from service.analyses.common.columns import Columns
from service.analyses.common.labels import MISSING, read_period
from service.analyses.fleet.as_of import elapsed_share, last_observed
from service.analyses.fleet.cover import ratio_past_cover, remark_on_undeclared_warranty, without_late_share
from service.analyses.fleet.field_rows import FieldRows, read_field_rows, refuse_impossible_rows
from service.analyses.fleet.gaps import remark_on_gaps
from service.analyses.fleet.readings import check_meter, with_readings, within_limit
from service.analyses.fleet.return_rules import (
    keep_totals_of_uneven_periods,
    moved_into_service,
    on_record,
    refuse_returns_at_lag_zero,
    within_cover,
)
from service.analyses.fleet.terms import read_terms, under_terms
from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.ages import ServiceRules
from service.core.field.fleet import Cells, Fleet
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Period


def read_fleet(request: FieldData, notices: Notices, plan: Sequence[Shipment] = ()) -> Fleet:
    return observed_fleet(read_checked_rows(request, plan), notices)


def observed_fleet(rows: FieldRows, notices: Notices) -> Fleet:
    """Through its `as_of`, with the warnings on the span of its records."""
    fleet = build_fleet(rows, last_observed(rows, notices), notices)
    remark_on_gaps(fleet, [fleet], notices)
    return fleet


def read_checked_rows(request: FieldData, plan: Sequence[Shipment] = ()) -> FieldRows:
    rows = read_field_rows(request, plan)
    require_shipments(rows)
    refuse_impossible_rows(rows)
    return rows


def require_shipments(rows: FieldRows) -> None:
    if not len(rows.cohorts[0]):
        raise Refusal("insufficient_data", "shipments", "No units were shipped. Give shipments as [{period, units}].")


def require_history(fleet: Fleet) -> None:
    if not fleet.periods:
        message = "Nothing was shipped by as_of, so there is nothing to learn from. Give shipments, or a later as_of."
        raise Refusal("insufficient_data", "as_of", message)


def service_rules(request: FieldData, warranty: float | None) -> ServiceRules:
    if request.returns_after_warranty and warranty is None:
        raise Refusal("invalid_request", "returns_after_warranty", "It needs a warranty. Give one, or leave this out.")
    if request.swaps_units and (request.repairable or request.returns_after_warranty):
        other = "repairable" if request.repairable else "returns_after_warranty"
        raise Refusal("invalid_request", "replaced", f"It cannot go with {other}. Leave one of them out.")
    return ServiceRules(
        request.timing,
        request.install_delay,
        warranty,
        request.returns_after_warranty,
        request.service_life,
        request.repairable or request.swaps_units,
        request.swaps_units,
    )


def build_fleet(rows: FieldRows, as_of: int, notices: Notices) -> Fleet:
    check_meter(rows, notices)
    terms = read_terms(rows, as_of, notices)
    rules = service_rules(rows.request, terms.longest)
    rows = within_limit(_reported_by(rows, as_of, notices), as_of, notices)
    cohorts, units = rows.cohorts
    first = min(int(cohorts[0]), as_of + 1)
    periods, shipped_at = as_of + 1 - first, cohorts - first
    _check_size(rows, first, as_of)
    delay = _reported_shares(rows, as_of)
    recorded = _recorded_shares(rows, delay, first, periods)

    def cells(period: Array, shipped: Array, count: Array) -> Cells:
        cohort = np.where(shipped == MISSING, MISSING, np.searchsorted(cohorts, shipped))
        return Cells(cohort, period - first, count).where(count > 0)

    excluded = has_excluded_code(rows.request, notices)
    leaves = excluded & (not rules.repairable)  # a repaired unit goes back, whatever its code
    returns, removals = rows.returns, rows.removals
    reported = on_record(cells(returns.period, returns.shipped, returns.count * ~excluded), recorded, notices)
    coded = cells(returns.period, returns.shipped, returns.count * (leaves & (returns.period <= as_of)))
    if lost := coded.counts[coded.cohorts == MISSING].sum():
        notices.add(
            Warn.CODES_EXCLUDED,
            f"{plural(lost, 'return')} with an excluded code name no shipping period, so they are left out, not "
            f"removed.",
        )
    leaving = cells(removals.period, removals.shipped, removals.count)
    removed = leaving.where(leaving.periods < periods).table(len(units), periods)
    removed += coded.where(coded.cohorts != MISSING).table(len(units), periods)

    refuse_returns_at_lag_zero(rows, first, as_of)
    counted = within_cover(reported, shipped_at, rules, periods, rows.request.meter is not None, notices)
    overruns = counted.counts[counted.cohorts != MISSING].sum() < reported.counts[reported.cohorts != MISSING].sum()
    late_ratio = ratio_past_cover(rows, rules)
    counted = without_late_share(counted, shipped_at, rules, periods, late_ratio, notices)
    placed, early = moved_into_service(counted, shipped_at, rules, periods, notices)
    unassigned = placed.where(placed.cohorts == MISSING)
    included = _included_cohorts(rows, cohorts)
    if len(unassigned.counts) and not included.all():
        notices.add(
            Warn.EXCLUSION_INCOMPLETE,
            "Returns without a shipping period cannot be traced to exclude_shipped, so they stay in the fit.",
        )
    fleet = Fleet(
        start=Period(rows.resolution, first),
        rules=rules,
        shipped_at=shipped_at,
        units=units,
        returns=placed.where(placed.cohorts != MISSING).table(len(units), periods),
        unassigned=np.bincount(unassigned.periods, unassigned.counts, periods).astype(float),
        actual=np.bincount(counted.periods, counted.counts, periods).astype(float),
        removals=removed,
        planned_removals=leaving.where(leaving.periods >= periods),
        recorded=recorded,
        included=included,
        overruns_cover=bool(overruns or late_ratio),
        reporting_periods=len(delay),
        early=early,
    )
    fleet = keep_totals_of_uneven_periods(under_terms(fleet, terms, notices), notices)
    meter = rows.request.meter
    if not (meter and meter.limit):  # a limit makes returns drop with age too
        remark_on_undeclared_warranty(fleet, notices)
    return with_readings(fleet, rows, returns.count * ~excluded, notices) if meter else fleet


def _check_size(rows: FieldRows, first: int, as_of: int) -> None:
    cohorts, _ = rows.cohorts
    span = max(as_of, int(cohorts[-1])) + 1 - first
    location = "shipments" if rows.request.as_of is None else "as_of"
    years = span * HOURS[rows.resolution] / HOURS["year"]
    check_limit("max_years", int(years), location, "years from first to last", "Look for a mistyped year.")
    coarser = "Use a coarser resolution."
    check_limit("max_periods", span, location, "periods from first to last", coarser)
    check_limit("max_cells", len(cohorts) * (as_of + 1 - first), "shipments", "shipping periods × periods", coarser)


def _reported_by(rows: FieldRows, as_of: int, notices: Notices) -> FieldRows:
    returns = rows.returns
    is_later = (returns.period <= as_of) & (returns.on_record_from > as_of)
    if not (later := returns.count[is_later].sum()):
        return rows
    notices.add(Warn.RETURNS_AFTER_AS_OF, f"Left out: {plural(later, 'return')} that came on record after the close.")
    return replace(rows, returns=replace(returns, count=returns.count * ~is_later))


def _reported_shares(rows: FieldRows, as_of: int) -> Array:
    """Of the latest periods' returns, the last first."""
    delay = np.array(rows.request.reporting_delay or (rows.habits.reporting_delay(as_of) if rows.habits else []))
    if (np.diff(delay) < 0).any() or (len(delay) and not delay[-1]):
        message = "The shares are cumulative, so they must rise towards 1, as in [0.6, 0.9, 1]."
        raise Refusal("invalid_request", "reporting_delay", message)
    if (elapsed := elapsed_share(rows, as_of)) == 1:
        return delay
    return np.asarray(elapsed * np.append(delay, 1) + (1 - elapsed) * np.append(0, delay))


def _recorded_shares(rows: FieldRows, delay: Array, first: int, periods: int) -> Array:
    request, recorded = rows.request, np.ones(periods)
    recorded[::-1][: len(delay)] = delay[:periods]
    if request.records_from is not None:
        begin = read_period(request.records_from, "records_from").span(rows.resolution)[0] - first
        if begin >= periods > 0:
            raise Refusal(
                "insufficient_data", "records_from", "It is after as_of, so nothing is on record. Make it earlier."
            )
        recorded[: max(begin, 0)] = 0
    return recorded


def has_excluded_code(request: FieldData, notices: Notices) -> Array:
    if not request.exclude_codes:
        return np.zeros(len(request.returns), dtype=bool)
    codes, unwanted = Columns(request.returns, "returns").values("code"), set(request.exclude_codes)
    if unused := sorted(unwanted - set(codes)):
        notices.add(
            Warn.OPTION_IGNORED, f"No return has the code {unused[0]!r} of exclude_codes. Check its spelling and case."
        )
    return np.array([code in unwanted for code in codes], dtype=bool)


def _included_cohorts(rows: FieldRows, cohorts: Array) -> Array:
    included = np.ones(len(cohorts), dtype=bool)
    for label, i in {label: i for i, label in enumerate(rows.request.exclude_shipped)}.items():
        low, high = read_period(label, f"exclude_shipped[{i}]").span(rows.resolution)
        included[np.searchsorted(cohorts, low) : np.searchsorted(cohorts, high, side="right")] = False
    if not included.any():
        raise Refusal("insufficient_data", "exclude_shipped", "It leaves no shipping period to fit. Exclude fewer.")
    return included
