"""The Weibull fit to exact and right-censored ages: a one-dimensional Newton search on the shape."""

import numpy as np

from service.core.numerics.arrays import Array


def search_weibull(ages: Array, failed: Array, counts: Array, near: float | None = None) -> tuple[float, float] | None:
    """ln(shape) and ln(scale) at the maximum, or None where there is none.

    With x = ln(age), the shape b solves  Σ n·x·e^(bx) / Σ n·e^(bx) − 1/b = the mean x of the failures.
    A shape that is `near` saves steps.
    """
    x = np.log(ages)
    log_oldest = x.max()
    x -= log_oldest  # no power can overflow
    failure_counts = counts * failed
    failures = failure_counts.sum()
    if not failures > 0 or not (mean_failure := failure_counts @ x / failures) < -1e-12:
        return None
    shape = near or -1 / mean_failure  # a lower bound of the root, near it under heavy censoring
    weights = np.empty_like(x)
    for _ in range(200):
        np.exp(np.multiply(x, shape, out=weights), out=weights)
        weights *= counts
        total = weights.sum()
        weights *= x
        mean = weights.sum() / total
        variance = weights @ x / total - mean * mean
        # Newton in 1/shape, in which the equation is nearly straight.
        step = (mean - 1 / shape - mean_failure) / (1 + variance * shape * shape)
        better = 1 / max(1 / shape + step, 0.1 / shape)
        if abs(better - shape) < 1e-6 * shape:
            log_total = np.log(total) + mean * (better - shape)
            return float(np.log(better)), float(log_oldest + (log_total - np.log(failures)) / better)
        shape = better
    return None
