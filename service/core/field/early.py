"""Returns that come before their units are in service, as when they are dead on arrival."""

from dataclasses import replace

import numpy as np

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array


def apart_from_early(fleet: Fleet) -> Fleet:
    """With its returns in service alone. The early ones have left it."""
    if fleet.early is None:
        return fleet
    at_first_lag = fleet.lags == fleet.rules.first_lag
    return replace(
        fleet,
        returns=np.maximum(fleet.returns - at_first_lag * fleet.early.sum(1, keepdims=True), 0),
        actual=fleet.actual - fleet.early.sum(0),
        removals=fleet.removals + fleet.early * (not fleet.rules.repairable),
        early=None,
    )


def early_chances(fleet: Fleet, early: Array) -> Array:
    """By lag before service: the returns expected of a shipped unit."""
    watched = fleet.by_lag(fleet.units[:, None] * fleet.recorded)
    chances = np.zeros(fleet.rules.first_lag)
    seen = np.flatnonzero(watched[: len(chances)])
    chances[seen] = fleet.by_lag(early)[seen] / watched[seen]
    return chances


def early_by_cell(fleet: Fleet, chances: Array, periods: Array) -> Array:
    """The early returns expected by cohort in each of these periods."""
    lags = periods - fleet.shipped_at[:, None]
    return np.asarray(fleet.units[:, None] * np.append(chances, 0)[np.clip(lags, -1, len(chances))])
