"""Which meter readings count. Whatever is left out gets a warning."""

from dataclasses import replace

import numpy as np

from service.analyses.common.labels import MISSING
from service.analyses.fleet.field_rows import FieldRows
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.field.meter import Readings
from service.core.numerics.arrays import Array


def check_meter(rows: FieldRows, notices: Notices) -> None:
    request = rows.request
    if request.meter is None:
        if request.usage is not None:
            message = "usage is used only by /fit-distribution and the forecasts. Here life is by age, with no limit."
            notices.add(Warn.OPTION_IGNORED, message)
        elif not np.isnan(rows.returns.usage[:1000]).all():
            message = "Life and cover are by age here. For a fit or a forecast on the meter, give usage with its limit."
            notices.add(Warn.READINGS_NOT_USED, message)
        return
    reasons = {
        "repairable": (request.repairable, "Each unit is followed to its first return"),
        "replaced": (request.swaps_units, "Each unit is followed to its first return"),
        "returns_after_warranty": (request.returns_after_warranty, "Only returns under cover are followed"),
    }
    for name, (is_set, reason) in reasons.items():
        if is_set:
            raise Refusal("invalid_request", name, f"It cannot go with usage. {reason}. Leave one of them out.")
    if request.timing == "exact":
        raise Refusal(
            "invalid_request", "timing", 'With usage, a period gives no exact age. Use "spread" or "interval".'
        )


def is_past_limit(rows: FieldRows) -> Array:
    """By row of returns."""
    meter = rows.request.meter
    return np.asarray(rows.returns.usage > (meter.limit if meter and meter.limit else np.inf))


def within_limit(rows: FieldRows, as_of: int, notices: Notices) -> FieldRows:
    returns, late = rows.returns, is_past_limit(rows)
    if not late.any():
        return rows
    if count := returns.count[late & (returns.period <= as_of)].sum():
        unread = " Those with no reading are taken to be within it." * bool((~(returns.usage > 0)).any())
        notices.add(
            Warn.RETURNS_PAST_LIMIT, f"Not counted: {plural(count, 'return')} with a reading past the limit.{unread}"
        )
    return replace(rows, returns=replace(returns, count=returns.count * ~late))


def with_readings(fleet: Fleet, rows: FieldRows, counts: Array, notices: Notices) -> Fleet:
    """`counts` is by row of returns. A reading is used where its return's cell is fitted."""
    returns = rows.returns
    periods = returns.period - fleet.start.number
    counts = counts * (periods < fleet.periods) * ~np.isnan(returns.usage)
    unusable = {
        "is 0": returns.usage == 0,
        "has no shipping period": (returns.shipped == MISSING) & (returns.usage > 0),
    }
    for reason, bad in unusable.items():
        if count := counts[bad].sum():
            message = f"A reading that {reason} is not used, so {plural(count, 'return')} count as having none."
            notices.add(Warn.READINGS_NOT_USED, message)
    kept = np.flatnonzero((counts > 0) & (returns.usage > 0) & (returns.shipped != MISSING))
    cells = np.searchsorted(fleet.shipped_at, returns.shipped[kept] - fleet.start.number), periods[kept]
    readings = Readings(periods[kept], fleet.lags[cells], returns.usage[kept], counts[kept])
    return replace(fleet, readings=readings.where(fleet.fitted_cells[cells] & (fleet.returns[cells] > 0)))
