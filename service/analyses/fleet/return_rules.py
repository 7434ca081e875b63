"""Which returns count, and at what age. Whatever is left out or moved gets a warning."""

from dataclasses import replace

import numpy as np

from service.analyses.common.labels import MISSING
from service.analyses.fleet.field_rows import FieldRows
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.ages import ServiceRules
from service.core.field.diagnostics import uneven_periods
from service.core.field.fleet import Cells, Fleet
from service.core.numerics.arrays import Array


def remark_on_later_returns(counts: Array, notices: Notices) -> None:
    if counts.any():
        notices.add(Warn.RETURNS_AFTER_AS_OF, f"Left out: {plural(counts.sum(), 'return')} after as_of.")


def on_record(returns: Cells, recorded: Array, notices: Notices) -> Cells:
    later = returns.periods >= len(recorded)
    remark_on_later_returns(returns.counts[later], notices)
    returns = returns.where(~later)
    unrecorded = recorded[returns.periods] == 0
    if unrecorded.any():
        notices.add(
            Warn.RETURNS_OUTSIDE_RECORDS,
            f"Left out: {plural(returns.counts[unrecorded].sum(), 'return')} in periods that records_from or "
            "reporting_delay marks as not on record.",
        )
    return returns.where(~unrecorded)


def refuse_returns_at_lag_zero(rows: FieldRows, first: int, as_of: int) -> None:
    if rows.request.timing == "spread":
        return
    returns = rows.returns
    at_once = (returns.period == np.where(returns.shipped == MISSING, first, returns.shipped)) & (
        returns.period <= as_of
    )
    if len(found := np.flatnonzero(at_once & (returns.count > 0))):
        message = f'Timing "{rows.request.timing}" gives a return in its shipping period no age. Use timing "spread".'
        raise Refusal("impossible_data", f"returns[{found[0]}]", message)


def within_cover(
    returns: Cells, shipped_at: Array, rules: ServiceRules, periods: int, on_meter: bool, notices: Notices
) -> Cells:
    if not np.isfinite(rules.last_age) or not len(returns.counts):
        return returns
    lags = np.arange(periods)
    in_service = rules.time_in_service(periods) > 0
    if rules.timing == "exact":
        in_service &= lags - rules.install_delay <= rules.last_age
    last_lag = max(lags[in_service].max(initial=0), rules.first_lag)
    # An unassigned return is given the benefit of the youngest cohort that was in service.
    youngest = np.maximum(np.searchsorted(shipped_at, returns.periods - rules.first_lag, side="right") - 1, 0)
    late = returns.periods - shipped_at[np.where(returns.cohorts == MISSING, youngest, returns.cohorts)] > last_lag
    if late.any():
        by_warranty = rules.last_age == rules.warranty and not rules.returns_after_warranty
        code, limit = (
            (Warn.RETURNS_PAST_WARRANTY, "warranty")
            if by_warranty
            else (Warn.RETURNS_PAST_SERVICE_LIFE, "service_life")
        )
        advice = " Set returns_after_warranty to count them." if by_warranty else ""
        notices.add(
            code,
            f"Not counted: {plural(returns.counts[late].sum(), 'return')} at an age past the {limit}.{advice}",
            setting("Count returns past the warranty", returns_after_warranty=True)
            if by_warranty and not on_meter
            else None,
        )
    return returns.where(~late)


def moved_into_service(
    returns: Cells, shipped_at: Array, rules: ServiceRules, periods: int, notices: Notices
) -> tuple[Cells, Array | None]:
    """Returns that came sooner than the install delay go to their cohort's youngest age, once it has reached that.

    Those that name their cohort are also given where they came, by cohort and period.
    """
    unassigned = returns.cohorts == MISSING
    shipped = shipped_at[np.where(unassigned, 0, returns.cohorts)]
    soon = returns.periods - shipped < rules.first_lag
    if not soon.any():
        return returns, None
    if shipped_at[0] + rules.first_lag >= periods:
        message = "No unit would be in service yet, but some have come back. Shorten the delay."
        raise Refusal("impossible_data", "install_delay", message)
    moved = replace(returns, periods=np.where(soon, shipped + rules.first_lag, returns.periods))
    waiting = moved.periods >= periods
    message = (
        f"{plural(returns.counts[soon].sum(), 'return')} came sooner than install_delay allows. A forecast gives such "
        "returns a rate of their own; other analyses count them at the youngest age"
    )
    if waiting.any():
        message += f", but for {returns.counts[waiting].sum():,.0f} from shipments that are not yet in service"
    if (soon & unassigned).any():
        message += (
            ". Without `shipped`, later ones cannot be told from returns in service, which misleads the forecast: give "
            "it, or set install_delay to 0"
        )
    notices.add(Warn.RETURNS_BEFORE_INSTALL, message + ".")
    early = returns.where(soon & ~unassigned)
    return moved.where(~waiting), early.table(len(shipped_at), periods) if len(early.counts) else None


def keep_totals_of_uneven_periods(fleet: Fleet, notices: Notices) -> Fleet:
    """Returns with no shipping period are taken to be like their period's others, unless a cohort's are missing."""
    if not fleet.unassigned.any() or not fleet.returns.any() or not (uneven := uneven_periods(fleet)).any():
        return fleet
    notices.add(
        Warn.SHIPPING_PERIODS_UNEVEN,
        f"In {plural(uneven.sum(), 'period')}, the returns with no shipping period seem to come from particular "
        f"cohorts, "
        "so only those periods' totals are used.",
    )
    return replace(fleet, returns=fleet.returns * ~uneven, unassigned=fleet.unassigned + fleet.returns.sum(0) * uneven)
