"""F(t) = Φ((ln t − mu) / sigma)."""

import numpy as np
from scipy.special import ndtri_exp

from service.core.distributions.base import Distribution
from service.core.distributions.normal import NORMAL

LOGNORMAL = Distribution(
    name="lognormal",
    parameter_names=("mu", "sigma"),
    cumulative_hazard=lambda age, mu, log_sigma: NORMAL.cumulative_hazard(np.log(age), mu, log_sigma),
    log_hazard=lambda age, mu, log_sigma: NORMAL.log_hazard(np.log(age), mu, log_sigma) - np.log(age),
    age_at=lambda level, mu, log_sigma: np.exp(NORMAL.age_at(level, mu, log_sigma)),
    mean=lambda mu, log_sigma: np.exp(mu + np.exp(2 * log_sigma) / 2),
    through=lambda age, level, log_steepness: (
        np.log(age) + ndtri_exp(-level) * np.exp(-log_steepness),
        -log_steepness,
    ),
    log_steepness=lambda age, mu, log_sigma: -log_sigma,
)
