"""A table of repairs by age, in which a row is a repair or the end of a unit's watch."""

from dataclasses import replace

from service.intake.cells import vocabulary as v
from service.intake.cells.statuses import life_meaning
from service.intake.detect.evidence import NAMED, SHOWN, Evidence, Roles, best_role
from service.intake.detect.survey import Survey
from service.intake.profile import Profile
from service.intake.roles import DATE_ROLES, Tier

_UNIT = "(system|unit|engine|machine|vehicle|asset|equipment|device)( (id|no|number|name))?"


def event_meaning(key: str) -> str | None:
    """`failed` for a repair, and `running` for an end."""
    if v.is_all("<repair>", key):
        return "failed"
    if v.is_all("<end_of_watch>", key):
        return "running"
    # S is as often the start of a watch as its suspension.
    return None if key == "s" or (meaning := life_meaning(key)) == "left_censored" else meaning


def may_be_events(survey: Survey) -> bool:
    """A table with dates is field data, unless it marks its ends."""
    return not survey.named(*DATE_ROLES) or any(each.keys & {"end"} for each in survey.profiles)


def as_events(survey: Survey) -> Survey:
    """Words that say little elsewhere, such as `System` and `end`, are plain here."""
    filled = {survey.role(i) for i in range(survey.table.width) if survey.is_told(i)}

    def weigh(column: Profile, own: Roles) -> Roles:
        if survey.is_told(column.index) or column.index in survey.left_out:
            return own
        if v.is_all(f"id|{_UNIT}", column.words) and "serial" not in own:
            return {"serial": Evidence(Tier.NAMED, is_plain=False, is_own=column.words != "id")}
        if not filled & {"failed", "censored", "kind", "status"} and not column.is_flags:
            is_named = best_role(own) in ("failed", "kind", "status") or column.words in ("kind", "type", "f e")
            if column.share(lambda cell: event_meaning(v.words_of(str(cell)))) >= 0.5:
                return {"failed": NAMED if is_named else SHOWN}
            if is_named and column.numbers < 0.5:
                return {"failed": SHOWN._replace(is_plain=False)}
        return own

    return replace(survey, evidence=list(map(weigh, survey.profiles, survey.evidence)))
