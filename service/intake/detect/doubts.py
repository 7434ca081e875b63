"""The doubts that do not stop the reading: columns that were guessed, and unused ones that may matter."""

import numpy as np

from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.detect.choice import Rivals
from service.intake.detect.decided import Decided
from service.intake.detect.labels import claim_number
from service.intake.detect.questions import Asker
from service.intake.profile import Profile
from service.intake.roles import COUNT_ROLES, DATE_ROLES, Tier
from service.intake.shape.headings import GROUP

_NEAR_DAYS = 31
_OF_LIVES = {"tally": "count", "start": "entry"} | {
    role: role for role in ("returns", "suspensions", "count", "units", "after", "entry", "upper", "at_risk", "failed")
}


def settle_near_dates(rivals: Rivals, asker: Asker) -> None:
    """Of named dates that are days apart, such as an invoice's and its shipment's, the fullest is taken."""
    first, profiles = rivals.candidates[0], rivals.survey.profiles
    differing = {role for each in rivals.candidates for role, _ in each.roles.items() ^ first.roles.items()}
    is_alike = all(each.layout == first.layout and each.roles.keys() == first.roles.keys() for each in rivals.firm)
    if len(differing) != 1 or min(differing) not in DATE_ROLES or not is_alike or rivals.firm != rivals.candidates:
        return
    [role] = differing
    columns = sorted((profiles[each.roles[role]] for each in rivals.candidates), key=lambda each: -each.dated_share)
    gaps = np.abs([each.days[1] - columns[0].days[1] for each in columns[1:]])
    gaps = gaps[np.isfinite(gaps)]
    if len(gaps) >= 10 and np.quantile(gaps, 0.9) <= _NEAR_DAYS / 2 and role not in asker.taken:
        rivals.keep(lambda each: each.roles[role] == columns[0].index)
        message = (
            f"{columns[0].title!r} is taken as `{role}`. {columns[1].title!r} is days from it, and could be too: "
            "choose with columns."
        )
        asker.doubt_column(Warn.LAYOUT_ASSUMED, rivals.survey.table, role, [each.index for each in columns], message)


def remark_on_doubts(decided: Decided, guessed: frozenset[int], asker: Asker) -> None:
    survey, table = decided.survey, decided.table
    for column in sorted(guessed & decided.roles.keys()):
        if survey.role(column) is None:
            role = decided.roles[column]
            message = f"only {table.title(column)!r} can be `{role}`, so it is."
            asker.doubt_role(Warn.LAYOUT_ASSUMED, table, column, [role, ""], message)
    for each in (each for each in decided.unused if each.cells):
        name = repr(table.title(each.index))
        if survey.is_told(each.index):
            message = f"{name} has a role in columns that a {decided.layout} table does not take."
            asker.notices.add(Warn.OPTION_IGNORED, f"In {table.grid.name}, {message}")
        elif likely := _might_be(decided, each):
            message = f"{name} is not used, and may be `{likely}`. If it is, say so with columns."
            asker.doubt_role(Warn.COLUMN_NOT_USED, table, each.index, ["", likely], message)
        elif decided.layout == "shipments" and each.says("<qty>") and each.says("refund\\w*|credit\\w*|return\\w*"):
            message = f"{name} is not used, so the sales may not be net of credits. Say what it is with columns."
            asker.doubt_role(Warn.COLUMN_NOT_USED, table, each.index, ["", "credited", "units"], message)
        if decided.columns(*COUNT_ROLES) and _mixes_measures(each):
            message = (
                f"In {table.grid.name}, {name} has several units of measure ({', '.join(sorted(each.keys)[:6])}), and "
                "the quantities are added as they stand. Convert them to single units."
            )
            asker.notices.add(Warn.MEASURES_MIXED, message)


def remark_on_repeated_claims(decided: Decided, asker: Asker) -> None:
    """With no serial number or part, a claim's further lines may be further units, or not."""
    has_answer = decided.columns("claim") or (decided.saved and decided.columns(*COUNT_ROLES))
    if decided.layout != "returns" or has_answer or (number := claim_number(decided)) is None:
        return
    table = decided.table
    keys = np.column_stack([table.column(i).places for i in (number.index, *decided.columns("product"))])
    is_repeat = np.r_[False, (keys[1:] == keys[:-1]).all(axis=1)] & (table.cells(number.index) != "")
    if is_repeat.any():
        message = (
            f"{number.title!r} has the same number on several rows, and each counts as a return. If they are lines of "
            "one claim, make it the `claim` with columns."
        )
        asker.doubt_role(Warn.COLUMN_NOT_USED, table, number.index, ["", "claim"], message, is_repeat)


def _mixes_measures(column: Profile) -> bool:
    if not v.is_all("<unit_of_measure>", column.words):
        return False
    measures = {"" if v.is_all("<single_unit>", key) else key for key in column.keys}
    return len(measures) > 1 and ("" in measures or column.words != "unit")


def _might_be(decided: Decided, column: Profile) -> str | None:
    if _might_be_product(decided, column):
        return "product"
    role, has_count = decided.survey.role(column.index), decided.columns(*COUNT_ROLES, "suspensions")
    is_spare_count = role in ("tally", "units") and has_count
    if decided.layout == "life" and role in _OF_LIVES and role not in decided.roles.values() and not is_spare_count:
        return _OF_LIVES[role]
    if has_count or decided.layout not in ("life", "returns", "units", "shipments", "removals"):
        return None
    if _might_be_count(decided, column):
        return "units" if decided.layout == "shipments" else "count"
    return None


def _might_be_product(decided: Decided, column: Profile) -> bool:
    survey, layout = decided.survey, decided.layout
    if decided.columns("product") or layout in ("life", "parts", "matrix", "repairs") or len(column.keys) < 2:
        return False
    if column.title == GROUP or (survey.role(column.index) == "part" and layout != "returns"):
        return True
    dates = [survey.profiles[i].cells for i in decided.columns("period", "shipped")][:1]
    is_by_period = layout in ("totals", "qmp") or layout.startswith("nevada")
    repeats = is_by_period and any(len(set(cells)) < len(cells) for cells in dates)
    return repeats and survey.is_free(column.index) and column.numbers < 0.5


def _might_be_count(decided: Decided, column: Profile) -> bool:
    """One unit a row is not assumed in silence beside varying whole numbers, unless each row has its serial number."""
    survey = decided.survey
    role, varies = survey.role(column.index), (column.values != 1).any()
    if role in ("returns", "tally") or (survey.tier(column.index, "count") == Tier.POSSIBLE and varies):
        return True
    if decided.columns("serial", "claim") or column.index in survey.idle or column.wholes < 1 or not varies:
        return False
    if v.is_all("amount|amt", column.words):
        return True
    is_other = column.is_identifier or column.is_flags or column.holds_dates or role not in (None, "count", "units")
    is_other = is_other or column.says("<money>|<meter>|<cost_part>")
    return decided.layout in ("shipments", "returns") and not is_other and len(column.keys) > 1
