"""A step in the calendar, for the analyses that would take it for one of age or of vintage."""

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.adaptive.design import vague_prior
from service.core.changes.attribution import attribute_steps
from service.core.field.fleet import Fleet

SIGNIFICANCE = 0.01
LEAST_COHORTS = 3  # with fewer, age and calendar are all but one axis


def remark_on_calendar_step(fleet: Fleet, finding: str, notices: Notices) -> None:
    """`finding` names what the analysis has just found, which the step may explain."""
    if (fleet.returns.sum(1) > 0).sum() < LEAST_COHORTS or (prior := vague_prior(fleet)) is None:
        return
    if periods := attribute_steps(fleet, prior, "calendar", 1, SIGNIFICANCE, 0.9).own.periods:
        notices.add(
            Warn.CALENDAR_STEP,
            f"The rate seems to step for all units in the field from {fleet.label(periods[0])}. That reaches each "
            f"shipment at another age, and may be all that is behind {finding}. See /changepoint with axis "
            '"calendar".',
        )
