"""The warning that the latest period contradicts its window, so that QMP's best measure lags."""

from collections.abc import Sequence

import numpy as np

from schemas.qmp import QmpGroup, QmpPeriod
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.monitoring.jumps import SIGNIFICANCE
from service.core.numerics.arrays import Array
from service.core.numerics.counts import false_discovery_rates

ADVICE = "The best measure is pulled towards the earlier periods, and its bounds may miss. Go by current_index."


def remark_on_changed_period(latest: QmpPeriod, notices: Notices) -> None:
    if _has_changed(latest):
        found = f"{latest.period} has an index of {latest.current_index:.3g}, which contradicts the rest of its window."
        notices.add(Warn.SUDDEN_CHANGE, f"{found} {ADVICE}")


def remark_on_changed_groups(
    composite: QmpGroup, ranking: Sequence[QmpGroup], p_values: Array, order: Array, notices: Notices
) -> None:
    """`p_values` are those of all groups, and `order` gives each listed group's place among them."""
    tested, changed = ~np.isnan(p_values), np.zeros(len(p_values), dtype=bool)
    changed[tested] = false_discovery_rates(p_values[tested]) < SIGNIFICANCE
    subjects = []
    if count := int(changed.sum()):
        names = [_name(ranking[i]) for i in np.flatnonzero(changed[order])[:5]]
        names += ["…" if names else "past the limit"] * (count > len(names))
        subjects.append(f"{plural(count, 'group')} ({', '.join(names)})")
    if len(p_values) > 1 and _has_changed(composite):
        subjects.append("the composite")
    if subjects:
        found = f"The period contradicts the rest of the window for {' and '.join(subjects)}."
        notices.add(Warn.SUDDEN_CHANGE, f"{found} {ADVICE}")


def _has_changed(row: QmpPeriod | QmpGroup) -> bool:
    return row.change_p_value is not None and row.change_p_value < SIGNIFICANCE


def _name(row: QmpGroup) -> str:
    return " / ".join(name or "unnamed" for name in row.group.values())
