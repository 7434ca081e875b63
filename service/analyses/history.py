"""What a response says about a fleet's past."""

from typing import Literal

import numpy as np
from scipy.special import chdtrc

from schemas.field_data import Basis, HistoryRow
from service.analyses.estimates import finite_list
from service.analyses.notices import Notices, plural
from service.core.arrays import Array, divide
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.field.likelihood import pearson_dispersion
from service.core.periods import HOURS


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
    seen = np.flatnonzero(expected > 1e-9)[-13:]
    if len(seen) < 4 or seen[-1] != fleet.periods - 1 or fleet.period_hours < HOURS["week"]:
        return
    actual, expected = fleet.actual[seen], expected[seen]
    due = expected[-1] * actual[-4:-1].sum() / expected[-4:-1].sum()
    if not actual[-1] < 0.7 * due:
        return
    steps = np.diff(np.log((actual[:-1] + 0.5) / (expected[:-1] + 0.5)))
    drop = 2 * (1 - np.sqrt(actual[-1] / due))  # on the square-root scale, where counting noise is even
    if drop > 3 * np.sqrt(max(4 / (3 * due), np.mean(steps**2) / 2)):
        notices.add(
            "last_period_incomplete",
            f"{fleet.label(seen[-1])} has {plural(actual[-1], 'return')} where about {due:,.0f} were due, which lowers "
            f"the rate. If it is not fully reported, set as_of to {fleet.label(seen[-1] - 1)}, or give "
            f"reporting_delay.",
        )


def remark_on_scatter(fleet: Fleet, expected: Array, inside: Array, notices: Notices) -> None:
    """Warn where periods stray from a life model by much more than counting noise."""
    dispersion, freedom = pearson_dispersion(fleet.actual[inside], expected[inside], 2)
    if dispersion > 2 and chdtrc(freedom, dispersion * freedom) < 0.001 and fleet.included.all():
        notices.add(
            "overdispersed",
            f"Returns by period vary {dispersion:.3g} times as much as chance explains: the rate depends on more than "
            'age. A forecast from one life model will be too sure of itself; use method "adaptive".',
        )


def remark_on_totals(fleet: Fleet, location: str, remedy: str, notices: Notices) -> None:
    """For an analysis that needs each return's cohort."""
    if not fleet.unassigned.any():
        return
    if not fleet.returns.any():
        raise Refusal("insufficient_data", location, f"Totals alone cannot show this. {remedy}")
    notices.add(
        "totals_not_used",
        f"{plural(fleet.unassigned.sum(), 'return')} with no shipping period are taken to be spread like the rest.",
    )
