"""Where the observed past ends, and the signs that it was taken to end too late."""

from dataclasses import replace

import numpy as np

from service.analyses.common.labels import MISSING, read_period
from service.analyses.fleet.field_rows import FieldRows
from service.base.notices import Notices, ending_at, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.observed import is_quiet_end, stops_early, stray_returns
from service.core.numerics.arrays import Array
from service.core.periods import Period


def last_observed(rows: FieldRows, notices: Notices) -> int:
    """The number of the period `as_of`."""
    if rows.request.resolution is None and len(kinds := rows.label_resolutions - {"day"}) > 1:
        notices.add(
            Warn.LABELS_GROUPED,
            f"The labels mix {' and '.join(f'{kind}s' for kind in sorted(kinds))}, so all are grouped into "
            f"{rows.resolution}s, which ages and horizons then count.",
        )
    if rows.closing:
        as_of, last_day = _closing_period(rows, rows.closing), None
    elif rows.request.as_of is None:
        seen = np.r_[rows.shipment_periods, rows.returns.period, rows.removals.period]
        as_of = int(seen.max() if len(seen) else rows.plan_periods.min() - 1)
        last_day = stops_early(list(filter(None, rows.returns.period_labels.distinct)), Period(rows.resolution, as_of))
        _remark_on_quiet_end(rows, as_of, notices)
    else:
        given = read_period(rows.request.as_of, "as_of")
        as_of, last_day = given.span(rows.resolution)[1], Period("day", given.last_day.toordinal())
    period = Period(rows.resolution, as_of)
    remark_on_part_period(period, last_day, bool((rows.shipment_periods < as_of).any()), notices)
    if len(past := np.flatnonzero((rows.plan_periods <= as_of) & (rows.plan_units > 0))):
        message = f"A plan must come after as_of ({period.label}). Move this row to shipments, or to a later period."
        raise Refusal("invalid_request", f"planned_shipments[{past[0]}].period", message)
    return as_of


def _closing_period(rows: FieldRows, closing: Period) -> int:
    period = closing.within(rows.resolution)
    if rows.request.as_of and read_period(rows.request.as_of, "as_of").span(rows.resolution)[1] != period.number:
        raise Refusal("invalid_request", "as_of", f"closing_date is in {period.label}. Leave as_of out.")
    return period.number


def elapsed_share(rows: FieldRows, as_of: int) -> float:
    """Of the last period."""
    if rows.closing is None or rows.closing.within(rows.resolution).number != as_of:
        return 1.0
    before, last = (Period(rows.resolution, each).last_day.toordinal() for each in (as_of - 1, as_of))
    return (rows.closing.number - before) / (last - before)


def _remark_on_quiet_end(rows: FieldRows, as_of: int, notices: Notices) -> None:
    returns = rows.returns
    if returns.count.any() and len(rows.shipment_periods) and len(stray := np.flatnonzero(stray_dates(rows))):
        notices.add(
            Warn.QUIET_PERIODS,
            f"A return in {rows.label(returns.period[stray[0]])} is years after all other rows, and the periods "
            f"between count "
            "as observed with none. Look for a mistyped date, or set as_of.",
        )
    if is_quiet_end(returns.period, returns.count, as_of):
        last = int(returns.period.max())
        notices.add(
            Warn.QUIET_PERIODS,
            f"The rows run to {rows.label(as_of)}, so {plural(as_of - last, 'period')} after the last return count as "
            f"observed with none. If the later rows are a plan, set as_of to {rows.label(last)}.",
            ending_at(rows.label(last)),
        )


def remark_on_part_period(period: Period, last_day: Period | None, can_go_back: bool, notices: Notices) -> None:
    if last_day and last_day.last_day < period.last_day:
        notices.add(
            Warn.LAST_PERIOD_INCOMPLETE,
            f"The data stops on {last_day.label}, but all of {period.label} counts as observed, which lowers the rate. "
            f"If that period is not over, set as_of to {(period + -1).label}.",
            ending_at((period + -1).label) if can_go_back else None,
        )


def stray_dates(rows: FieldRows) -> Array:
    return stray_returns(rows.shipment_periods, rows.returns.period, rows.returns.count, rows.resolution)


def known_at(rows: FieldRows, then: int, now: int) -> FieldRows:
    """The rows as they stood at an earlier close, when a reporting delay hid a share of the latest returns."""
    is_dated = rows.returns.dates is not None and (rows.returns.dates.reported != MISSING).any()
    if is_dated or not (delay := rows.request.reporting_delay):
        return rows  # a fleet counts only the claims that were on record by its own date
    returns, shares = rows.returns, np.append(delay, 1.0)
    known_then, known_now = (shares[np.clip(each - returns.period, 0, len(delay))] for each in (then, now))
    exact = returns.count * np.minimum(known_then / np.maximum(known_now, 1e-12), 1)
    order, counts = np.lexsort([returns.shipped, returns.period]), np.empty_like(exact)
    counts[order] = np.diff(np.floor(exact[order].cumsum() + 0.500001), prepend=0)  # whole, in any order of rows
    return replace(rows, returns=replace(returns, count=counts))
