"""The period in which cover ends, and a warranty that nobody declared."""

import numpy as np

from service.analyses.common.labels import MISSING
from service.analyses.fleet.field_rows import FieldRows
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.field.ages import ServiceRules
from service.core.field.cover import past_cover_ratio, suspected_warranty, uncovered_time
from service.core.field.fleet import Cells, Fleet
from service.core.numerics.arrays import Array, divide, tally


def ratio_past_cover(rows: FieldRows, rules: ServiceRules) -> float:
    """From every row, those after `as_of` too: it says how the books are kept, not how the units do."""
    if rows.request.past_cover_ratio is not None:
        return rows.request.past_cover_ratio
    returns = rows.returns
    known = (returns.shipped != MISSING) & (returns.period >= returns.shipped)
    lags = (returns.period - returns.shipped)[known]
    if not len(lags) or lags.max() <= rules.last_age or lags.max() > 10**5:
        return 0.0
    cohorts, units = rows.cohorts
    reached = np.searchsorted(cohorts, returns.period.max() - np.arange(lags.max() + 1), side="right")
    return past_cover_ratio(rules, np.bincount(lags, returns.count[known]), np.r_[0, units.cumsum()][reached])


def without_late_share(
    returns: Cells, shipped_at: Array, rules: ServiceRules, periods: int, ratio: float, notices: Notices
) -> Cells:
    """Where later returns are on record, the period in which a cohort's cover ends holds some of them too."""
    if not ratio or not len(returns.counts):
        return returns
    inside = rules.time_in_service(periods)
    shares = divide(inside, inside + ratio * uncovered_time(rules, periods), 1)
    lags = np.maximum(returns.periods - shipped_at[np.maximum(returns.cohorts, 0)], 0)
    straddling = (returns.cohorts != MISSING) & (shares[lags] < 1)
    if not straddling.any():
        return returns
    places, counts = tally((returns.cohorts * periods + returns.periods)[straddling], returns.counts[straddling])
    cohorts, at = np.divmod(places, periods)
    kept = np.diff(np.rint(np.cumsum(counts * shares[at - shipped_at[cohorts]])), prepend=0)  # whole returns
    if late := counts.sum() - kept.sum():
        notices.add(
            Warn.RETURNS_PAST_WARRANTY if rules.last_age == rules.warranty else Warn.RETURNS_PAST_SERVICE_LIFE,
            f"Of the returns in the period in which their cover ended, about {late:,.0f} came after it, and do not "
            "count.",
        )
    rest = returns.where(~straddling)
    return Cells(np.r_[rest.cohorts, cohorts], np.r_[rest.periods, at], np.r_[rest.counts, kept])


def remark_on_undeclared_warranty(fleet: Fleet, notices: Notices) -> None:
    if (age := suspected_warranty(fleet)) is not None:
        notices.add(
            Warn.WARRANTY_SUSPECTED,
            f"Returns stop, or drop sharply, at an age of about {plural(age, fleet.start.resolution)}, as when a "
            "warranty "
            f"ends. That bends any fit. If it is so, set warranty to {age:.3g}, with returns_after_warranty if later "
            "returns should count.",
            setting(f"Set the warranty to {age:.3g} {fleet.start.resolution}s", warranty=float(f"{age:.3g}")),
        )
