"""Parts in series, and parts under heat."""

from collections.abc import Iterable

import numpy as np

BOLTZMANN_EV = 8.617333262e-5
ZERO_CELSIUS = 273.15


def failed_in_series(shares: Iterable[tuple[float | None, int]]) -> float:
    """The chance that any part fails, from each kind's chance and quantity."""
    return float(0 - np.expm1(sum(quantity * np.log1p(-share) for share, quantity in shares if share and quantity)))


def arrhenius_factor(activation_energy_ev: float, use_celsius: float, test_celsius: float) -> float:
    """The hours in use that one hour on test stands for."""
    use, test = ZERO_CELSIUS + use_celsius, ZERO_CELSIUS + test_celsius
    return float(np.exp(activation_energy_ev / BOLTZMANN_EV * (1 / use - 1 / test)))
