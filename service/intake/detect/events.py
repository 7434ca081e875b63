"""A table of repairs by age, in which a row is a repair or the end of a unit's watch."""

import re
from dataclasses import replace

from service.intake.cells import vocabulary as v
from service.intake.cells.statuses import life_meaning
from service.intake.detect.profile import Profile
from service.intake.detect.search import Survey
from service.intake.detect.suggestions import NAMED, PROVED, Suggestions, best_role

_REPAIR = re.compile(r"repair(s|ed)?|replace(d|ment)|fix(ed)?|fault|breakdown|claim|recurrence|reparatur")
_END = re.compile(r"e|ende?|ended|end of \w+|retire(d|ment)|last seen|removed|scrapped")
_UNIT = re.compile(r"id|(system|unit|engine|machine|vehicle|asset|equipment|device)( (id|no|number|name))?")


def event_meaning(key: str) -> str | None:
    """`failed` for a repair, and `running` for an end."""
    if _REPAIR.fullmatch(key) or _END.fullmatch(key):
        return "failed" if _REPAIR.fullmatch(key) else "running"
    # S is as often the start of a watch as its suspension.
    return None if key == "s" or (meaning := life_meaning(key)) == "left_censored" else meaning


def may_be_events(survey: Survey) -> bool:
    """A table with dates is field data, unless it marks its ends."""
    return not survey.named(*v.DATE_ROLES) or any(each.keys & {"end"} for each in survey.profiles)


def as_events(survey: Survey) -> Survey:
    """Words that say little elsewhere, such as `System` and `end`, are plain here."""
    filled = {best_role(each) for i, each in enumerate(survey.suggestions) if survey.is_told(i)}

    def suggest(column: Profile, own: Suggestions) -> Suggestions:
        if survey.is_told(column.index) or column.index in survey.left_out:
            return own
        if _UNIT.fullmatch(column.words) and "serial" not in own:
            return {"serial": NAMED - 0.5 - 0.1 * (column.words == "id")}
        if not filled & {"failed", "censored", "kind", "status"} and not column.is_flags:
            is_named = best_role(own) in ("failed", "kind", "status") or column.words in ("kind", "type", "f e")
            if column.share(lambda cell: event_meaning(v.words_of(str(cell)))) >= 0.5:
                return {"failed": NAMED if is_named else PROVED}
            if is_named and column.numbers < 0.5:
                return {"failed": PROVED - 0.5}
        return own

    return replace(survey, suggestions=list(map(suggest, survey.profiles, survey.suggestions)))
