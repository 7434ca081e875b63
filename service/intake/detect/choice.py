"""Narrowing each table's readings to those that make sense of the whole upload. No rule leaves a table with none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.mapping import Subject
from service.intake.cells import vocabulary as v
from service.intake.detect.evidence import SHOWN
from service.intake.detect.layouts import subject_of
from service.intake.detect.search import Candidate, search
from service.intake.detect.survey import Survey

SIDES = frozenset(["shipments", "returns"])


@dataclass
class Rivals:
    """The readings of one table that are still open."""

    survey: Survey
    candidates: list[Candidate]
    is_told: bool = False  # its layout

    def keep(self, test: Callable[[Candidate], object]) -> None:
        self.candidates = list(filter(test, self.candidates)) or self.candidates

    @property
    def firm(self) -> list[Candidate]:
        return [each for each in self.candidates if not each.guessed]

    @property
    def surely_gives(self) -> frozenset[str]:
        return frozenset.intersection(*(each.gives for each in self.candidates))

    def words(self, candidate: Candidate, *roles: str) -> str:
        return " ".join(self.survey.table.words(candidate.roles[role]) for role in roles if role in candidate.roles)


def name_of(survey: Survey) -> str:
    """The words of its sheet's name, or of its file's."""
    grid = survey.table.grid
    return v.words_of(grid.file.rpartition(".")[0] if grid.sheet is None else grid.sheet)


def lists_credits(survey: Survey) -> bool:
    """By its system, its name or its title; or by headers such as `Credit note no`, where none speaks of invoices."""
    if survey.is_told_credits or (survey.export and survey.export.meaning):
        return True
    keys = [survey.table.words(i) for i in survey.named("id", "period", "shipped")]
    names = [name_of(survey), v.words_of(survey.table.grid.file), *map(v.words_of, survey.table.title_lines[:5])]
    both = "invoices?|rechnung(en)?|factur[ea]s?(?! rectificativa)|and|und|et|y"
    if any(v.has("<crediting>|^credits$", name) and not v.has(both, name) for name in names):
        return True
    return any(v.has("<crediting>", each) for each in keys[:1]) and not v.has(both, keys[0])


def side_of(words: str) -> str | None:
    """`returns` or `shipments`, where the words speak of just one."""
    is_returns, is_shipments = (
        v.has("<returning>|<opening>|warranty|garantie\\w*|sav", words),
        v.has("<shipping>", words),
    )
    return None if is_returns == is_shipments else "returns" if is_returns else "shipments"


def narrow(tables: list[Rivals], subjects: Sequence[Subject], has_shipments: bool) -> None:
    """What each table says of itself comes first, and after each such rule, what the others leave for it."""
    has_field_data = any(each.candidates[0].gives & SIDES for each in tables)
    has_sales = has_shipments or any(each.surely_gives == {"shipments"} for each in tables)
    for table in tables:
        read_claims_as_returns(table, has_sales)
        others = [each for each in tables if each is not table]
        if any(map(_lists_claims, others)):
            read_as_sales(table, len(others) > 1)
        suit_analysis(table, subjects, len(tables) == 1, has_field_data)
    for rule in (follow_name, follow_identifiers, prefer_whole, follow_other_columns):
        for table in tables:
            rule(table)
        share_out_sides(tables, has_shipments)
    for table in tables:
        merge_equals(table)


def read_claims_as_returns(table: Rivals, has_sales: bool) -> None:
    """A list of claims may say how many units were ordered or invoiced. Those are not further shipments."""
    survey = table.survey
    if table.is_told or not all(each.layout in ("totals", "counts") and "units" in each.roles for each in table.firm):
        return
    claim_words = "rma\\w*|claim\\w*" if survey.named("shipped") else "<returning>"
    is_dated_as_claims = any(survey.profiles[i].says(claim_words) for i in survey.named("returned"))
    if table.firm and (_side_of_identifiers(table) == "returns" or (has_sales and is_dated_as_claims)):
        table.candidates = search(survey, "returns") or table.candidates


def _lists_claims(table: Rivals) -> bool:
    sides = (_side_of_identifiers(table), side_of(name_of(table.survey)))
    may_be_claims = any(each.gives == {"returns"} for each in table.candidates)
    return table.surely_gives == {"returns"} or (may_be_claims and "returns" in sides)


def read_as_sales(table: Rivals, may_be_credits: bool) -> None:
    """Beside a list of claims, what comes back among invoices or with a minus is a credit, and no further claim."""
    survey = table.survey
    kinds = {each.roles.get("kind") for each in table.candidates}
    are_invoices = all(i is not None and "invoices" in survey.evidence[i] for i in kinds)
    returns = {each.roles["returns"] for each in table.firm if each.layout == "totals"}
    credited = [i for i in returns if np.nansum(survey.profiles[i].values) < 0]
    if table.is_told or not (are_invoices or credited or (may_be_credits and lists_credits(survey))):
        return
    for column in credited:
        survey.evidence[column] = {"credited": SHOWN}
    table.candidates = search(survey, "shipments") or table.candidates


def _side_of_identifiers(table: Rivals) -> str | None:
    columns = [table.survey.profiles[i] for i in table.survey.named("id", "claim")]
    return side_of(" ".join(each.words for each in columns if "" not in each.by_row))


def suit_analysis(table: Rivals, subjects: Sequence[Subject], is_alone: bool, has_field_data: bool) -> None:
    """Totals and QMP records have the same columns, and so have an item list and a bill of materials."""
    if not table.is_told:
        table.keep(lambda each: not _guesses_a_rate(table, each, subjects, is_alone))
        table.candidates = [_restated(table, each, subjects, is_alone) for each in table.candidates]
        if any(each.layout == "plan" for each in table.candidates):
            table.keep(lambda each: each.layout == "plan" or each.gives == SIDES)
    if any(each.layout == "items" for each in table.firm):
        table.keep(lambda each: (each.layout == "items") == (has_field_data and "field" in subjects))
    table.keep(lambda each: subject_of(each.layout) in subjects or not each.guessed)
    if any(subject_of(each.layout) in subjects for each in table.firm):
        table.keep(lambda each: subject_of(each.layout) in subjects)


def _restated(table: Rivals, each: Candidate, subjects: Sequence[Subject], is_alone: bool) -> Candidate:
    units = table.words(each, "units", "period")
    is_shipped = v.has("<shipping>", v.without("<in_service>", units))
    is_records = v.has("<in_service>", units) or (subjects[0] == "qmp" and is_alone)
    if each.layout == "totals" and is_records and not is_shipped:
        return replace(each, layout="qmp")
    if each.layout == "qmp" and "qmp" not in subjects and "predicted" not in each.roles and is_shipped:
        return replace(each, layout="totals", roles={role: each.roles[role] for role in ("period", "units", "returns")})
    is_plan = v.has("<planning>", f"{table.words(each, 'units', 'shipped')} {name_of(table.survey)}")
    return replace(each, layout="plan") if each.layout == "shipments" and "units" in each.roles and is_plan else each


def _guesses_a_rate(table: Rivals, each: Candidate, subjects: Sequence[Subject], is_alone: bool) -> bool:
    """Any unknown column of numbers would otherwise make QMP records of totals."""
    if each.layout != "qmp" or "units" not in each.roles or not each.guesses.keys() & {"predicted", "failure_rate_fit"}:
        return False
    units_are_told = "qmp" in subjects and is_alone and table.survey.is_told(each.roles["units"])
    is_records = (subjects[0] == "qmp" and is_alone) or v.has("<in_service>", table.words(each, "units"))
    return not is_records and not units_are_told


def _could_be_either(table: Rivals) -> bool:
    return {frozenset([side]) for side in SIDES} <= {each.gives for each in table.firm}


def follow_name(table: Rivals) -> None:
    """For dates and counts that could be either side's."""
    is_units = any(table.words(each, "units") == "units" for each in table.firm)
    side = side_of(name_of(table.survey)) or ("shipments" if is_units else None)
    if side and _could_be_either(table):
        table.keep(lambda each: side in each.gives)


def follow_identifiers(table: Rivals) -> None:
    """A table with an RMA number on every row holds returns, and one with an invoice number shipments."""
    side = _side_of_identifiers(table)
    if side == "returns":
        table.keep(lambda each: each.gives == {side})
    elif side and any(each.gives == {side} for each in table.firm):
        table.keep(lambda each: side in each.gives)


def follow_other_columns(table: Rivals) -> None:
    """Where nothing else has told: its documents' types, a title, a fault beside each row, or a price."""
    survey = table.survey
    has_faults = any(each.says("reason|fault|symptom|defect|problem|failure|resolution") for each in survey.profiles)
    has_prices = any(each.says("price|revenue") for each in survey.profiles)
    types = [key for i in survey.named("document") for key in survey.profiles[i].keys]
    side = side_of(" ".join(types)) or side_of(v.words_of(" ".join(survey.table.title_lines)))
    side = side or (None if has_faults == has_prices else "returns" if has_faults else "shipments")
    if side and _could_be_either(table):
        table.keep(lambda each: side in each.gives)


def prefer_whole(table: Rivals) -> None:
    """One that gives both sides, unless it would have every unit come back."""

    def is_whole(each: Candidate) -> bool:
        has_outcome = each.roles.keys() & {"failed", "censored", "removed"}
        if each.layout != "units" or has_outcome or "returned" not in each.roles:
            return each.gives == SIDES
        return table.survey.profiles[each.roles["returned"]].dated_share < 1

    if any(map(is_whole, table.firm)):
        table.keep(lambda each: each.gives == SIDES or (each.layout == "qmp" and each.guessed))


def share_out_sides(tables: list[Rivals], has_shipments: bool) -> None:
    """Twice over, as settling one table can settle an earlier one."""
    for table in tables * 2:
        given = {side for other in tables if other is not table for side in other.surely_gives & SIDES}
        given |= {"shipments"} if has_shipments else set()
        if given == SIDES and lists_credits(table.survey):
            table.keep(lambda each: each.layout == "shipments")
        elif len(tables) < 3 or not (lists_credits(table.survey) and _has_open_side(tables, table)):
            _avoid_repeating(table, given)


def _has_open_side(tables: list[Rivals], credits: Rivals) -> bool:
    return any("returns" in each.gives for other in tables if other is not credits for each in other.candidates)


def _avoid_repeating(table: Rivals, given: set[str]) -> None:
    """What one table gives, another seldom does too. But a guess never beats what the headers say."""
    has_firm_escape = any(not each.gives & given for each in table.firm)
    if any(not each.gives & given for each in table.candidates):
        table.keep(lambda each: not each.gives & given or (not each.guessed and not has_firm_escape))
    if "shipments" in given and {each.layout for each in table.firm} == {"units", "returns"}:
        table.keep(lambda each: each.layout == "returns")
    if not given and all(each.layout.startswith("nevada") for each in table.candidates):
        table.keep(lambda each: "shipments" in each.gives)


def merge_equals(table: Rivals) -> None:
    """Columns with the same cells give the same numbers."""
    source, twins = table.survey.table, dict[int, int]()
    if len(table.candidates) < 2:
        return
    for column in sorted({column for each in table.candidates for column in each.roles.values()}):
        twins[column] = next((i for i in twins if np.array_equal(source.cells(i), source.cells(column))), column)
    ordered = sorted(table.candidates, key=lambda each: (-len(each.guessed), each.plainness))
    distinct = {(each.layout, frozenset((r, twins[c]) for r, c in each.roles.items())): each for each in ordered}
    table.keep(lambda each: each in distinct.values())
