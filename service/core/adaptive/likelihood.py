"""The Poisson likelihood of the effects, from returns by cohort, totals, or both."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from service.core.adaptive.design import Design
from service.core.numerics.arrays import Array, divide, safe_log

MOST_RETURNS = 1e8  # more are weighed down: no rate is that steady, and rounding would swamp the prior


@dataclass(frozen=True)
class Expansion:
    """The log-likelihood to second order around a point."""

    point: Array
    value: float
    gradient: Array
    information: Array
    expected: Array  # by cell


@dataclass(frozen=True)
class Likelihood:
    """Cells that share a lag and both knots are one. Totals are by calendar knot."""

    design: Design
    places: tuple[Array, Array, Array]  # each cell's lag, vintage knot and calendar knot
    returns: Array
    exposure: Array  # behind `returns`
    totals: Array
    unassigned_exposure: Array | None  # behind `totals`
    constant: float  # the part of the log-likelihood that no effect moves, but a prior's shapes do

    @classmethod
    def of(cls, design: Design, at_risk: Array, dispersion: float = 1.0) -> "Likelihood":
        """`at_risk` is the mean over each cell's period."""
        fleet = design.fleet
        known = fleet.by_cell(design.known_by_lag(design.lags)) * design.known_by_cohort[:, None]
        weight = min(1 / dispersion, MOST_RETURNS / max(fleet.actual.sum(), 1))
        watched = at_risk * known * (fleet.recorded * weight)
        cells = np.flatnonzero(watched > 0)
        cohorts = cells // max(fleet.periods, 1)
        periods = cells - cohorts * fleet.periods
        watched, fitted = watched.take(cells), fleet.fitted_cells.take(cells)
        share = fleet.assigned_share[periods]
        columns = [fleet.returns.take(cells) * fitted * weight, watched * fitted * share, watched * (1 - share)]
        constant, calendar = float(columns[0] @ safe_log(columns[1])), design.calendar_knots
        places = fleet.lags.take(cells).astype(int), design.cohort_knots[cohorts], calendar.of_period[periods]
        if len(calendar.times) < fleet.periods / 2:
            shape = [len(axis.columns) for axis in design.axes]
            distinct, cell = _distinct((places[0] * shape[1] + places[1]) * shape[2] + places[2], math.prod(shape))
            lags, vintages, knots = np.unravel_index(distinct, shape)
            places, columns = (lags, vintages, knots), [np.bincount(cell, each) for each in columns]
        totals = np.bincount(calendar.of_period, fleet.unassigned * weight, len(calendar.times))
        totals = totals * (np.bincount(places[2], columns[2], len(totals)) > 0)
        return cls(design, places, columns[0], columns[1], totals, columns[2] if totals.any() else None, constant)

    def rough_start(self) -> Array:
        """The best of some power laws of age, which saves Newton's method its first steps."""
        point, slopes = self.design.means.copy(), np.linspace(-1, 3, 81)
        returns, columns = self._returns_by_axis[0], self.design.age.columns
        if returns.sum() >= 30 and self.unassigned_exposure is None:
            exposure = self._sum(0, self.exposure) * np.exp(columns[:, 3] * point[3])
            levels = np.log(returns.sum()) - safe_log(np.exp(np.outer(slopes, columns[:, 1])) @ exposure)
            best = np.argmax(levels * returns.sum() + slopes * (returns @ columns[:, 1]) - 2 * slopes**2)
            point[:2] = levels[best], slopes[best]
        return point

    def levelled(self, point: Array) -> Array:
        """With its level moved to explain the returns."""
        exposure = self.exposure if self.unassigned_exposure is None else self.exposure + self.unassigned_exposure
        ratio = (self.returns.sum() + self.totals.sum() + 1) / (exposure @ np.exp(self.log_rates(point)) + 1)
        return np.asarray(np.r_[point[0] + np.log(ratio), point[1:]])

    def log_rates(self, point: Array) -> Array:
        age, vintage, calendar = self.design.effects(point)
        return np.asarray(age[self.places[0]] + vintage[self.places[1]] + calendar[self.places[2]])

    def value(self, point: Array) -> float:
        log_rates = self.log_rates(point)
        return self._value(log_rates, np.exp(log_rates))

    def _value(self, log_rates: Array, rates: Array) -> float:
        value = self.returns @ log_rates - self.exposure @ rates
        if self.unassigned_exposure is not None:
            sums = self._sum(2, self.unassigned_exposure * rates)
            value += self.totals @ safe_log(sums) - sums.sum()
        return float(value)

    def _sum(self, axis: int, values: Array) -> Array:
        return np.bincount(self.places[axis], values, len(self.design.axes[axis].columns))

    @cached_property
    def _returns_by_axis(self) -> list[Array]:
        return [self._sum(axis, self.returns) for axis in range(3)]

    def _table(self, first: int, second: int, values: Array) -> Array:
        rows, columns = (len(self.design.axes[axis].columns) for axis in (first, second))
        flat = np.bincount(self.places[first] * columns + self.places[second], values, rows * columns)
        return flat.reshape(rows, columns)

    def expand(self, point: Array) -> Expansion:
        log_rates = self.log_rates(point)
        rates = np.exp(log_rates)
        expected = self.exposure * rates
        columns, parts = [axis.columns for axis in self.design.axes], self.design.parts
        tables = {(i, j): self._table(i, j, expected) for i, j in combinations(range(3), 2)}
        margins = tables[0, 1].sum(1), tables[0, 1].sum(0), tables[0, 2].sum(0)
        gradient = np.concatenate([(self._returns_by_axis[i] - margins[i]) @ columns[i] for i in range(3)])
        information = np.empty((len(point), len(point)))
        for i in range(3):
            information[parts[i], parts[i]] = (columns[i].T * margins[i]) @ columns[i]
        for (i, j), table in tables.items():
            block = columns[i].T @ table @ columns[j]
            information[parts[i], parts[j]], information[parts[j], parts[i]] = block, block.T
        if self.unassigned_exposure is not None:  # a total's mean is a sum over cells: Gauss–Newton
            unassigned = self.unassigned_exposure * rates
            sums = self._sum(2, unassigned)
            shares = divide(unassigned, sums[self.places[2]])
            slopes = np.hstack([*(self._table(2, i, shares) @ columns[i] for i in range(2)), columns[2]])
            gradient = gradient + (self.totals - sums) @ slopes
            information += (slopes.T * sums) @ slopes
            expected = expected + unassigned
        return Expansion(point, self._value(log_rates, rates), gradient, information, expected)


def _distinct(keys: Array, size: int) -> tuple[Array, Array]:
    """The distinct keys below `size`, and each key's place among them. A daily fleet has too many to sort."""
    is_used = np.zeros(size, bool)
    is_used[keys] = True
    distinct = np.flatnonzero(is_used)
    places = np.empty(size, np.int32)
    places[distinct] = np.arange(len(distinct))
    return distinct, places[keys].astype(int)
