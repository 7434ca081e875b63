"""Runs of periods that seem to be missing from the records, as when two exports cover different dates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide, sum_by_period
from service.core.periods import HOURS

_LEAST_DUE = 30  # returns, of which to see next to none is far past chance
_NEXT_TO_NONE = 0.05
_NEIGHBOURS = 3
_MOST_RUNS = 5
_LEAST_PRODUCTS = 3


@dataclass(frozen=True)
class Gap:
    """Its periods are those of the oldest fleet."""

    first: int
    past: int
    returns: float
    due: float


def gaps_in_returns(whole: Fleet, fleets: Sequence[Fleet]) -> list[Gap]:
    """Of a month or more. `whole` is the sum of the fleets, which end together."""
    actual, gaps = whole.actual, []
    if actual.sum() < _LEAST_DUE:
        return []
    is_quiet = (actual <= (actual.max() >= 50)) & (whole.recorded == 1)  # a busy fleet may have a mistyped date
    runs = np.flatnonzero(np.diff(is_quiet, prepend=False, append=False)).reshape(-1, 2).tolist()
    for first, past in sorted(runs, key=lambda run: run[0] - run[1])[:_MOST_RUNS]:
        near = np.zeros(whole.periods, dtype=bool)
        near[max(first - _NEIGHBOURS, 0) : first] = near[past : past + _NEIGHBOURS] = True
        is_short = (past - first) * whole.period_hours < 0.9 * HOURS["month"]
        if is_short or not near.any() or actual[near].mean() * (past - first) < _LEAST_DUE:
            continue
        inside = np.zeros(whole.periods, dtype=bool)
        inside[first:past] = True
        expected = sum_by_period([_expected(fleet, inside, near) for fleet in fleets])
        # Where the rate only dwindles towards the run, or grows from it, the neighbours are low too.
        due = expected[inside].sum() * min(actual[near].sum() / max(expected[near].sum(), 1e-9), 1)
        if due >= _LEAST_DUE and actual[inside].sum() < _NEXT_TO_NONE * due:
            gaps.append(Gap(first, past, float(actual[inside].sum()), float(due)))
    return sorted(gaps, key=lambda gap: gap.first)


def _expected(fleet: Fleet, inside: Array, near: Array) -> Array:
    """By period, at the rates outside the run. An age that is seen only inside it counts for nothing."""
    if not fleet.actual.any():
        return np.zeros(fleet.periods)
    inside, near = inside[-fleet.periods :], near[-fleet.periods :]
    watched = fleet.known_at_risk * fleet.by_cell(fleet.rules.time_in_service(fleet.periods)) * fleet.recorded
    if not fleet.unassigned.any():
        by_age = divide(fleet.by_lag(fleet.returns * ~inside), fleet.by_lag(watched * ~inside))
        return np.asarray((watched * fleet.by_cell(by_age)).sum(0))
    # Totals do not show the ages, so take the less of two extremes: all at once, and a constant rate.
    shipped = np.bincount(fleet.shipped_at, fleet.units, fleet.periods)[: fleet.periods]
    lowest = fleet.actual[near].min() if near.any() else 0
    return np.asarray(
        lowest * np.minimum(*(each / max(each[near].max(initial=0), 1e-9) for each in (shipped, watched.sum(0))))
    )


def periods_since_sales_stopped(fleets: Sequence[Fleet]) -> int:
    """Where several products sold steadily, and all stopped at once within the last half year; else 0."""
    ages = [fleet.periods - 1 - fleet.shipped_at[fleet.shipped_at < fleet.periods] for fleet in fleets]
    quiet = min((int(each.min()) for each in ages if len(each)), default=0)
    steady = sum(np.isin(quiet + np.arange(_NEIGHBOURS), each).all() for each in ages)
    return quiet if steady >= _LEAST_PRODUCTS and 0.9 <= quiet * fleets[0].period_months <= 6 else 0
