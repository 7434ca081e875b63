"""H(t) = ln(1 + (t / scale) ^ shape)."""

import numpy as np

from service.core.distributions.base import Distribution
from service.core.numerics.arrays import Array


def _log_odds(age: Array, log_shape: Array, log_scale: Array) -> Array:
    return np.asarray(np.exp(log_shape) * (np.log(age) - log_scale))


def _log_odds_at(level: Array) -> Array:
    return np.asarray(level + np.log(-np.expm1(-level)))


def _mean(log_shape: Array, log_scale: Array) -> Array:
    return np.where(log_shape > 0, np.exp(log_scale) / np.sinc(np.exp(-log_shape)), np.inf)


LOGLOGISTIC = Distribution(
    name="loglogistic",
    parameter_names=("shape", "scale"),
    cumulative_hazard=lambda age, *parameters: np.logaddexp(0, _log_odds(age, *parameters)),
    log_hazard=lambda age, *parameters: parameters[0] - np.log(age) - np.logaddexp(0, -_log_odds(age, *parameters)),
    age_at=lambda level, log_shape, log_scale: np.exp(log_scale + _log_odds_at(level) * np.exp(-log_shape)),
    mean=_mean,
    through=lambda age, level, log_shape: (log_shape, np.log(age) - _log_odds_at(level) * np.exp(-log_shape)),
    log_steepness=lambda age, log_shape, log_scale: log_shape,
)
