"""Where the observed past ends, and the signs that it was taken to end too late."""

import numpy as np

from service.analyses.common.labels import read_period
from service.analyses.fleet.field_rows import FieldRows
from service.base.notices import Notices, plural
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Period

STRAY_YEARS = 3  # of silence before a date that is taken for a slip
SURELY_SOME = 6  # expected returns, of which to see none is a surprise


def last_observed(rows: FieldRows, notices: Notices) -> int:
    """The number of the period `as_of`."""
    if rows.request.resolution is None and len(kinds := rows.label_resolutions - {"day"}) > 1:
        notices.add(
            "labels_grouped",
            f"The labels mix {' and '.join(f'{kind}s' for kind in sorted(kinds))}, so all are grouped into "
            f"{rows.resolution}s, which ages and horizons then count.",
        )
    if rows.request.as_of is None:
        seen = np.r_[rows.shipment_periods, rows.returns.period, rows.removals.period]
        as_of = int(seen.max() if len(seen) else rows.plan_periods.min() - 1)
        last_day, slack = _last_day_with_returns(rows, as_of), 0.25
        _remark_on_quiet_end(rows, as_of, notices)
    else:
        given = read_period(rows.request.as_of, "as_of")
        as_of, last_day, slack = given.span(rows.resolution)[1], given.last_day.toordinal(), 0.0
    period = Period(rows.resolution, as_of)
    if last_day and period.last_day.toordinal() - last_day > slack * HOURS[rows.resolution] / 24:
        notices.add(
            "last_period_incomplete",
            f"The data stops on {Period('day', last_day).label}, but all of {period.label} counts as observed, which "
            f"lowers the rate. If that period is not over, set as_of to {(period + -1).label}.",
        )
    if len(past := np.flatnonzero((rows.plan_periods <= as_of) & (rows.plan_units > 0))):
        message = f"A plan must come after as_of ({period.label}). Move this row to shipments, or to a later period."
        raise Refusal("invalid_request", f"planned_shipments[{past[0]}].period", message)
    return as_of


def _last_day_with_returns(rows: FieldRows, as_of: int) -> int | None:
    """None where too few dates show it: one or two may stand for their whole period."""
    labels = [
        each for each in rows.returns.period_labels.distinct if each and each.within(rows.resolution).number == as_of
    ]
    if len(labels) < 3 and all(each.resolution == "day" for each in labels):
        return None
    return max(each.last_day.toordinal() for each in labels)


def _remark_on_quiet_end(rows: FieldRows, as_of: int, notices: Notices) -> None:
    returns = rows.returns
    if returns.count.any() and len(rows.shipment_periods) and len(stray := np.flatnonzero(stray_dates(rows))):
        notices.add(
            "quiet_periods",
            f"A return in {rows.label(returns.period[stray[0]])} is years after all other rows, and the periods "
            f"between count "
            "as observed with none. Look for a mistyped date, or set as_of.",
        )
    if not returns.count.any() or not (quiet := as_of - (last := int(returns.period.max()))):
        return
    span = max(quiet, 3)
    if returns.count[returns.period > last - span].sum() / span * quiet >= SURELY_SOME:
        notices.add(
            "quiet_periods",
            f"The rows run to {rows.label(as_of)}, so {plural(quiet, 'period')} after the last return count as "
            f"observed "
            f"with none. If the later rows are a plan, set as_of to {rows.label(last)}.",
        )


def stray_dates(rows: FieldRows) -> Array:
    """A few returns after a silence that is longer than all the history before it."""
    returns = rows.returns
    periods = np.unique(np.r_[rows.shipment_periods, returns.period[returns.period >= rows.shipment_periods.min()]])
    silence = np.maximum(periods[:-1] - periods[0], STRAY_YEARS * HOURS["year"] / HOURS[rows.resolution])
    for last in periods[:-1][np.diff(periods) > silence]:
        stray = returns.period > last
        if last >= rows.shipment_periods.max() and returns.count[stray].sum() <= 0.2 * returns.count.sum():
            return np.asarray(stray)
    return np.zeros(len(returns.period), dtype=bool)
