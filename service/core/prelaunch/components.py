"""Parts in series, and parts under heat."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import brentq

from service.core.numerics.arrays import Array

BOLTZMANN_EV = 8.617333262e-5
ZERO_CELSIUS = 273.15


def failed_in_series(shares: Iterable[tuple[float | None, int]]) -> float:
    """The chance that any part fails, from each kind's chance and quantity."""
    return float(0 - np.expm1(sum(quantity * np.log1p(-share) for share, quantity in shares if share and quantity)))


def overstatement(predicted: Array, observed: Array, quantities: Array) -> float:
    """The K for which parts that fail with chance predicted ÷ K fail in series as often as those observed.

    The ratio of the two chances in series will not do: it falls towards 1 as parts are added.
    """

    def hazard(shares: Array) -> float:
        return float(-quantities @ np.log1p(-np.minimum(shares, 1 - 1e-16)))

    target, relative = hazard(observed), predicted / predicted.max()
    most = min(target / float(quantities @ relative), 1)  # the worst part's chance, since a hazard exceeds its chance
    if most and hazard(most * relative) > target:
        most *= brentq(lambda part: hazard(part * most * relative) / target - 1, 0, 1, xtol=1e-14)
    return float(predicted.max()) / most if most else np.inf


def arrhenius_factor(activation_energy_ev: float, use_celsius: float, test_celsius: float) -> float:
    """The hours in use that one hour on test stands for."""
    use, test = ZERO_CELSIUS + use_celsius, ZERO_CELSIUS + test_celsius
    return float(np.exp(activation_energy_ev / BOLTZMANN_EV * (1 / use - 1 / test)))
