"""PredIT: rate = C · maturity(manufacturing year) · (exp(−age ÷ decay) + floor), with ages in years."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from service.core.numerics.arrays import Array
from service.core.periods import FIT_HOURS, HOURS

FIT_A_YEAR = HOURS["year"] / FIT_HOURS  # the returns in a year of one unit at 1 FIT


@dataclass(frozen=True)
class RateCurve:
    """The rate for C = 1."""

    maturity: Array  # by manufacturing year; the last holds from then on
    decay_years: float
    floor: float

    def by_vintage(self, vintages: int) -> Array:
        return np.asarray(self.maturity[np.minimum(np.arange(vintages), len(self.maturity) - 1)])

    def by_age(self, years: Array) -> Array:
        return np.asarray(np.exp(-years / self.decay_years) + self.floor)

    def gathered(self, years: float) -> float:
        """The integral of `by_age`."""
        return float(-self.decay_years * np.expm1(-years / self.decay_years) + self.floor * years)

    def five_year_percent(self, vintages: int = 1) -> Array:
        return np.asarray(100 * FIT_A_YEAR * self.by_vintage(vintages) * self.gathered(5))

    def yearly_returns(self, production: Array) -> Array:
        """A year's units enter service evenly through it, and a returned unit is replaced."""
        decay, ends = self.decay_years, np.arange(len(production) + 1.0)
        twice_gathered = decay * (ends + decay * np.expm1(-ends / decay)) + self.floor * ends**2 / 2
        by_lag = np.maximum(np.diff(twice_gathered, n=2, prepend=0), 0)
        return np.asarray(
            FIT_A_YEAR * np.convolve(production * self.by_vintage(len(production)), by_lag)[: len(production)]
        )


def fit_line(x: Array, y: Array, usual_slope: float, usual_offset: float) -> tuple[float, float, bool]:
    """Slope, offset, and whether the data set both. Else the usual line, scaled to the data's mean."""
    if np.ptp(x) > 1e-9 and (slope := np.cov(x, y, bias=True)[0, 1] / x.var()) > 0:
        return float(slope), float(y.mean() - slope * x.mean()), True
    usual = usual_slope * x.mean() + usual_offset
    if usual <= 0:
        return 0.0, float(y.mean()), False
    return float(usual_slope * y.mean() / usual), float(usual_offset * y.mean() / usual), False


def raise_line(x: Array, floors: Array, slope: float, offset: float) -> tuple[float, float]:
    """The line scaled up and shifted up until no floor is above it, in the way that raises its mean the least."""
    line = slope * x + offset
    size = max(np.abs(line).max(), floors.max())
    if (floors - line).max() <= 1e-12 * size:
        return slope, offset
    terms = np.column_stack([line / size, np.ones(len(x))])
    best = linprog(terms.mean(0), A_ub=-terms, b_ub=-floors / size, bounds=[(1, None), (0, None)])
    scale = float(best.x[0]) if best.success else 1.0
    return scale * slope, scale * offset + max(float((floors - scale * line).max()), 0)
