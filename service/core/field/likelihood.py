"""A fleet as evidence for a life model. Cells collapse into lags, so a fit's cost does not depend on the units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.core.field.ages import LagGrid, lag_grid, rises
from service.core.field.fleet import Fleet
from service.core.life.evidence import Nonparametric
from service.core.life.model import Hazards
from service.core.numerics.arrays import Array, divide, safe_log
from service.core.numerics.counts import pearson_dispersion


@dataclass(frozen=True)
class LagEvidence:
    """What both likelihoods share: returns and exposure by lag."""

    grid: LagGrid
    returns: Array
    exposure: Array

    @cached_property
    def failures(self) -> float:
        return float(self.failure_ages[1].sum())

    @property
    def all_exposure(self) -> Array:
        return self.exposure

    @property
    def _rough_returns(self) -> Array:
        return self.returns

    @cached_property
    def end_ages(self) -> Array:
        return self.grid.rules.mean_age(np.arange(len(self.returns)))

    @property
    def oldest(self) -> float:
        return float(self.end_ages[self.all_exposure > 0].max(initial=0))

    @property
    def unit_time(self) -> float:
        return float(self.all_exposure @ self.grid.rules.time_in_service(len(self.returns)))

    @property
    def cost(self) -> int:
        return len(self.grid.ages)

    @cached_property
    def failure_ages(self) -> tuple[Array, Array]:
        some = self._rough_returns > 0
        return self.end_ages[some], self._rough_returns[some]

    def _estimate(self, failed_share: Array) -> Nonparametric | None:
        """Known from the first lag in service up to the first that was never watched."""
        first = self.grid.rules.first_lag
        watched = slice(first, first + int(np.append(self.exposure[first:] > 0, False).argmin()))
        ages = self.end_ages[watched]
        if not len(ages) or not self.returns[watched].any():
            return None
        is_step = self.grid.rules.timing == "exact"
        return Nonparametric(
            ages, failed_share[watched], self.returns[watched], self.exposure[watched], is_step, ages[-1]
        )


@dataclass(frozen=True)
class SurvivalEvidence(LagEvidence):
    """Complete records: each unit at risk (`exposure`) in a lag either comes back or survives it."""

    def log_likelihood(self, model: Hazards) -> Array:
        return np.asarray(self.terms(model).sum(-1))

    def terms(self, model: Hazards) -> Array:
        """Each lag's part of the log-likelihood."""
        hazards = self.grid.hazards(model)
        if self.grid.rules.timing == "exact":
            returning = np.where(self.returns > 0, model.log_hazard(np.maximum(self.grid.ages, 1e-9)) - hazards, 0)
        else:
            returning = safe_log(-np.expm1(-hazards))
        return np.asarray(returning * self.returns - hazards * np.maximum(self.exposure - self.returns, 0))

    def dispersion(self, model: Hazards, parameters: int) -> float:
        return 1.0

    def nonparametric(self) -> Nonparametric | None:
        return self._estimate(1 - np.cumprod(1 - np.minimum(divide(self.returns, self.exposure), 1)))


@dataclass(frozen=True)
class CountEvidence(LagEvidence):
    """Survivors unknown, or beside the point: counts are Poisson around units shipped × a lag's probability."""

    unassigned: Array  # by period
    unassigned_share: Array  # by period
    totals: Array  # by period: every return that the fit uses
    period_exposure: Array  # by period and lag: that behind `totals`
    mixed_exposure: Array | None  # by period and lag: that behind `unassigned`, of every cohort

    @cached_property
    def all_exposure(self) -> Array:
        return (
            self.exposure
            if self.mixed_exposure is None
            else self.exposure + self.unassigned_share @ self.mixed_exposure
        )

    @cached_property
    def _rough_returns(self) -> Array:
        if self.mixed_exposure is None:
            return self.returns
        time = self.grid.rules.time_in_service(len(self.returns))
        return np.asarray(
            self.returns + divide(self.unassigned, self.mixed_exposure @ time) @ self.mixed_exposure * time
        )

    def probabilities(self, model: Hazards) -> Array:
        """Returns expected in each lag of one unit shipped."""
        levels = self.grid.levels(model)
        hazards = rises(levels)
        return hazards if self.grid.rules.repairable else np.asarray(np.exp(hazards - levels) * -np.expm1(-hazards))

    def expected_totals(self, model: Hazards) -> Array:
        return np.asarray(self.probabilities(model) @ self.period_exposure.T)

    def log_likelihood(self, model: Hazards) -> Array:
        probabilities = self.probabilities(model)
        total = safe_log(probabilities) @ self.returns - probabilities @ self.all_exposure
        if self.mixed_exposure is not None:
            total = total + safe_log(probabilities @ self.mixed_exposure.T) @ self.unassigned
        return np.asarray(total)

    def terms(self, model: Hazards) -> Array:
        """Each lag's part of the log-likelihood of the assigned returns."""
        probabilities = self.probabilities(model)
        return np.asarray(safe_log(probabilities) * self.returns - probabilities * self.exposure)

    def dispersion(self, model: Hazards, parameters: int) -> float:
        if self.mixed_exposure is None:
            return 1.0
        return max(pearson_dispersion(self.totals, self.expected_totals(model), parameters)[0], 1.0)

    def nonparametric(self) -> Nonparametric | None:
        gathered = np.cumsum(divide(self.returns, self.exposure))
        return self._estimate(-np.expm1(-gathered) if self.grid.rules.repairable else np.minimum(gathered, 1))


def gather_evidence(
    fleet: Fleet, window: Array | None = None, pilot: Hazards | None = None, *, as_counts: bool = False
) -> SurvivalEvidence | CountEvidence:
    """`window` marks the periods to fit. A `pilot` model says how many shipped units each removed one stands for."""
    grid = lag_grid(fleet.rules, fleet.periods)
    window = np.ones(fleet.periods, dtype=bool) if window is None else window
    cells = fleet.fitted_cells & window
    returns = fleet.returns * cells
    if fleet.is_complete and not fleet.rules.repairable and not as_counts:
        return SurvivalEvidence(grid, fleet.by_lag(returns), fleet.by_lag(fleet.known_at_risk * cells))

    removed = fleet.removals
    if pilot is not None and not fleet.rules.repairable:
        levels = grid.levels(pilot)
        removed = removed * fleet.by_cell(np.exp(np.minimum(levels - rises(levels) / 2, 20)))
    shipped = fleet.units[:, None] - np.cumsum(removed, axis=1) + fleet.removed_exposure * removed
    watched = np.maximum(shipped, 0) * (fleet.recorded * window)
    assigned = watched * cells * fleet.assigned_share
    unassigned, unassigned_share = fleet.unassigned * window, 1 - fleet.assigned_share
    by_period = _by_period_and_lag(fleet, assigned)
    mixed = None
    if unassigned_share.any():
        mixed = _by_period_and_lag(fleet, watched * fleet.by_cell(fleet.rules.time_in_service(fleet.periods) > 0))
        by_period += unassigned_share[:, None] * mixed
    totals = returns.sum(0) + unassigned
    return CountEvidence(
        grid, fleet.by_lag(returns), fleet.by_lag(assigned), unassigned, unassigned_share, totals, by_period, mixed
    )


def _by_period_and_lag(fleet: Fleet, table: Array) -> Array:
    turned = np.zeros((fleet.periods, fleet.periods))
    for row, shipped in zip(table, fleet.shipped_at.tolist(), strict=True):
        turned.ravel()[shipped * fleet.periods :: fleet.periods + 1][: max(fleet.periods - shipped, 0)] = row[shipped:]
    return turned
