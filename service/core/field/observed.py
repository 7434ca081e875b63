"""Signs that the last period of some rows is not where the observed past ends."""

from collections.abc import Collection

import numpy as np

from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Period, Resolution

STRAY_YEARS = 3  # of silence before a date that is taken for a slip
SURELY_SOME = 6  # expected rows, of which to see none is a surprise


def stops_early(dates: Collection[Period], period: Period) -> Period | None:
    """The last day of the distinct `dates` in a period, where more than a quarter of it is left.

    One or two days may stand for their whole period, so they show nothing.
    """
    inside = [each for each in dates if each.within(period.resolution) == period]
    if len(inside) < 3 and all(each.resolution == "day" for each in inside):
        return None
    last = max(each.last_day.toordinal() for each in inside)
    return Period("day", last) if period.last_day.toordinal() - last > 0.25 * HOURS[period.resolution] / 24 else None


def is_quiet_end(periods: Array, counts: Array, end: int) -> bool:
    """Whether events came so often until their last period that the silence from there to `end` is a surprise."""
    if not counts.any() or (quiet := end - (last := int(periods.max()))) <= 0:
        return False
    span = max(quiet, 3)
    return bool(counts[periods > last - span].sum() / span * quiet >= SURELY_SOME)


def stray_returns(shipped: Array, returned: Array, counts: Array, resolution: Resolution) -> Array:
    """A few returns after a silence that is longer than all the history before it."""
    periods = np.unique(np.r_[shipped, returned[returned >= shipped.min()]])
    silence = np.maximum(periods[:-1] - periods[0], STRAY_YEARS * HOURS["year"] / HOURS[resolution])
    for last in periods[:-1][np.diff(periods) > silence]:
        stray = returned > last
        if last >= shipped.max() and counts[stray].sum() <= 0.2 * counts.sum():
            return np.asarray(stray)
    return np.zeros(len(returned), dtype=bool)
