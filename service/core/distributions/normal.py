"""F(t) = Φ((t − mu) / sigma). What lies below age 0 fails at once."""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from service.core.distributions.base import Distribution
from service.core.numerics.arrays import Array


def _log_hazard(age: Array, mu: Array, log_sigma: Array) -> Array:
    z = (age - mu) * np.exp(-log_sigma)
    return np.asarray(-0.5 * (z * z + np.log(2 * np.pi)) - log_sigma - log_ndtr(-z))


def _through(age: Array, level: Array, log_steepness: Array) -> tuple[Array, Array]:
    log_sigma = np.log(age) - log_steepness
    return age + ndtri_exp(-level) * np.exp(log_sigma), log_sigma


NORMAL = Distribution(
    name="normal",
    parameter_names=("mu", "sigma"),
    cumulative_hazard=lambda age, mu, log_sigma: -log_ndtr((mu - age) * np.exp(-log_sigma)),
    log_hazard=_log_hazard,
    age_at=lambda level, mu, log_sigma: mu - ndtri_exp(-level) * np.exp(log_sigma),
    mean=lambda mu, log_sigma: mu,
    through=_through,
    log_steepness=lambda age, mu, log_sigma: np.log(age) - log_sigma,
    plotted_on_log_age=False,
)
