"""What a response says about a fleet's past."""

from typing import Literal

import numpy as np

from schemas.common import Remedy
from schemas.field_data import Basis, HistoryRow
from service.analyses.common.estimates import finite_list
from service.base.notices import Notices, ending_at, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.diagnostics import due_in_last_period
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide
from service.core.numerics.counts import significant_dispersion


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


def remark_on_last_period(fleet: Fleet, expected: Array, notices: Notices) -> None:
    """Warn where the last period falls far below the run of those before it."""
    if (due := due_in_last_period(fleet, expected)) is not None:
        last = fleet.periods - 1
        notices.add(
            Warn.LAST_PERIOD_INCOMPLETE,
            f"{fleet.label(last)} has {plural(fleet.actual[last], 'return')} where about {due:,.0f} were due, which "
            f"lowers the rate. If it is not fully reported, set as_of to {fleet.label(last - 1)}, or give "
            "reporting_delay.",
            ending_at(fleet.label(last - 1)),
        )


def remark_on_scatter(
    fleet: Fleet, expected: Array, inside: Array, notices: Notices, remedy: Remedy | None = None
) -> None:
    """Warn where periods stray from a life model by much more than counting noise."""
    dispersion = significant_dispersion(fleet.actual[inside], expected[inside], 2, 0.001)
    if dispersion > 2 and fleet.included.all():
        advice = '; use method "adaptive"' * (fleet.readings is None)
        notices.add(
            Warn.OVERDISPERSED,
            f"Returns by period vary {dispersion:.3g} times as much as chance explains: the rate depends on more than "
            f"age. A forecast from one life model will be too sure of itself{advice}.",
            remedy,
        )


def remark_on_totals(fleet: Fleet, location: str, remedy: str, notices: Notices) -> None:
    """For an analysis that needs each return's cohort."""
    if not fleet.unassigned.any():
        return
    if not fleet.returns.any():
        raise Refusal("insufficient_data", location, f"Totals alone cannot show this. {remedy}")
    notices.add(
        Warn.TOTALS_NOT_USED,
        f"{plural(fleet.unassigned.sum(), 'return')} with no shipping period are taken to be spread like the rest.",
    )
