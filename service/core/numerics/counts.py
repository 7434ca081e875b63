"""Exact bounds and tests for counts."""

import numpy as np
from scipy.special import betainc, betaincinv, chdtrc, gammainc, gammaincinv, pdtr, pdtrc

from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded


def poisson_rate(counts: Array, exposure: Array, confidence: float) -> Bounded:
    """Garwood's χ² bounds. NaN where there is no exposure."""
    tail = (1 - confidence) / 2
    lower = np.where(counts > 0, gammaincinv(np.maximum(counts, 1e-9), tail), 0)
    return Bounded(counts, lower, gammaincinv(counts + 1, 1 - tail)).map(lambda each: divide(each, exposure, np.nan))


def binomial_share(counts: Array, totals: Array, confidence: float) -> Bounded:
    """Clopper and Pearson's bounds."""
    tail, rest = (1 - confidence) / 2, totals - counts
    lower = np.where(counts > 0, betaincinv(np.maximum(counts, 1e-9), rest + 1, tail), 0)
    upper = np.where(rest > 0, betaincinv(counts + 1, np.maximum(rest, 1e-9), 1 - tail), 1)
    return Bounded(counts / totals, np.fmin(lower, counts / totals), np.fmax(upper, counts / totals))


def poisson_at_least(counts: Array, means: Array) -> Array:
    return np.where(counts > 0, gammainc(np.maximum(counts, 1e-9), means), 1.0)


def binomial_at_least(counts: Array, totals: Array, chances: Array) -> Array:
    return np.where(counts > 0, betainc(np.maximum(counts, 1e-9), totals - counts + 1, chances), 1.0)


def false_discovery_rates(p_values: Array) -> Array:
    """Benjamini and Hochberg: the share of false alarms to expect among all tests at least as strong as each."""
    order, rates = np.argsort(p_values, kind="stable"), np.empty_like(p_values)
    raw = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    rates[order] = np.minimum(np.minimum.accumulate(raw[::-1])[::-1], 1)
    return rates


def pearson_dispersion(counts: Array, expected: Array, parameters: int) -> tuple[float, int]:
    """Pearson's χ² per degree of freedom, and the degrees. Sparse neighbours are merged to expect about 3 each."""
    groups = np.unique(np.cumsum(np.minimum(expected, 3.0)) // 3.0001, return_inverse=True)[1]
    counts, expected = np.bincount(groups, counts), np.bincount(groups, expected)
    freedom = int((expected > 0).sum()) - parameters
    if freedom < 1:
        return 1.0, 0
    return float(((counts - expected) ** 2 / np.maximum(expected, 1.0)).sum() / freedom), freedom


def significant_dispersion(counts: Array, expected: Array, parameters: int, significance: float) -> float:
    """Pearson's dispersion, or 1 where chance explains it."""
    dispersion, freedom = pearson_dispersion(counts, expected, parameters)
    return dispersion if freedom and chdtrc(freedom, dispersion * freedom) < significance else 1.0


def poisson_tail(count: float, mean: float) -> float:
    """The chance of a count as far out as this one, on its own side."""
    return float(min(pdtr(count, mean), pdtrc(count - 1, mean) if count else 1))
