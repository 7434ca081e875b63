"""What to tell someone who asked about production when the step may be in the calendar, and the reverse."""

from service.base.notices import Notices, setting
from service.base.warnings import Warn
from service.core.changes.attribution import OTHER_AXIS, Attribution
from service.core.changes.steps import StepAxis
from service.core.field.fleet import Fleet

WHERE = {"shipped": "for units shipped from", "calendar": "for all units in the field from"}


def remark_on_other_axis(found: Attribution, axis: StepAxis, fleet: Fleet, notices: Notices) -> None:
    other = OTHER_AXIS[axis]
    where = f"{WHERE[other]} {' and from '.join(fleet.label(at) for at in found.other_periods)}"
    if found.confounded:
        notices.add(
            Warn.AXES_CONFOUNDED,
            f"The data cannot tell a change in production from one in the calendar: a step {where} explains it too. "
            f'Compare axis "{other}", and look for a cause in both.',
        )
    elif found.other_periods:
        notices.add(
            Warn.STEP_ON_OTHER_AXIS,
            f'The rate steps {where}, and this answer allows for that. Use axis "{other}" to see by how much.',
            setting(f"Look along the {'calendar' if other == 'calendar' else 'shipping periods'}", axis=other),
        )
    several_cohorts = (fleet.units[fleet.shipped_at < fleet.periods] > 0).sum() > 1
    if axis == "calendar" and found.own.steps and several_cohorts and fleet.unassigned.sum() > fleet.returns.sum():
        notices.add(
            Warn.AXES_CONFOUNDED,
            "Most returns name no shipping period, so a change in production could also be behind a step in the "
            "calendar. Give each return its shipping period to tell them apart.",
        )
