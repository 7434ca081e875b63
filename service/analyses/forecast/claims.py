"""What the claims on record cost."""

import numpy as np

from service.analyses.common.labels import MISSING
from service.analyses.fleet.as_of import known_at
from service.analyses.fleet.build import has_excluded_code
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.fleet.readings import is_past_limit
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Price
from service.core.numerics.arrays import Array, divide

FEW_COSTS = 10
RECENT_MONTHS = 4
FAR_OFF = 0.2


def _claim_counts(rows: FieldRows, fleet: Fleet) -> Array:
    """By row of returns: none where it is later, past the cover or of an excluded code."""
    returns = rows.returns
    counts = returns.count * (returns.period <= fleet.as_of) * ~has_excluded_code(rows.request, Notices())
    counts = counts * ~is_past_limit(rows)
    if fleet.rules.warranty is None:
        return np.asarray(counts)
    is_late = (returns.shipped != MISSING) & (returns.period - returns.shipped > fleet.last_covered_lag)
    return np.asarray(counts * ~is_late)


def read_price(given: float | None, rows: FieldRows | None, fleet: Fleet, notices: Notices) -> Price | None:
    """As given, or else the average of the settled claims."""
    price = None if given is None else Price(given)
    if rows is None or not (settled := ~np.isnan(rows.returns.cost)).any():
        return price
    counts, costs = _claim_counts(rows, fleet)[settled], rows.returns.cost[settled]
    if price is None and counts.any():
        price = Price.learnt(costs, counts)
        if counts.sum() < FEW_COSTS:
            message = f"The cost of a return is learnt from only {plural(counts.sum(), 'claim')}. Give cost_per_return."
            notices.add(Warn.FEW_COSTS, message)
    is_recent = (fleet.as_of - rows.returns.period[settled]) * fleet.period_months < RECENT_MONTHS
    if price and counts[is_recent].sum() >= FEW_COSTS:
        recent = Price.learnt(costs[is_recent], counts[is_recent])
        if abs(recent.mean - price.mean) > recent.mean * max(FAR_OFF, 3 * recent.error):
            notices.add(
                Warn.COST_CONTRADICTED,
                f"A return is priced at {price.mean:,.2f}, but the latest claims cost {recent.mean:,.2f} on average. "
                "If that will last, give it as cost_per_return.",
                setting(f"Price a return at {recent.mean:,.2f}", cost_per_return=round(float(recent.mean), 2)),
            )
    return price


def claims_by_cell(fleet: Fleet, expected: Array) -> Array:
    """The claims under warranty on record. Those with no shipping period are shared out as `expected` has them."""
    returns = fleet.returns + fleet.unassigned * divide(expected, expected.sum(0))
    return np.asarray(returns * fleet.covered_cells)


def paid_since(since: int, rows: FieldRows, fleet: Fleet, claims: Array, price: Price) -> tuple[float, float]:
    """For the claims that have come on record after a period, and for those of them whose units shipped after it."""
    counts, returns = _claim_counts(rows, fleet), rows.returns
    if not counts.any():
        return 0.0, 0.0
    then = _claim_counts(known_at(rows, since, fleet.as_of), fleet) * (returns.period <= since)
    places = np.clip(returns.period - fleet.start.number, 0, fleet.periods - 1)
    counted_share = divide(claims.sum(0), np.bincount(places, counts, fleet.periods))[places]
    paid = (counts - then) * counted_share * np.where(np.isnan(returns.cost), price.mean, returns.cost)
    untraced = claims - fleet.returns * fleet.covered_cells
    new_share = divide((fleet.start.number + fleet.shipped_at > since) @ untraced, untraced.sum(0))[places]
    return float(paid.sum()), float(paid @ np.where(returns.shipped == MISSING, new_share, returns.shipped > since))
