"""Arrays into estimates."""

import math

import numpy as np
from pydantic import TypeAdapter

from schemas.common import Estimate, OpenEstimate
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import Bounded

_ESTIMATES = TypeAdapter(list[Estimate])


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def finite_list(values: Array) -> list[float | None]:
    listed: list[float | None] = values.tolist()
    return listed if np.isfinite(values).all() else [finite(value) for value in values.tolist()]


def estimates(bounded: Bounded) -> list[Estimate]:
    """Bounds that are not finite become null."""
    rows = zip(bounded.value.tolist(), finite_list(bounded.lower), finite_list(bounded.upper), strict=True)
    return _ESTIMATES.validate_python(
        [{"value": value, "lower": lower, "upper": upper} for value, lower, upper in rows]
    )


def optional_estimates(bounded: Bounded) -> list[Estimate | None]:
    """None where the value itself is not finite."""
    known = np.isfinite(bounded.value)
    found = iter(estimates(bounded[known]))
    return [next(found) if each else None for each in known]


def open_estimates(bounded: Bounded) -> list[OpenEstimate]:
    rows = zip(*map(finite_list, (bounded.value, bounded.lower, bounded.upper)), strict=True)
    return [OpenEstimate(value=value, lower=lower, upper=upper) for value, lower, upper in rows]


def remark_open_bounds(notices: Notices, named: dict[str, Estimate | None]) -> None:
    names = [name for name, each in named.items() if each and (each.lower is None or each.upper is None)]
    if names:
        notices.add(
            Warn.UNBOUNDED_ESTIMATE, f"The data sets no bound on one side of {', '.join(names)}: that bound is null."
        )
