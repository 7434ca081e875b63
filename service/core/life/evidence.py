"""What a fit needs from its data, whether that is life data or field data."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from service.core.life.model import Hazards
from service.core.numerics.arrays import Array, divide, joined

_MOST_CELLS = 2_000_000  # in one vectorised evaluation, to bound memory


@dataclass(frozen=True)
class Nonparametric:
    """The failed share just after each age at which failures were seen."""

    ages: Array
    failed_share: Array
    failures: Array
    at_risk: Array
    is_step: bool  # true where failure ages are exact
    oldest: float
    starts: Array | None = None  # where the rise to each age begins; by default at the age before

    def at(self, ages: Array) -> Array:
        """Straight across a span in which failures are known only to lie, and NaN past the oldest age observed."""
        known_ages, shares = joined(0, self.ages), joined(0, self.failed_share)
        passed = np.searchsorted(self.ages, ages, side="right")
        found = shares[passed]
        if not self.is_step:
            starts = known_ages[:-1] if self.starts is None else self.starts
            slopes = joined(divide(np.diff(shares), self.ages - starts), 0)
            found = found + slopes[passed] * np.maximum(ages - joined(starts, 0)[passed], 0)
        return np.where(ages <= self.oldest * (1 + 1e-12), found, np.nan)

    def between(self, start: float, end: float) -> "Nonparametric":
        """Of the units that survive `start`."""
        inside = (self.ages > start) & (self.ages <= end)
        before = joined(0, self.failed_share)[np.searchsorted(self.ages, start, side="right")]
        shares = (self.failed_share[inside] - before) / max(1 - before, 1e-300)
        starts = None if self.starts is None else np.maximum(self.starts[inside], start)
        return Nonparametric(
            self.ages[inside], shares, self.failures[inside], self.at_risk[inside], self.is_step, end, starts
        )


class Evidence(Protocol):
    @property
    def failures(self) -> float: ...

    @property
    def oldest(self) -> float:
        """The greatest age at which a unit was watched."""

    @property
    def unit_time(self) -> float:
        """Roughly the time for which all units together were watched."""

    @property
    def cost(self) -> int:
        """The number of ages at which one likelihood evaluates a model."""

    @property
    def failure_ages(self) -> tuple[Array, Array]:
        """Rough ascending ages of the failures, and their counts: where searches start."""

    def log_likelihood(self, model: Hazards) -> Array: ...

    def dispersion(self, model: Hazards, parameters: int) -> float:
        """How many times, at least 1, the likelihood overstates what the data knows."""

    def nonparametric(self) -> Nonparametric | None: ...


def batch_rows(cost: int) -> int:
    """How many models to evaluate at once."""
    return max(1, _MOST_CELLS // max(cost, 1))
