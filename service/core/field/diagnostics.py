"""Signs that a fleet's records are not what they are taken for."""

import numpy as np

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide
from service.core.periods import HOURS


def due_in_last_period(fleet: Fleet, expected: Array) -> float | None:
    """The returns that the run of the periods before it calls for, where the last period has far fewer."""
    seen = np.flatnonzero(expected > 1e-9)[-13:]
    if len(seen) < 4 or seen[-1] != fleet.periods - 1 or fleet.period_hours < HOURS["week"]:
        return None
    actual, expected = fleet.actual[seen], expected[seen]
    due = expected[-1] * actual[-4:-1].sum() / expected[-4:-1].sum()
    if not actual[-1] < 0.7 * due:
        return None
    steps = np.diff(np.log((actual[:-1] + 0.5) / (expected[:-1] + 0.5)))
    drop = 2 * (1 - np.sqrt(actual[-1] / due))  # on the square-root scale, where counting noise is even
    return float(due) if drop > 3 * np.sqrt(max(4 / (3 * due), np.mean(steps**2) / 2)) else None


def uneven_periods(fleet: Fleet) -> Array:
    """The periods in which the returns with no shipping period seem to be particular cohorts', which have none."""
    watched = fleet.known_at_risk * fleet.by_cell(fleet.rules.time_in_service(fleet.periods))
    by_age = divide(fleet.by_lag(fleet.returns), fleet.by_lag(watched * fleet.assigned_share))
    if not len(seen := np.flatnonzero(by_age)):
        return np.zeros(fleet.periods, dtype=bool)
    expected = watched * fleet.by_cell(np.interp(np.arange(fleet.periods), seen, by_age[seen], left=0))
    expected *= divide(fleet.returns.sum(0), expected.sum(0))
    holes = (expected > 7) & (fleet.returns < 0.05 * expected) & (fleet.unassigned > 0.3 * expected)
    return np.asarray(holes.any(0))
