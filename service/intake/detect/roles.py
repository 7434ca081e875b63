"""The roles of a table whose layout is settled: its labels, and why each other column has none."""

from dataclasses import dataclass, field

import numpy as np

from schemas.mapping import EMPTY, LEFT_OUT, Layout, TableMapping
from service.base.notices import Notices, plural
from service.intake.cells import vocabulary as v
from service.intake.cells.statuses import CANCELLED, uncovered_flags
from service.intake.detect.layouts import labels_of
from service.intake.detect.profile import Profile
from service.intake.detect.questions import Asker
from service.intake.detect.search import Candidate, Survey
from service.intake.detect.suggestions import HINTED, POSSIBLE, best_role
from service.intake.source import SourceTable
from service.intake.wanted import Relation

_CHANGE_NUMBERS = ("product", "status", "process", "failure_rate_fit", "cost_per_return")
_OF_LIVES = (
    "returns",
    "suspensions",
    "count",
    "tally",
    "units",
    "after",
    "start",
    "entry",
    "upper",
    "at_risk",
    "failed",
)


@dataclass(frozen=True)
class Decided:
    survey: Survey
    layout: Layout
    roles: dict[int, str]  # by column
    saved: TableMapping | None = None
    factors: dict[int, tuple[str, Relation]] = field(default_factory=dict)  # by column

    @property
    def table(self) -> SourceTable:
        return self.survey.table

    def columns(self, *roles: str) -> list[int]:
        return [column for column, role in self.roles.items() if role in roles]


def decide(survey: Survey, candidate: Candidate, asker: Asker) -> Decided:
    layout, table = candidate.layout, survey.table
    roles = {column: role for role, column in candidate.roles.items()}
    if layout == "returns":  # whatever a return's row says of it, it came back
        roles = {column: role for column, role in roles.items() if role not in ("failed", "censored")}
    for role in labels_of(layout):
        if role in ("cost", "cost_per_return") and layout != "qmp":
            continue  # a claim's cost is chosen once its count and product are known
        # In life data, old and new are levels of a factor.
        least = HINTED if role == "product" and layout == "life" else POSSIBLE
        free = {
            i: each[role] for i, each in enumerate(survey.suggestions) if each.get(role, 0) > least and i not in roles
        }
        best = [column for column, strength in free.items() if strength == max(free.values())]
        if role == "factor":
            roles |= dict.fromkeys(free, role)
        elif best and role not in roles.values():
            if role in _CHANGE_NUMBERS and _differ(survey, best, role):
                raise asker.which_column(table, role, best)
            roles[best[0]] = role
    if layout == "parts":
        for each in survey.profiles:
            if each.index not in roles and survey.suggestions[each.index].get("time") == POSSIBLE:
                raise asker.which_role(table, each.index, ["factor"])
    return Decided(survey, layout, roles)


def _differ(survey: Survey, columns: list[int], role: str) -> bool:
    if role == "status" and not any(CANCELLED.search(key) for i in columns for key in survey.profiles[i].keys):
        return False
    places = [survey.table.column(i).places for i in columns] if len(columns) > 1 else []
    return any(not np.array_equal(places[0], each) for each in places[1:])


def reason_for_none(decided: Decided, column: int) -> str:
    survey, role = decided.survey, best_role(decided.survey.suggestions[column])
    if column in decided.factors:
        return "It is a factor."
    if column in survey.left_out:
        return LEFT_OUT
    if owners := [each for each in survey.profiles if each.years == column and each.index in decided.roles]:
        return f"It has the years of {owners[0].title[:100]!r}."
    if not survey.profiles[column].cells:
        return EMPTY
    if role in decided.roles.values():
        return f"Another column is `{role}`."
    if role == "id":
        return "It only numbers the rows."
    return f"The layout has no `{role}`." if role in v.ROLES else "It fits no role that is open."


def remark_on_doubts(decided: Decided, guessed: frozenset[int], notices: Notices) -> None:
    """On each column that was taken on its cells alone, and each that is not used but may matter."""
    survey, table, filled = decided.survey, decided.table, set(decided.roles.values())
    for column in sorted(guessed):
        if best_role(survey.suggestions[column]) is None and column in decided.roles:
            message = f"In {table.grid.name}, only {table.title(column)!r} can be `{decided.roles[column]}`, so it is."
            notices.add("layout_assumed", message)
    across = set(survey.across(decided.layout))
    for each in survey.profiles:
        if each.index in decided.roles or each.index in across or not each.cells:
            continue
        name = f"In {table.grid.name}, {table.title(each.index)!r}"
        if survey.is_told(each.index):
            notices.add("option_ignored", f"{name} has a role in columns that a {decided.layout} table does not take.")
        elif each.index not in survey.left_out and (role := _doubt(decided, each.index, filled)):
            notices.add("column_not_used", f"{name} is not used, and may be `{role}`. If it is, say so with columns.")
        if filled & {*v.COUNT_ROLES} and each.index not in survey.left_out and _mixes_measures(each):
            message = (
                f"{name} has several units of measure ({', '.join(sorted(each.keys)[:6])}), and the quantities are "
                "added as they stand. Convert them to single units."
            )
            notices.add("measures_mixed", message)
        if decided.layout in ("returns", "units", "shipments"):
            _remark_on_marked_rows(decided, each, name, notices)


def _remark_on_marked_rows(decided: Decided, column: Profile, name: str, notices: Notices) -> None:
    """On a column with no role that says that some rows should not count."""
    survey, status = decided.survey, decided.columns("status")
    is_free, of_claims = column.index not in survey.left_out, decided.layout != "shipments"
    if status and is_free and best_role(survey.suggestions[column.index]) == "status":
        if more := (column.cancelled_rows() & ~survey.profiles[status[0]].cancelled_rows()).sum():
            message = (
                f"marks {plural(more, 'row')} as cancelled or not approved that the `status` does not, and they are "
                "counted. If they should not be, delete them, or make this column the `status`."
            )
            notices.add("cancelled_rows_counted", f"{name} {message}")
    elif of_claims and is_free and column.is_flags and column.keys & uncovered_flags(column.words):
        message = (
            "is not used, so the returns that it marks as not covered count, unless they are past the warranty. To "
            "leave them out, make it the `status` with columns."
        )
        notices.add("column_not_used", f"{name} {message}")
    may_be_status = of_claims and not status and len(column.keys) <= 60 and "payment" not in column.words
    if may_be_status and any(map(CANCELLED.search, column.keys)):
        message = f"{name} marks rows as cancelled or rejected, but they are counted. Make it the `status`."
        notices.add("cancelled_rows_counted", message)


def _mixes_measures(column: Profile) -> bool:
    if not v.UNIT_OF_MEASURE.fullmatch(column.words):
        return False
    measures = {"" if v.SINGLE_UNIT.fullmatch(key) else key for key in column.keys}
    return len(measures) > 1 and ("" in measures or column.words != "unit")


def _doubt(decided: Decided, column: int, filled: set[str]) -> str | None:
    survey, layout = decided.survey, decided.layout
    suggested, profile = survey.suggestions[column], survey.profiles[column]
    role, has_count = best_role(suggested), bool(filled & {*v.COUNT_ROLES, "suspensions"})
    if "product" not in filled and layout not in ("life", "parts", "matrix", "repairs") and len(profile.keys) > 1:
        dates = [survey.profiles[i].cells for i in decided.columns("period", "shipped")][:1]
        is_by_period = layout in ("totals", "qmp") or layout.startswith("nevada")
        repeats = is_by_period and any(len(set(cells)) < len(cells) for cells in dates)
        if (role == "part" and layout != "returns") or (repeats and survey.is_free(column) and profile.numbers < 0.5):
            return "product"
    if layout == "life" and role in _OF_LIVES and role not in filled and not (role in ("tally", "units") and has_count):
        return {"tally": "count", "start": "entry"}.get(role or "", role)
    if has_count or layout not in ("life", "returns", "units", "shipments", "removals"):
        return None
    is_count = role in ("returns", "tally") or (suggested.get("count") == POSSIBLE and (profile.values != 1).any())
    if v.AMOUNT.fullmatch(profile.words) and profile.wholes == 1 and "serial" not in filled:
        return "units" if layout == "shipments" else "count"
    return "count" if is_count else None
