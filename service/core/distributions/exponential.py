"""H(t) = t / mean."""

import numpy as np

from service.core.distributions.base import Distribution

EXPONENTIAL = Distribution(
    name="exponential",
    parameter_names=("mean",),
    cumulative_hazard=lambda age, log_mean: age * np.exp(-log_mean),
    log_hazard=lambda age, log_mean: np.zeros_like(age) - log_mean,
    age_at=lambda level, log_mean: level * np.exp(log_mean),
    mean=np.exp,
    through=lambda age, level: (np.log(age / level),),
    plotted_on_log_age=False,
)
