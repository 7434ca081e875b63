"""The core's inputs from plain lists."""

from dataclasses import replace

import numpy as np

from service.core.distributions import DISTRIBUTIONS
from service.core.field.ages import ServiceRules
from service.core.field.fleet import Cells, Fleet
from service.core.life.fitting import fit_single
from service.core.life.model import Structure
from service.core.life.observations import Observations
from service.core.periods import Period


def floats(*values):
    return np.array(values, dtype=float)


def lives(time, failed=True, count=1, after=np.nan, entry=0):
    time, failed, count, after, entry = np.array(np.broadcast_arrays(time, failed, count, after, entry), dtype=float)
    return Observations.of(time, failed > 0, count, after, entry)


def fitted(name, evidence):
    return fit_single(evidence, Structure((DISTRIBUTIONS[name],)))


def monthly_fleet(units, returns, rules=None, **changes):
    """A cohort a month. Unless `rules` say otherwise, a lag of k covers the ages from k − 1 to k."""
    returns, none = np.array(returns, dtype=float), np.zeros(0, dtype=int)
    periods = returns.shape[1]
    unassigned = changes.pop("unassigned", np.zeros(periods))
    fleet = Fleet(
        start=Period("month", 2025 * 12),
        rules=ServiceRules(**{"timing": "interval"} | (rules or {})),
        shipped_at=np.arange(len(units)),
        units=floats(*units),
        returns=returns,
        unassigned=unassigned,
        actual=returns.sum(0) + unassigned,
        removals=np.zeros_like(returns),
        planned_removals=Cells(none, none, none),
        recorded=np.ones(periods),
        included=np.ones(len(units), dtype=bool),
    )
    return replace(fleet, **changes)


def small_fleet(rules=None, **changes):
    return monthly_fleet([100, 200], [[0, 10, 5], [0, 0, 30]], rules, **changes)


def after_shipping(months):
    """By cohort and period: 1 from the month after shipping on."""
    return np.triu(np.ones((months, months)), 1)
