"""The yearly improvement between vintages at equal age, and the vintages that break it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, stdtr, stdtrit

from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded, around_log

FALSE_ALARMS = 0.05
LEAST_BREAK = 1.2  # times or over the trend
LEAST_SCATTER = 0.1**2  # a few vintages can agree more closely than that by luck
FLOOR_FREEDOM = 4  # the vintages that this floor counts for
_NORMAL = 1e9  # degrees of freedom


@dataclass(frozen=True)
class Trend:
    """rate = a free level for each age · exp(slope · years)."""

    slope: float
    deviation: float
    freedom: float  # of Student's t for its bounds
    scatter: float  # the variance of a vintage around it, as a share squared
    expected: Array  # by vintage and age, also for vintages that were left out
    leverage: Array  # by vintage: the variance of its log expectation

    def improvement(self, confidence: float) -> Bounded | None:
        """A vintage's rate ÷ that of one a year later; None where the data hardly bounds it."""
        reach = stdtrit(self.freedom, 0.5 + confidence / 2) * self.deviation
        return None if abs(self.slope) + reach > 200 else around_log(-self.slope, reach)


def _fit(returns: Array, exposure: Array, years: Array, weights: Array, scatter: float) -> Trend | None:
    by_age, slope = weights @ returns, 0.0
    for _ in range(100):
        tilted = exposure * np.exp(slope * years)[:, None]
        expected = tilted * divide(by_age, weights @ tilted)
        offsets = years[:, None] - divide((weights * years) @ expected, by_age)
        information = weights @ (expected * offsets**2).sum(1)
        if not information > 1e-9 or abs(slope) * np.ptp(years) > 40:
            return None
        step = weights @ (returns * offsets).sum(1) / information
        if abs(step) < 1e-7:
            shares = divide(expected, expected.sum(1, keepdims=True))
            leverage = divide(shares**2, by_age).sum(1) + (shares * offsets).sum(1) ** 2 / information
            return Trend(slope, information**-0.5, _NORMAL, scatter, expected, leverage)
        slope += np.clip(step, *np.array([-2, 2]) / np.ptp(years))
    return None


def fit_trend(returns: Array, exposure: Array, years: Array, used: Array) -> Trend | None:
    """None where no two vintages can be compared at one age. Scatter beyond chance widens the bounds."""
    years, freedom, observed = years - years.mean(), used.sum() - 2, returns.sum(1)
    trend = _fit(returns, exposure, years, 1.0 * used, 0)
    for turn in range(12):
        if trend is None or freedom < 1:
            return trend
        due = trend.expected.sum(1)
        pearson = (used * (observed - due) ** 2 / (np.maximum(due, 0.5) + trend.scatter * due**2)).sum()
        if not turn and chdtrc(freedom, pearson) > 0.2:
            return trend
        scatter = min(trend.scatter * pearson / freedom if turn else (pearson - freedom) / (used @ due), 10)
        trend = _fit(returns, exposure, years, used / (1 + scatter * due), scatter)
    return trend and Trend(trend.slope, trend.deviation, freedom, trend.scatter, trend.expected, trend.leverage)


def find_breaks(returns: Array, exposure: Array, years: Array) -> Array:
    """Whether each vintage is significantly off the trend of the others. The worst goes, and the test repeats."""
    used = np.asarray(exposure.any(1))
    level, watched = FALSE_ALARMS / max(used.sum(), 1), used.copy()
    while used.sum() > max(3, 0.6 * watched.sum()) and (whole := fit_trend(returns, exposure, years, used)):
        due = whole.expected.sum(1)
        strays = used * np.abs(returns.sum(1) - due) / np.sqrt(due + 0.5 + whole.scatter * due**2)
        suspects = [int(i) for i in np.argsort(-strays, kind="stable")[:4] if used[i]]
        chance, worst = min((_chance_of(i, returns, exposure, years, used), i) for i in suspects)
        if chance >= level:
            break
        used[worst] = False
    return np.asarray(watched & ~used)


def _chance_of(vintage: int, returns: Array, exposure: Array, years: Array, used: Array) -> float:
    others = used & (np.arange(len(used)) != vintage)
    trend = fit_trend(returns, exposure, years, others)
    freedom = others.sum() - 2
    if trend and trend.scatter < LEAST_SCATTER:
        freedom += FLOOR_FREEDOM
        weights = others / (1 + LEAST_SCATTER * trend.expected.sum(1))
        trend = _fit(returns, exposure, years - years.mean(), weights, LEAST_SCATTER)
    if trend is None or not (due := trend.expected[vintage].sum()):
        return 1.0
    seen = returns[vintage] @ (trend.expected[vintage] > 0)
    if 1 / LEAST_BREAK < seen / due < LEAST_BREAK:
        return 1.0
    variance = 2 / (seen + due) + trend.scatter + trend.leverage[vintage]
    return float(2 * stdtr(freedom, -abs(np.log((seen + 0.5) / (due + 0.5))) / np.sqrt(variance)))
