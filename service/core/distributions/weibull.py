"""H(t) = (t / scale) ^ shape."""

import numpy as np
from scipy.special import gammaln

from service.core.distributions.base import Distribution
from service.core.numerics.arrays import Array


def _log_hazard(age: Array, log_shape: Array, log_scale: Array) -> Array:
    return np.asarray(log_shape - log_scale + np.expm1(log_shape) * (np.log(age) - log_scale))


WEIBULL = Distribution(
    name="weibull",
    parameter_names=("shape", "scale"),
    cumulative_hazard=lambda age, log_shape, log_scale: np.exp(np.exp(log_shape) * (np.log(age) - log_scale)),
    log_hazard=_log_hazard,
    age_at=lambda level, log_shape, log_scale: np.exp(log_scale + np.log(level) * np.exp(-log_shape)),
    mean=lambda log_shape, log_scale: np.exp(log_scale + gammaln(1 + np.exp(-log_shape))),
    through=lambda age, level, log_shape: (log_shape, np.log(age) - np.log(level) * np.exp(-log_shape)),
    log_steepness=lambda age, log_shape, log_scale: log_shape,
)
