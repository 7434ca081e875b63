"""Several fleets as one."""

from collections.abc import Sequence

import numpy as np

from service.core.field.ages import ServiceRules
from service.core.field.fleet import Cells, Fleet
from service.core.numerics.arrays import sum_by_period


def whole_fleet(fleets: Sequence[Fleet]) -> Fleet:
    """Their calendar and their totals, as one cohort that is never out of cover."""
    oldest = max(fleets, key=lambda fleet: fleet.periods)
    assigned = sum_by_period([fleet.returns.sum(0) for fleet in fleets])[None]
    nothing = np.zeros(0, dtype=int)
    return Fleet(
        start=oldest.start,
        rules=ServiceRules(oldest.rules.timing, min(fleet.rules.install_delay for fleet in fleets)),
        shipped_at=np.zeros(1, dtype=int),
        units=np.array([sum(fleet.units[fleet.shipped_at < fleet.periods].sum() for fleet in fleets)]),
        returns=assigned,
        unassigned=sum_by_period([fleet.unassigned for fleet in fleets]),
        actual=sum_by_period([fleet.actual for fleet in fleets]),
        removals=0 * assigned,
        planned_removals=Cells(nothing, nothing, nothing),
        recorded=1.0 * (sum_by_period([fleet.recorded for fleet in fleets]) > 0),
        included=np.ones(1, dtype=bool),
    )
