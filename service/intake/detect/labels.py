"""The roles that describe a row, which are given out once its table's layout is settled."""

import numpy as np

from service.intake.cells import vocabulary as v
from service.intake.detect.cell_tests import TESTS
from service.intake.detect.choice import Rivals
from service.intake.detect.decided import Decided
from service.intake.detect.questions import Asker
from service.intake.detect.search import Candidate
from service.intake.detect.survey import Survey
from service.intake.profile import Profile
from service.intake.roles import ENTRIES, Tier, labels_of


def decide(survey: Survey, candidate: Candidate, asker: Asker) -> Decided:
    layout = candidate.layout
    # Whatever a return's row says of it, it came back.
    dropped = ("invoices", "failed", "censored") if layout == "returns" else ("invoices",)
    roles = {column: role for role, column in candidate.roles.items() if role not in dropped}
    for role in labels_of(layout):
        roles |= dict.fromkeys(_columns_for(survey, role, roles, layout, asker), role)
    for column in range(survey.table.width) if layout == "parts" else ():
        if column not in roles and survey.tier(column, "time") == Tier.POSSIBLE:
            asker.which_role(survey.table, column, ["factor"])
    decided = Decided(survey, layout, roles)
    if layout == "returns":
        roles |= _claim_columns(decided)
        _keep_start_of_cover_apart(decided)
    for role in labels_of(layout):
        roles |= _leftover(decided, role)
    return decided


def spare_claim_dates(rivals: Rivals) -> None:
    """Of two dates that could be a claim's shipment or its return, one that has a role of its own yields."""

    def is_spare(candidate: Candidate, role: str, others: tuple[str, ...]) -> bool:
        if candidate.layout != "returns" or role not in candidate.roles:
            return False
        words = rivals.survey.profiles[candidate.roles[role]].words
        return any(v.is_all(pattern, words) for other in others for pattern in ENTRIES[other].leftover)

    if not all(each.layout == "returns" for each in rivals.candidates):
        return
    if all("shipped" in each.roles for each in rivals.candidates):
        rivals.keep(lambda each: not is_spare(each, "shipped", ("in_service",)))
    if any(is_spare(each, "returned", ("reported", "settled")) for each in rivals.firm):
        rivals.keep(lambda each: not each.guessed and not is_spare(each, "returned", ("reported", "settled")))


def _keep_start_of_cover_apart(decided: Decided) -> None:
    """Units may wait on a shelf, so the start of a warranty is no shipping date, even where there is no other."""
    for column in decided.columns("shipped") if decided.columns("returned") else ():
        is_start = v.is_all(ENTRIES["in_service"].leftover[0], decided.survey.profiles[column].words)
        if is_start and not decided.survey.is_told(column):
            decided.roles[column] = "in_service"


def _leftover(decided: Decided, role: str) -> dict[int, str]:
    entry = ENTRIES[role]
    for pattern in entry.leftover if not decided.columns(role) else ():
        for each in decided.unused:
            if v.is_all(pattern, each.words) and each.cells and TESTS[entry.cells](each):
                return {each.index: role}
    return {}


def _columns_for(survey: Survey, role: str, roles: dict[int, str], layout: str, asker: Asker) -> list[int]:
    free = {i: own[role] for i, own in enumerate(survey.evidence) if role in own and i not in roles}
    free = {i: each for i, each in free.items() if not each.is_guess}
    if layout == "life":  # old and new designs are levels of a factor there
        free = {i: each for i, each in free.items() if each.is_plain}
    if ENTRIES[role].repeats:
        return list(free)
    if role in roles.values():
        return []
    best = [column for column, each in free.items() if each == max(free.values())]
    groupings = [survey.table.column(column).places for column in best] if len(best) > 1 else []
    if ENTRIES[role].changes_numbers and any(not np.array_equal(groupings[0], each) for each in groupings):
        asker.which_column(survey.table, role, best)
    return best[:1]


def claim_number(decided: Decided) -> Profile | None:
    survey = decided.survey
    named = [each for each in decided.unused if survey.role(each.index) == "claim"]
    numbers = [each for each in decided.unused if each.cells and v.is_all("<identifier>", each.words)]
    numbers = [each for each in numbers if not each.says("<goods>|line|customer")]
    others = [each for each in numbers if decided.columns("serial") and not each.says("<shipping>|<ordering>|<other>")]
    numbers = [each for each in numbers if each.says("<claim_number>")] or others
    numbers.sort(key=lambda each: each.words in ("id", "no"))  # which may only count the rows
    return next(iter(named + numbers), None)


def _claim_columns(decided: Decided) -> dict[int, str]:
    """A claim's number joins its lines where they name one unit, or the parts that went into it."""
    survey, number = decided.survey, claim_number(decided)
    parts = [each for each in decided.unused if _lists_parts(survey, each)]
    if number is None or not (parts or decided.columns("serial") or survey.is_told(number.index)):
        return {}
    return {number.index: "claim"} | {each.index: "part" for each in parts[:1]}


def _lists_parts(survey: Survey, column: Profile) -> bool:
    if (survey.tier(column.index, "part") or 0) >= Tier.SYSTEM:
        return True
    is_named = v.is_all("<claim_line>", column.words) and not column.says("<money>|<quantity>(?<!no)(?<!number)")
    return is_named and bool(column.cells) and (column.numbers < 0.5 or column.says("no|number|code"))
