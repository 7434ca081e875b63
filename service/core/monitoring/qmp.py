"""The Quality Measurement Plan's estimator, for many windows at once. The formulae are in docs/monitoring.md."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv

from service.core.numerics.arrays import Array

LEAST_PREDICTED = 1e-12


@dataclass(frozen=True)
class Measures:
    """The true index has a gamma distribution. All are NaN where nothing is predicted for the last period."""

    process_average: Array
    best_measure: Array
    variance: Array

    def quantile(self, share: float) -> Array:
        return np.asarray(gammaincinv(self.best_measure**2 / self.variance, share) * self.variance / self.best_measure)

    @property
    def probability_worse(self) -> Array:
        return np.asarray(gammaincc(self.best_measure**2 / self.variance, self.best_measure / self.variance))


def measure_quality(returns: Array, predicted: Array) -> Measures:
    """Both are (windows, periods), the last period being the current one. Letters are those of the formulae."""
    x, e = (np.pad(each, ((0, 0), (1, 0)), constant_values=1) for each in (returns, predicted))  # the prior period
    used = e > LEAST_PREDICTED
    e = np.where(used, e, 1)
    index, p, q = x / e, used * e / (1 + e / 4), used * e * e / (2.5 + 1.5 * e + 0.22 * e * e)
    p, q = p / p.sum(1, keepdims=True), q / q.sum(1, keepdims=True)
    theta = (p * index).sum(1)
    df = 2 * (q / e).sum(1) ** 2 / ((q / e) ** 2 * (1 / e + 2)).sum(1) - 1
    sampling = (q * index / e).sum(1)
    total = (14.4 * sampling + (df + 1) * (q * (index - theta[:, None]) ** 2).sum(1)) / (9 + df)
    ratio, a = total / sampling, 4.5 + df / 2
    below = gammainc(a, a * ratio)
    omega = gammainc(a + 1, a * ratio) / (ratio * below)
    g = (a + 1) / (a * ratio**2) * gammainc(a + 2, a * ratio) / below - omega**2
    process, current = (1 / omega - 1) * sampling, theta / e[:, -1]
    r, w = current / sampling, current / (current + process)
    best = w * theta + (1 - w) * index[:, -1]
    variance = (1 - w) * best / e[:, -1] + w**2 * (p * p * (process[:, None] + theta[:, None] / e)).sum(1)
    variance += r**2 * (theta - index[:, -1]) ** 2 * np.maximum(g, 0) / ((r - 1) * omega + 1) ** 4
    return Measures(*(np.where(used[:, -1], each, np.nan) for each in (theta, best, variance)))
