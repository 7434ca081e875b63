"""How many changes the data supports, allowing for the search, and how far each could move."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.special import chdtrc, fdtrc


@dataclass(frozen=True)
class Search:
    places: int  # at which a change was looked for
    freedom: int  # the parameters that one change adds, besides its place
    dispersion: float = 1.0
    residual_freedom: float | None = None  # behind the scatter, where that was estimated

    def p_value(self, gain: float, changes: int = 1) -> float:
        """Of a gain in log-likelihood, times the number of ways to place the changes (Bonferroni)."""
        statistic, freedom = 2 * max(gain, 0) / self.dispersion, self.freedom * changes
        if self.residual_freedom is None:
            single = chdtrc(freedom, statistic)
        else:
            single = fdtrc(freedom, self.residual_freedom, statistic / freedom)
        return float(min(single * max(comb(self.places, changes), 1), 1))

    def count_changes(self, gain: Callable[[int, int], float], most: int, significance: float) -> int:
        """Add changes one at a time, or two at once, since a passing spell shows only as a pair."""
        count = 0
        while count < most:
            for more in range(1, min(most - count, 2) + 1):
                if self.p_value(gain(count, count + more), more) < significance:
                    count += more
                    break
            else:
                break
        return count

    def allowed_drop(self, confidence: float) -> float:
        """In log-likelihood. A change point's is wider than χ² gives (Siegmund, 1988)."""
        return float(-np.log1p(-np.sqrt(confidence)) * self.dispersion)
