"""What a life distribution must provide."""

from collections.abc import Callable
from dataclasses import dataclass

from service.core.numerics.arrays import Array


@dataclass(frozen=True)
class Distribution:
    """Every function takes the parameters last, on the working scale: the logarithm of each but `mu`.

    `through(age, cumulative_hazard, log_steepness)` gives the parameters of the member that passes through a point.
    Fits search over that level and steepness, in which a likelihood is close to quadratic even under heavy
    censoring. `log_steepness(age, *parameters)` is its inverse. A one-parameter family has no steepness.
    """

    name: str
    parameter_names: tuple[str, ...]
    cumulative_hazard: Callable[..., Array]
    log_hazard: Callable[..., Array]
    age_at: Callable[..., Array]  # the inverse of cumulative_hazard
    mean: Callable[..., Array]
    through: Callable[..., tuple[Array, ...]]
    log_steepness: Callable[..., Array] | None = None
    plotted_on_log_age: bool = True

    @property
    def size(self) -> int:
        return len(self.parameter_names)


def is_logged(parameter_name: str) -> bool:
    return parameter_name != "mu"
