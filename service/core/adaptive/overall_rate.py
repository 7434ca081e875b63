"""From a median forecast to an expected one.

The paths' tails are so heavy that their mean would be that of a few wild ones. So the mean is integrated over what is
unknown of the fleet's rate so far, and drift to come is taken neither to raise nor to lower it.
"""

from dataclasses import dataclass

import numpy as np

from service.core.adaptive.posterior import Peak
from service.core.numerics.arrays import Array

MOST_VARIANCE = 2.0  # of the log rate: past it, the mean would be the tail's alone
_DEVIATES = np.linspace(-12, 6, 37)


@dataclass(frozen=True)
class OverallRate:
    """Its posterior: multiples of the rate on which the paths centre, and their chances."""

    multiples: Array
    chances: Array

    @classmethod
    def known(cls) -> "OverallRate":
        return cls(np.ones(1), np.ones(1))

    @classmethod
    def at(cls, peak: Peak) -> "OverallRate":
        """A lognormal prior times a Poisson likelihood, with the peak's curvature."""
        row = peak.expansion.information[0]
        overall = np.sum((peak.root @ row / row[0]) ** 2) if row[0] > 0 else np.inf
        # A launch's first weeks vary in ways that will not last, so its level's own variance may be the less.
        variance = min(overall, peak.posterior_variances[0], MOST_VARIANCE)
        logs, from_data = _DEVIATES * np.sqrt(variance), peak.share_from_data
        density = np.exp(-((1 - from_data) * logs**2 / 2 + from_data * (np.expm1(logs) - logs)) / variance)
        return cls(np.exp(logs), density / density.sum())

    def expected(self, medians: Array, units: float | None) -> Array:
        """By period. `units` can each come back once; None is for a fleet that does not shrink."""
        if not units:
            return np.asarray(medians * (self.chances @ self.multiples))
        hazards = -np.log1p(-np.minimum(medians.cumsum() / units, 1 - 1e-12))
        shares = (-np.expm1(-np.outer(hazards, self.multiples)) * self.chances).sum(1)
        return np.asarray(np.diff(np.maximum.accumulate(np.clip(shares, 0, 1)) * units, prepend=0))
