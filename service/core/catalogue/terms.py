"""A drop in the rate at one age that products share, as when some units' cover is shorter than was declared."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide, thin

WINDOW_MONTHS = 6  # on each side
LEAST_DROP = 0.75  # the rate after ÷ that before
SURE = 4.0  # standard errors, as many ages are tried
LEAST_RETURNS = 100  # in the window
MOST_TRIED = 120


def shared_drop(fleets: Sequence[Fleet]) -> tuple[int, float] | None:
    """The age in periods, and the rate after it ÷ that before."""
    returns, expected = _by_age([fleet for fleet in fleets if fleet.returns.any()])
    width = max(round(WINDOW_MONTHS / fleets[0].period_months), 3)
    ages = np.arange(width + 1, len(returns) - 3)
    found = []
    for age in ages[thin(len(ages), MOST_TRIED)].tolist() if len(ages) else ():
        near = np.r_[age - width : age, age + 1 : min(age + 1 + width, len(returns))]
        near = near[expected[near] > 0]
        if min((near < age).sum(), (near > age).sum()) >= 3 and returns[near].sum() >= LEAST_RETURNS:
            step, error = _step(near, age, returns[near], expected[near])
            if np.exp(step) < LEAST_DROP and step < -SURE * error:
                found.append((step / error, age, float(np.exp(step))))
    return min(found)[1:] if found else None


def _by_age(fleets: Sequence[Fleet]) -> tuple[Array, Array]:
    """Returns, and those expected if each fleet had one rate at every age."""
    returns, expected = np.zeros((2, max((fleet.periods for fleet in fleets), default=0)))
    for fleet in map(copy, fleets):  # a fleet keeps what it works out, which would add up
        watched = fleet.unit_periods * fleet.assigned_share * fleet.fitted_cells
        delay = round(fleet.rules.install_delay)
        own, time = (fleet.by_lag(each)[delay:] for each in (fleet.returns * fleet.fitted_cells, watched))
        returns[: len(own)] += own
        expected[: len(own)] += time * divide(own.sum(), time.sum())
    return returns, expected


def _step(ages: Array, age: int, returns: Array, expected: Array) -> tuple[float, float]:
    """In the log rate, beside a power of age, with its standard error."""
    columns = np.column_stack([np.ones(len(ages)), np.log(ages / age), ages > age])
    logs, weights = np.log((returns + 0.5) / expected), returns + 0.5
    covariance = np.linalg.inv(columns.T * weights @ columns)
    fitted = covariance @ columns.T @ (weights * logs)
    dispersion = max(weights @ (logs - columns @ fitted) ** 2 / (len(ages) - 3), 1)
    return float(fitted[2]), float(np.sqrt(dispersion * covariance[2, 2]))
