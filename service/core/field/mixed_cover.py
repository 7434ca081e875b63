"""Cover that ends at different times within a cohort, through its terms or the wait on the shelf.

The fleet has the longest cover. Units whose own ends sooner leave it then, so returns need not say which they had.
"""

from dataclasses import replace

import numpy as np

from service.core.field.fleet import CoverEnds, Fleet
from service.core.numerics.arrays import Array, divide


def with_cover_ends(fleet: Fleet, covers: Array, units: Array, waits: Array) -> Fleet:
    """`units` is by cohort and cover, and `waits` are shares by whole periods."""
    leaving = _leaving_by_lag(fleet, covers, units, waits)
    before = fleet.units[:, None] - leaving.cumsum(1) + leaving
    before[before < 1e-9 * fleet.units[:, None]] = 0
    chances = np.minimum(divide(leaving, before, 1), 1)
    chances[:, -1] = 0
    cohorts, lags = np.arange(len(fleet.units))[:, None], np.clip(fleet.lags, -1, leaving.shape[1] - 1)
    is_over = (before[cohorts, lags] == 0) & (lags >= 0)
    returns = fleet.returns * ~is_over
    gone = fleet.removals + returns * (not fleet.rules.repairable)
    expired, alive = np.zeros(returns.shape), fleet.units.astype(float)
    for period, chance in enumerate(chances[cohorts, lags].T):
        alive -= gone[:, period]
        expired[:, period] = chance * np.maximum(alive, 0)
        alive -= expired[:, period]
    return replace(
        fleet,
        returns=returns,
        actual=fleet.actual - (fleet.returns - returns).sum(0),
        removals=fleet.removals + expired,
        cover_ends=CoverEnds(chances, expired),
    )


def _leaving_by_lag(fleet: Fleet, covers: Array, units: Array, waits: Array) -> Array:
    """By cohort and lag. An end between two lags is shared by them."""
    rules, longest = fleet.rules, covers.max() + len(waits) - 1
    offset = rules.install_delay + 0.5 * (rules.timing == "interval")
    by_cover = np.zeros((len(covers), int(longest + offset) + 3))
    for wait, share in enumerate(waits.tolist()):
        lags, parts = np.divmod(covers + wait + offset, 1)
        sooner = share * (covers + wait < longest)
        by_cover[np.arange(len(covers)), lags.astype(int)] += sooner * (1 - parts)
        by_cover[np.arange(len(covers)), lags.astype(int) + 1] += sooner * parts
    return np.asarray(units @ by_cover)
