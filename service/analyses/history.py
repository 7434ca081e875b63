"""What a response says about a fleet's past."""

from typing import Literal

import numpy as np

from schemas.field_data import Basis, HistoryRow
from service.analyses.estimates import finite_list
from service.core.arrays import Array, divide
from service.core.field.fleet import Fleet


def describe_history(fleet: Fleet, fitted: Array) -> list[HistoryRow]:
    unknown = np.where(fleet.recorded > 0, 0, np.nan)
    index = divide(fleet.actual, fitted * (fitted > 1e-9), np.nan)
    rows = zip(finite_list(fleet.actual + unknown), finite_list(fitted + unknown), finite_list(index), strict=True)
    return [HistoryRow(period=fleet.label(i), actual=a, fitted=f, index=x) for i, (a, f, x) in enumerate(rows)]


def describe_basis(fleet: Fleet, method: str) -> Basis:
    data: Literal["cohorts", "totals", "mixed"] = "cohorts"
    if fleet.unassigned.any():
        data = "mixed" if fleet.returns.any() else "totals"
    return Basis(
        data=data if fleet.periods else "plan",
        method=method,
        resolution=fleet.start.resolution,
        as_of=fleet.label(fleet.periods - 1) if fleet.periods else None,
        units=fleet.units[fleet.shipped_at < fleet.periods].sum(),
        returns=fleet.actual.sum(),
    )
