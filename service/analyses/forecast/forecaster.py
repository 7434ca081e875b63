"""A fleet that has been fitted once, and can then be simulated for any length."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.field_data import UsageRate
from schemas.model import Model
from service.core.adaptive.draws import Draw
from service.core.adaptive.fit import AdaptiveFit
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Amounts
from service.core.forecast.paths import Forecast, affordable_paths
from service.core.forecast.unreported import period_levels
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import Bounded


@dataclass(frozen=True)
class Forecaster:
    fleet: Fleet
    simulate: Callable[[int, int, bool], Forecast]  # of periods, paths, and whether of the claims under cover alone
    cells: Array  # the returns that it expects by cohort and past period, on record or not
    model: Model | None = None
    adaptive_fit: AdaptiveFit | None = None
    draw: Draw | None = None
    usual_paths: int = 500
    usage: Callable[[], UsageRate] | None = None

    @property
    def fitted(self) -> Array:
        """By past period: the returns expected to be on record."""
        return np.asarray(self.cells.sum(0) * self.fleet.recorded)

    @cached_property
    def unreported(self) -> Array:
        """By cohort and period: the claims that are not yet on record. They follow their own period's level."""
        fleet = self.fleet
        if not fleet.reporting_periods:
            return np.zeros((len(fleet.units), 0))
        levels = period_levels(fleet, self.fitted).mean
        return np.asarray(self.cells * fleet.covered_cells * (fleet.unreported_share * levels))

    def paths(self, periods: int, tail: float = 0.5, covered: bool = False) -> int:
        """Far tails need more."""
        cohorts = 4 * len(self.fleet.scope(True)[0].units) if covered else len(self.fleet.units)
        return affordable_paths(cohorts * periods, self.usual_paths * (1 if tail > 0.024 else 8))

    def run(self, periods: int, tail: float = 0.5, covered: bool = False) -> Forecast:
        """A forecast with paths enough to measure a tail of this probability."""
        return self.simulate(periods, self.paths(periods, tail, covered), covered)

    def returns(self, periods: int, confidence: float, covered: bool = False) -> Amounts:
        spread = self.run(periods, (1 - confidence) / 2, covered)
        central = self.run(periods, covered=covered)
        above_medians = central.by_period.sum() * (1 - 1 / central.mean_to_median)
        return Amounts(central.by_period, spread.period_counts, above_medians)

    def total(self, horizon: int, confidence: float) -> Bounded:
        return self.returns(horizon, confidence).total().bounded(confidence)
