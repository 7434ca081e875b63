"""Removals that go on after `as_of`."""

from dataclasses import replace

import numpy as np

from service.base.notices import Notices, setting
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import divide

RECENT_MONTHS = 12
MATERIAL_SHARE = 0.02  # of the fleet, removed over the horizon


def with_projected_removals(fleet: Fleet, project: bool, horizon: int, notices: Notices) -> Fleet:
    """At the last year's rate, if asked. If not, steady removals with no plan get a warning."""
    removals = (fleet.removals - fleet.cover_ends.expired).round(6) if fleet.cover_ends else fleet.removals
    if not removals.any():
        if project:
            notices.add(Warn.OPTION_IGNORED, "There are no past removals for project_removals to go on from.")
        return fleet
    recent = slice(-max(round(RECENT_MONTHS / fleet.period_months), 3), None)
    time = fleet.by_cell(fleet.rules.time_in_service(fleet.periods))[:, recent]
    removed = (removals[:, recent] * (time > 0)).sum(0)
    rate = float(divide(removed.sum(), (fleet.known_at_risk[:, recent] * time).sum()))
    if project:
        return replace(fleet, removal_rate=rate)
    is_steady = len(removed) >= 3 and all(third.any() for third in np.array_split(removed, 3))
    if is_steady and rate * horizon > MATERIAL_SHARE and not len(fleet.planned_removals.counts):
        notices.add(
            Warn.REMOVALS_NOT_PROJECTED,
            f"About {100 * -np.expm1(-rate):.3g}% of the fleet is removed each {fleet.start.resolution}, but none "
            "is after "
            "as_of, so the forecast is too high. Set project_removals, or give the planned removals.",
            setting("Let removals go on at that rate", project_removals=True),
        )
    return fleet
