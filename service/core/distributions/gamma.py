"""F(t) = P(shape, t / scale), the regularised lower incomplete gamma function."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, gammaln

from service.core.distributions.base import Distribution
from service.core.numerics.arrays import Array

SMALL_LOG = -40.0  # below this, P(k, x) = x^k / Γ(k + 1) to the last digit, and x itself may underflow


def _cumulative_hazard(age: Array, log_shape: Array, log_scale: Array) -> Array:
    shape, log_x = np.broadcast_arrays(np.exp(log_shape), np.log(age) - log_scale)
    x = np.exp(log_x)
    failed = np.array(gammainc(shape, x))
    if (small := log_x < SMALL_LOG).any():
        failed[small] = np.exp(shape[small] * log_x[small] - gammaln(shape[small] + 1))
    level = np.array(-np.log1p(-failed))
    if (late := (failed > 0.99) & ~small).any():
        k, far = shape[late], x[late]
        surviving = gammaincc(k, far)
        asymptote = far - k * np.log(far) + gammaln(k) + np.log(np.abs(far + 1 - k))
        level[late] = np.where(surviving > 1e-290, -np.log(surviving), asymptote)
    return level


def _log_hazard(age: Array, log_shape: Array, log_scale: Array) -> Array:
    shape, log_x = np.exp(log_shape), np.log(age) - log_scale
    log_density = shape * log_x - np.exp(log_x) - gammaln(shape) - np.log(age)
    return np.asarray(log_density + _cumulative_hazard(age, log_shape, log_scale))


def _log_standard_age(level: Array, log_shape: Array) -> Array:
    shape, failed = np.exp(log_shape), -np.expm1(-level)
    series = (np.log(failed) + gammaln(shape + 1)) / shape
    exact = gammaincinv(shape, failed)
    if np.any(level > 5):
        exact = np.where(level > 5, gammainccinv(shape, np.exp(-level)), exact)
    return np.asarray(np.where(series < SMALL_LOG, series, np.log(exact)))


GAMMA = Distribution(
    name="gamma",
    parameter_names=("shape", "scale"),
    cumulative_hazard=_cumulative_hazard,
    log_hazard=_log_hazard,
    age_at=lambda level, log_shape, log_scale: np.exp(log_scale + _log_standard_age(level, log_shape)),
    mean=lambda log_shape, log_scale: np.exp(log_shape + log_scale),
    through=lambda age, level, log_shape: (log_shape, np.log(age) - _log_standard_age(level, log_shape)),
    log_steepness=lambda age, log_shape, log_scale: log_shape,
)
