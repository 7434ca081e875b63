"""A fleet as tables of counts: a row for each cohort (shipping period), a column for each observed period."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from service.core.field.ages import ServiceRules
from service.core.field.meter import Readings
from service.core.numerics.arrays import Array, divide
from service.core.periods import HOURS, Period, period_label

_BY_PERIOD = ("returns", "unassigned", "actual", "removals", "recorded")
_SMALL_HAZARD = 0.35  # below it, four terms of the series of h ÷ (1 − exp(−h)) are exact in single precision


@dataclass(frozen=True)
class Cells:
    """Counts by cohort row and period."""

    cohorts: Array
    periods: Array
    counts: Array

    def where(self, keep: Array) -> "Cells":
        return Cells(self.cohorts[keep], self.periods[keep], self.counts[keep])

    def table(self, cohorts: int, periods: int) -> Array:
        flat = np.bincount(self.cohorts * periods + self.periods, self.counts, cohorts * periods)
        return flat.astype(float, copy=False).reshape(cohorts, periods)


@dataclass(frozen=True)
class CoverEnds:
    """Of the units whose cover ends before the fleet's longest."""

    chances: Array  # by cohort and lag: the share of those still covered that leave; none in the last column
    expired: Array  # by cohort and period: those that have left, which are among the removals

    def at(self, lags: Array) -> Array:
        return np.asarray(self.chances[np.arange(len(self.chances)), np.clip(lags, -1, self.chances.shape[1] - 1)])


@dataclass(frozen=True)
class Fleet:
    """Periods are numbered from 0 at `start`. Cohorts shipped at `periods` or later are the plan."""

    start: Period
    rules: ServiceRules
    shipped_at: Array  # ascending
    units: Array
    returns: Array  # by cohort and period; those sooner than the install delay are moved to their cohort's youngest age
    unassigned: Array  # by period: returns whose cohort is unknown
    actual: Array  # by period: all counted returns, where they were reported
    removals: Array
    planned_removals: Cells
    recorded: Array  # by period: the share of its returns that is known
    included: Array  # by cohort: whether fits use it
    overruns_cover: bool = False  # returns past the last counted age were recorded too
    removal_rate: float = 0.0  # a period in service, once the planned removals end
    reporting_periods: int = 0  # the latest ones, whose missing returns are yet to be reported
    seed: int = 0  # of random numbers: fleets that are added up must not share one
    is_one_of_many: bool = False  # then its paths are drawn in faster ways, which serve for a sum
    is_dated: bool = True  # else its periods are counted from now
    readings: Readings | None = None  # where life runs on a meter
    early: Array | None = None  # by cohort and period: the returns sooner than the install delay, where they came
    cover_ends: CoverEnds | None = None

    def among_many(self, seed: int) -> "Fleet":
        return replace(self, seed=seed, is_one_of_many=True)

    def alone(self) -> "Fleet":
        """As a request for this fleet only would have it."""
        return replace(self, seed=0, is_one_of_many=False)

    def __getstate__(self) -> dict[str, object]:
        """The tables that it has worked out are cheaper to work out again than to send to another process."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def periods(self) -> int:
        return len(self.unassigned)

    @property
    def as_of(self) -> int:
        """The last observed period, numbered as `Period.number`."""
        return self.start.number + self.periods - 1

    @property
    def period_hours(self) -> float:
        return HOURS[self.start.resolution]

    @property
    def period_months(self) -> float:
        return self.period_hours / HOURS["month"]

    def label(self, period: int) -> str:
        return period_label(self.start.resolution, self.start.number + period) if self.is_dated else f"+{period + 1}"

    @cached_property
    def lags(self) -> Array:
        """By cohort and period; negative before shipping."""
        return np.arange(self.periods, dtype=np.int32) - self.shipped_at[:, None].astype(np.int32)

    def cohorts_between(self, first: int, past: int) -> "Fleet":
        """A run of the cohorts, for a fit to their own returns."""
        rows = {
            name: getattr(self, name)[first:past] for name in ("shipped_at", "units", "returns", "removals", "included")
        }
        plan = self.planned_removals
        plan = plan.where((plan.cohorts >= first) & (plan.cohorts < past))
        early = None if self.early is None else self.early[first:past]
        ends = self.cover_ends and CoverEnds(self.cover_ends.chances[first:past], self.cover_ends.expired[first:past])
        plan = replace(plan, cohorts=plan.cohorts - first)
        return replace(self, planned_removals=plan, early=early, cover_ends=ends, **rows)

    def earlier(self, periods: int) -> "Fleet":
        """As it stood so many periods ago, with what was shipped and removed since as its plan."""
        kept = self.periods - periods
        cohorts, after = np.nonzero(self.removals[:, kept:])
        tables = {name: getattr(self, name)[..., :kept] for name in _BY_PERIOD}
        plan = Cells(cohorts, kept + after, self.removals[cohorts, kept + after])
        early = self.early[:, :kept] if self.early is not None and self.early[:, :kept].any() else None
        return replace(self, planned_removals=plan, reporting_periods=0, early=early, cover_ends=None, **tables)

    @cached_property
    def last_covered_lag(self) -> int:
        return int(np.ceil(self.rules.covered.last_age + self.rules.install_delay - 1e-9))

    def scope(self, covered: bool) -> tuple["Fleet", slice]:
        """The fleet to forecast, and its cohorts' rows. With `covered`, the units shipped and still under warranty."""
        return self._under_cover if covered else (self, slice(None))

    @cached_property
    def _under_cover(self) -> tuple["Fleet", slice]:
        first, past = np.searchsorted(self.shipped_at, [self.periods - self.last_covered_lag, self.periods]).tolist()
        return replace(self.cohorts_between(first, past), rules=self.rules.covered), slice(first, past)

    @cached_property
    def covered_cells(self) -> Array:
        """By cohort and period: the share of its counted time that is under warranty. Before service, it all is."""
        covered, counted = (rules.time_in_service(self.periods) for rules in (self.rules.covered, self.rules))
        return self.by_cell(divide(covered, counted) + (np.arange(self.periods) < self.rules.first_lag))

    @property
    def unreported_share(self) -> Array:
        """By period."""
        return np.asarray((1 - self.recorded) * (np.arange(self.periods) >= self.periods - self.reporting_periods))

    def by_cell(self, by_lag: Array) -> Array:
        """Spread values by lag over cohorts and periods, with zero before shipping."""
        periods, known = self.periods, by_lag[: self.periods]
        padded = np.zeros(2 * periods + 1, np.result_type(known.dtype, int))
        padded[periods : periods + len(known)] = known
        # Each cohort's row is a window on that, and copying rows is far faster than looking up cells.
        windows = np.ndarray((periods + 1, periods), padded.dtype, padded, strides=2 * padded.strides)
        return np.asarray(windows[np.maximum(periods - self.shipped_at, 0)])

    def by_lag(self, table: Array) -> Array:
        return np.bincount(np.maximum(self.lags, -1).ravel() + 1, table.ravel(), self.periods + 1)[1:]

    @cached_property
    def fitted_cells(self) -> Array:
        """The cells whose returns a fit uses."""
        usable = self.rules.time_in_service(self.periods) > 0
        if self.overruns_cover:  # then a lag that straddles the end holds returns from both sides of it
            whole = np.arange(self.periods) - self.rules.install_delay + (self.rules.timing == "spread")
            if (inside := usable & (whole <= self.rules.last_age)).any():
                usable = inside
        return np.asarray((self.by_cell(usable) > 0) & self.included[:, None] & (self.recorded > 0))

    @cached_property
    def fitted_returns(self) -> float:
        return float((self.returns * self.fitted_cells).sum() + self.unassigned.sum())

    @cached_property
    def assigned_share(self) -> Array:
        """By period: the share of returns that name their cohort."""
        assigned = self.returns.sum(0)
        if not self.unassigned.any():
            return np.ones(self.periods)
        overall = assigned.sum() / (assigned.sum() + self.unassigned.sum())
        return divide(assigned, assigned + self.unassigned, overall)

    @property
    def is_complete(self) -> bool:
        """Whether every return is known, and its cohort too."""
        return bool((self.recorded == 1).all() and not self.unassigned.any())

    @property
    def removed_exposure(self) -> float:
        """The share of its last period for which a removed unit is at risk."""
        return 1.0 if self.rules.timing == "exact" else 0.5

    @cached_property
    def known_at_risk(self) -> Array:
        """Units at risk in each cell, had there been no returns but those assigned to it."""
        gone = self.removals if self.rules.repairable else self.removals + self.returns
        before = np.cumsum(gone, axis=1) - gone
        at_risk = self.units[:, None] - before - (1 - self.removed_exposure) * self.removals
        return np.asarray(np.maximum(at_risk, 0) * (self.lags >= 0))

    def deplete(self, chances: Array) -> tuple[Array, Array]:
        """Units at risk in each cell, and each cohort's survivors, given each cell's chance of a return.

        The chances share out unassigned returns, and stand in for those that are not recorded.
        """
        survivors = self.units - self.removals.sum(1) - (0 if self.rules.repairable else self.returns.sum(1))
        if self.is_complete or self.rules.repairable:
            return self.known_at_risk, np.maximum(survivors, 0)
        at_risk, unseen = np.empty_like(self.known_at_risk), np.zeros(len(self.units))
        for period in range(self.periods):
            at_risk[:, period] = now = np.maximum(self.known_at_risk[:, period] - unseen, 0)
            expected = now * chances[:, period]
            unseen += expected * (1 - self.recorded[period] + self.unassigned[period] / max(expected.sum(), 1e-200))
        left = np.maximum(survivors - unseen, 0)
        shipped = self.shipped_at < self.periods  # what an emptied cohort could not give, the others gave
        left[shipped] *= divide(max((survivors - unseen)[shipped].sum(), 0), left[shipped].sum())
        return at_risk, left

    @cached_property
    def unit_periods(self) -> Array:
        """By cohort and period: the time in service whose returns are on record."""
        time = self.by_cell(self.rules.time_in_service(self.periods))
        watched = (self.known_at_risk * time).sum(0)
        overall_rate = self.actual.sum() / max(watched @ self.recorded, 1e-300)
        at_risk = self.deplete(time * min(overall_rate, 1))[0]
        returned = self.returns + self.unassigned * divide(at_risk * time, (at_risk * time).sum(0))
        mean_at_risk = np.maximum(at_risk - returned / 2 * (not self.rules.repairable), self.returns / 2)
        return np.asarray(mean_at_risk * time * self.recorded)

    def service_by_period(self) -> tuple[Array, Array]:
        """Returns, and hours in service. Totals cannot be traced to excluded cohorts, so with them all count."""
        used = self.included | self.unassigned.any()
        return used @ self.returns + self.unassigned, used @ self.unit_periods * self.period_hours

    def chances(self, hazards: Array) -> Array:
        """Returns expected of a unit at risk that gathers these hazards."""
        if self.rules.repairable:
            return hazards
        if hazards.dtype == np.float32 and hazards.max(initial=0) < _SMALL_HAZARD:
            series = np.square(hazards)  # by Horner's rule, in place
            series *= -1 / 720
            for coefficient in (1 / 12, 1 / 2):
                series += coefficient
                series *= hazards
            series += 1
            return np.asarray(np.divide(hazards, series, out=series))
        half = np.tanh(hazards / 2)  # this gives 1 − exp(−hazards) as exactly as expm1, and several times as fast
        return np.asarray(2 * half / (1 + half))
