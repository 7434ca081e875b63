"""A fleet as a list of cells, each a month of shipping in a month of the calendar."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide

# Where each band of age begins, in steps. Peers are compared by band, and one more holds all that is past a warranty.
_BAND_STARTS = np.array([0, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 31, 38, 48, 60, 84, 120])
BANDS = len(_BAND_STARTS) + 1
_SINGLE_LAGS = 36  # older lags share strata, each 5% wide
_DAMPING = 5.0  # returns; keeps one lump from passing for the effect of its cohort or its period


@dataclass(frozen=True)
class Steps:
    """Periods in groups of about a month, counted from 0, of which the last ends at `as_of`."""

    size: int
    count: int
    periods: int
    months: float  # in one

    @classmethod
    def of(cls, fleet: Fleet) -> "Steps":
        size = max(round(1 / fleet.period_months), 1)
        return cls(size, -(-fleet.periods // size), fleet.periods, size * fleet.period_months)

    def holding(self, periods: Array) -> Array:
        return np.asarray((periods + self.count * self.size - self.periods) // self.size)

    def span(self, first: int, last: int) -> tuple[int, int]:
        """The first and the last period of a run of steps."""
        short = self.count * self.size - self.periods
        return max(first * self.size - short, 0), (last + 1) * self.size - short - 1

    def within(self, months: float) -> int:
        return max(round(months / self.months), 1)


@dataclass(frozen=True)
class Table:
    steps: Steps
    cohort: Array
    period: Array
    age: Array  # in steps
    covered: Array  # whether under warranty
    returns: Array
    time: Array  # in unit-periods
    unassigned: Array  # by step

    @cached_property
    def total(self) -> float:
        return float(self.returns.sum() + self.unassigned.sum())

    @cached_property
    def band(self) -> Array:
        return np.where(self.covered, np.searchsorted(_BAND_STARTS, self.age + 0.25, side="right") - 1, BANDS - 1)

    @cached_property
    def stratum(self) -> Array:
        """Cells of one stratum are of equal age."""
        lag = self.period - self.cohort
        older = np.log(np.maximum(lag / _SINGLE_LAGS, 1)) / 0.05
        return np.asarray(np.minimum(lag, _SINGLE_LAGS) + older.astype(int))

    def by_step(self, steps: Array, values: Array) -> Array:
        return np.bincount(steps, values, self.steps.count).astype(float, copy=False)

    @cached_property
    def traced_time(self) -> Array:
        """The time that goes with the returns that name their cohort."""
        if not self.unassigned.any():
            return self.time
        traced = self.by_step(self.period, self.returns)
        return np.asarray(self.time * divide(traced, traced + self.unassigned, traced.sum() / self.total)[self.period])

    @property
    def is_traced(self) -> bool:
        """Whether enough returns name their cohort to compare cohorts and ages."""
        return bool(self.total > 0 and self.unassigned.sum() <= 0.75 * self.total)

    def without(self, cells: Array, ratio: float) -> "Table":
        """Less some cells, and the unassigned returns that they account for at `ratio` times the others' rate."""
        kept, lost = (self.by_step(self.period, self.time * each) for each in (~cells, ratio * cells))
        rest = {name: getattr(self, name)[~cells] for name in ("cohort", "period", "age", "covered", "returns", "time")}
        return replace(self, unassigned=self.unassigned * divide(kept, kept + lost), **rest)

    @cached_property
    def dispersion(self) -> float:
        """The cells' variance ÷ Poisson's, beyond the effects of age, cohort and period; at least 1."""
        fitted = self.traced_time * self.returns.sum() / max(self.traced_time.sum(), 1e-300)
        leverage = np.zeros(len(fitted))
        for groups in (self.stratum, self.cohort, self.period):
            seen, expected = np.bincount(groups, self.returns), np.bincount(groups, fitted)
            fitted = fitted * ((seen + _DAMPING) / (expected + _DAMPING))[groups]
            leverage += fitted / (seen + _DAMPING)[groups]
        return max(float(((self.returns - fitted) ** 2).sum() / (fitted @ np.maximum(1 - leverage, 0.25) + 1e-9)), 1.0)


def tabulate(fleet: Fleet) -> Table:
    steps, rules = Steps.of(fleet), fleet.rules
    rows, periods = np.nonzero(fleet.fitted_cells & (fleet.unit_periods > 0))
    lags = periods - fleet.shipped_at[rows]
    returns, time = fleet.returns[rows, periods], fleet.unit_periods[rows, periods]
    unassigned = fleet.unassigned * divide(np.bincount(periods, time, fleet.periods), fleet.unit_periods.sum(0))
    cohort, period = steps.holding(fleet.shipped_at[rows]), steps.holding(periods)
    age = rules.typical_age(fleet.periods)[lags] / steps.size
    past_cover = rules.share_past(fleet.periods, rules.step_age)[lags] if rules.step_age else np.zeros(len(lags))
    if steps.size > 1 and len(rows):
        cells, place = np.unique(cohort * steps.count + period, return_inverse=True)
        weighted = np.bincount(place, time * _early_weights(lags - rules.first_lag, steps.size, returns, time))
        age, past_cover = (np.bincount(place, each * time) / np.bincount(place, time) for each in (age, past_cover))
        returns, time = np.bincount(place, returns), np.bincount(place, time)
        cohort, period = np.divmod(cells, steps.count)
        lags = period - cohort
        time = weighted * divide(np.bincount(lags, time), np.bincount(lags, weighted))[lags]
    by_step = np.bincount(steps.holding(np.arange(fleet.periods)), unassigned, steps.count)
    return Table(steps, cohort, period, age, past_cover < 0.25, returns, time, by_step)


def _early_weights(lags: Array, size: int, returns: Array, time: Array) -> Array:
    """The rate in a unit's first days ÷ its usual one.

    Without it, units that are dead on arrival would make a bad batch of a delivery late in its month.
    """
    bands = np.ceil(np.log2(np.clip(lags, 0, size) + 1)).astype(int) + (lags >= size)
    expected = np.bincount(bands, time) * returns.sum() / time.sum()
    return np.asarray(((np.bincount(bands, returns) + 1) / (expected + 1))[bands])


def live_cohorts(fleet: Fleet) -> Array:
    """The shipping steps that still have units whose returns count."""
    if not fleet.periods:
        return np.zeros(0, dtype=int)
    left = fleet.units - fleet.removals.sum(1) - (0 if fleet.rules.repairable else fleet.returns.sum(1))
    lags = fleet.periods - 1 - fleet.shipped_at
    counted = (lags >= 0) & (lags - fleet.rules.install_delay < fleet.rules.last_age)
    return Steps.of(fleet).holding(fleet.shipped_at[(left > 1e-6) & counted])
