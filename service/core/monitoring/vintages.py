"""A fleet's returns by vintage and by time since shipping."""

import numpy as np

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded
from service.core.numerics.counts import poisson_rate

# The months since shipping of the returns, and of the units, behind each TL 9000-style rate.
RATES = {"early": ((0, 6), (1, 6)), "yearly": ((7, 18), (7, 18)), "long_term": ((19, np.inf), (19, np.inf))}


def by_vintage_and_lag(fleet: Fleet, vintage_of: Array) -> tuple[Array, Array]:
    """Returns and time in service. `vintage_of` numbers the vintage of each cohort shipped so far."""
    shipped, vintages = len(vintage_of), vintage_of.max() + 1
    cells = (vintage_of[:, None] * fleet.periods + np.maximum(fleet.lags[:shipped], 0)).ravel()

    def gather(table: Array) -> Array:
        return np.bincount(cells, table[:shipped].ravel(), vintages * fleet.periods).reshape(vintages, -1)

    watched = fleet.fitted_cells * fleet.assigned_share
    return gather(fleet.returns * fleet.fitted_cells), gather(fleet.unit_periods * watched)


def accumulated_share(returns: Array, exposure: Array, time: Array, confidence: float, repairable: bool) -> Bounded:
    """By lag. The cumulative hazard is bounded as a Poisson count with the same mean and variance would be."""
    weights = divide(time, exposure, np.nan)
    level, variance = np.cumsum(returns * weights), np.cumsum(returns * weights**2)
    units = np.where(level > 0, divide(level, variance), np.cumsum(exposure) / np.cumsum(time))
    unknown = 0 * level  # NaN from the first lag that was not watched
    return poisson_rate(level * units, units, confidence).map(lambda h: (h if repairable else -np.expm1(-h)) + unknown)


def yearly_percents(fleet: Fleet) -> dict[str, Array]:
    """Each of RATES by month, in percent a year; NaN with no units behind it."""
    last_lag = np.flatnonzero(fleet.rules.time_in_service(fleet.periods)).max(initial=fleet.rules.first_lag)
    covered = fleet.by_cell(np.arange(fleet.periods) <= last_lag)
    units = (fleet.units * fleet.included)[:, None] * covered * fleet.recorded * fleet.assigned_share
    returns = fleet.returns * fleet.included[:, None]

    def within(table: Array, lags: tuple[float, float]) -> Array:
        return np.asarray((table * ((fleet.lags >= lags[0]) & (fleet.lags <= lags[1]))).sum(0))

    return {
        name: divide(1200 * within(returns, top), within(units, bottom), np.nan)
        for name, (top, bottom) in RATES.items()
    }
