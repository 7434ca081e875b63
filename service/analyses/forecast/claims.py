"""The claims on record: which count, which are still open, and what has been paid."""

from dataclasses import dataclass

import numpy as np

from service.analyses.common.labels import MISSING
from service.analyses.fleet.as_of import known_at
from service.analyses.fleet.build import has_excluded_code
from service.analyses.fleet.claim_dates import NEVER
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.fleet.readings import is_past_limit
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Price
from service.core.numerics.arrays import Array, divide


@dataclass(frozen=True)
class Sum:
    claims: float = 0.0
    cost: float = 0.0
    claims_of_new: float = 0.0  # of the units shipped since the last close
    cost_of_new: float = 0.0


def claim_counts(rows: FieldRows, fleet: Fleet) -> Array:
    """By row of returns: none where it is later, past the cover or of an excluded code."""
    returns = rows.returns
    counts = returns.count * (returns.on_record_from <= fleet.as_of) * ~has_excluded_code(rows.request, Notices())
    counts = counts * ~is_past_limit(rows)
    if fleet.rules.warranty is None:
        return np.asarray(counts)
    is_late = (returns.shipped != MISSING) & (returns.period - returns.shipped > fleet.last_covered_lag)
    return np.asarray(counts * ~is_late)


def claims_by_cell(fleet: Fleet, expected: Array) -> Array:
    """The claims under warranty on record. Those with no shipping period are shared out as `expected` has them."""
    returns = fleet.returns + fleet.unassigned * divide(expected, expected.sum(0))
    return np.asarray(returns * fleet.covered_cells)


def paid_by(period: int, rows: FieldRows, fleet: Fleet) -> Array:
    """By row of returns: the claims that had been settled by the end of a period."""
    known = rows if period == fleet.as_of else known_at(rows, period, fleet.as_of)
    return np.asarray(claim_counts(known, fleet) * (rows.returns.paid_from <= period))


def paid_since(since: int, rows: FieldRows, fleet: Fleet, claims: Array, price: Price) -> Sum:
    """The claims that have been settled after a period."""
    counts = paid_by(fleet.as_of, rows, fleet) - paid_by(since, rows, fleet)
    costs = np.where(np.isnan(rows.returns.cost), price.mean, rows.returns.cost)
    return _sum(counts, costs, since, rows, fleet, claims)


def still_open(rows: FieldRows, fleet: Fleet, claims: Array, price: Price | None, since: int = NEVER) -> Sum:
    """One that is marked as open has its own cost as its estimate. That of one settled later was not yet known."""
    returns = rows.returns
    if returns.dates is None:
        return Sum()
    counts = claim_counts(rows, fleet) * (returns.paid_from > fleet.as_of)
    has_estimate = (returns.paid_from == NEVER) & (returns.cost > 0)
    return _sum(counts, np.where(has_estimate, returns.cost, price.mean if price else 0), since, rows, fleet, claims)


def remark_on_undated_settlement(rows: FieldRows, notices: Notices) -> None:
    if (dates := rows.returns.dates) is None or not (is_open := dates.settled == NEVER).any():
        return
    if (dates.settled[~is_open] == MISSING).all():
        message = (
            "Some claims are open, but none says when it was settled. So the opening and `paid` both lack the claims "
            "that were open at the last close and have been paid since. Give each claim its date of settlement."
        )
        notices.add(Warn.SETTLEMENT_UNDATED, message)


def _sum(counts: Array, costs: Array, since: int, rows: FieldRows, fleet: Fleet, claims: Array) -> Sum:
    if not counts.any():
        return Sum()
    returns = rows.returns
    places = np.clip(returns.period - fleet.start.number, 0, fleet.periods - 1)
    counted_share = divide(claims.sum(0), np.bincount(places, claim_counts(rows, fleet), fleet.periods))[places]
    counts = counts * counted_share.round(12)
    untraced = claims - fleet.returns * fleet.covered_cells
    new_share = divide((fleet.start.number + fleet.shipped_at > since) @ untraced, untraced.sum(0))[places]
    is_new = np.where(returns.shipped == MISSING, new_share, returns.shipped > since)
    amounts = counts * costs
    return Sum(float(counts.sum()), float(amounts.sum()), float(counts @ is_new), float(amounts @ is_new))
