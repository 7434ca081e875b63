"""A level's claims against those of the other levels, given the total of each stratum."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from service.core.numerics.arrays import Array, divide

MOST_GROUPS_TRIED = 60


@dataclass(frozen=True)
class Comparison:
    """By stratum: the level's claims, all claims, and the level's share of those that are expected."""

    seen: Array
    total: Array
    share: Array

    @classmethod
    def of(cls, seen: Array, expected: Array, total: Array, all_expected: Array) -> "Comparison":
        """A stratum that has only the level, or none of it, says nothing."""
        share = divide(expected, all_expected)
        used = (share > 0) & (share < 1 - 1e-6)
        return cls(seen * used, total * used, share * used)

    def where(self, keep: Array) -> "Comparison":
        return Comparison(self.seen[keep], self.total[keep], self.share[keep])

    @property
    def ratio(self) -> float:
        """Mantel and Haenszel's. Half a claim among the others keeps it finite."""
        if not self.seen.any():
            return 0.0
        usual = (self.total - self.seen) @ self.share
        return float(self.seen @ (1 - self.share) / max(usual, self.total @ self.share / self.total.sum() / 2))

    def chances(self, ratio: float) -> Array:
        return np.asarray(ratio * self.share / (1 + (ratio - 1) * self.share))

    def information(self, ratio: float) -> float:
        """On the ratio's logarithm."""
        chances = self.chances(ratio)
        return float(self.total @ (chances * (1 - chances)))

    def deviance(self, null: float) -> float:
        """From a null ratio, upwards only."""
        if (ratio := self.ratio) <= null:
            return 0.0
        scales = np.log1p((ratio - 1) * self.share) - np.log1p((null - 1) * self.share)
        return max(float(2 * (self.seen.sum() * np.log(ratio / null) - self.total @ scales)), 0.0)

    def raised_among(self, groups: Array, null: float, dispersion: float) -> tuple[Array, float]:
        """The groups of strata in which it is raised, as a flag for each group, and the deviance that they give.

        Choosing some groups and not all must be paid for, by the number of ways to choose so many.
        """
        size, chances = int(groups.max()) + 1, self.chances(null)
        excess = np.bincount(groups, self.seen - self.total * chances, size)
        variances = np.bincount(groups, self.total * chances * (1 - chances), size)
        present = np.flatnonzero(variances > 0)
        order = present[np.argsort(-excess[present] / np.sqrt(variances[present] + 0.5), kind="stable")]
        best, chosen = self.deviance(null), np.ones(size, dtype=bool)
        for count in range(1, min(len(order), MOST_GROUPS_TRIED)):
            some = np.isin(np.arange(size), order[:count])
            ways = gammaln(len(order) + 1) - gammaln(count + 1) - gammaln(len(order) - count + 1) + np.log(len(order))
            deviance = self.where(some[groups]).deviance(null) - 2 * dispersion * ways
            if deviance > best:
                best, chosen = deviance, some
        return chosen, float(best)
