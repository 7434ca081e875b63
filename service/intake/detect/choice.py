"""Narrowing each table's readings to those that make sense of the whole upload."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.mapping import Layout, Subject
from service.intake.cells import vocabulary as v
from service.intake.detect.layouts import SUBJECTS
from service.intake.detect.search import Candidate, Survey, search

SIDES = frozenset(["shipments", "returns"])


@dataclass
class Rivals:
    """The readings of one table that are still open."""

    survey: Survey
    candidates: list[Candidate]
    is_told: bool = False  # its layout

    def keep(self, test: Callable[[Candidate], object]) -> None:
        """Unless none would be left."""
        self.candidates = list(filter(test, self.candidates)) or self.candidates

    @property
    def firm(self) -> list[Candidate]:
        return [each for each in self.candidates if not each.guessed]

    @property
    def surely_gives(self) -> frozenset[str]:
        return frozenset.intersection(*(each.gives for each in self.candidates))

    @property
    def name(self) -> str:
        grid = self.survey.table.grid
        return v.words_of(grid.file.rpartition(".")[0] if grid.sheet is None else grid.sheet)

    def words(self, candidate: Candidate, *roles: str) -> str:
        return " ".join(self.survey.table.words(candidate.roles[role]) for role in roles if role in candidate.roles)


def subject_of(layout: Layout) -> Subject:
    return SUBJECTS.get(layout, "field")


def side_of(words: str) -> str | None:
    """`returns` or `shipments`, where the words speak of just one."""
    is_returns, is_shipments = (
        bool(v.RETURNING.search(words) or v.OPENING.search(words)),
        bool(v.SHIPPING.search(words)),
    )
    return None if is_returns == is_shipments else "returns" if is_returns else "shipments"


def narrow(tables: list[Rivals], subjects: Sequence[Subject], has_shipments: bool) -> None:
    has_field_data = any(each.surely_gives & SIDES or each.candidates[0].gives & SIDES for each in tables)
    has_sales = has_shipments or any(each.surely_gives == {"shipments"} for each in tables)
    for table in tables:
        _read_claims_as_returns(table, has_sales)
        _suit_analysis(table, subjects, len(tables) == 1, has_field_data)
        _follow_name(table)
    _share_out_sides(tables, has_shipments)
    for step in (_follow_identifiers, _prefer_whole):
        for table in tables:
            step(table)
        _share_out_sides(tables, has_shipments)
    _share_out_sides(tables, has_shipments)
    for table in tables:
        _merge_equals(table)


def _read_claims_as_returns(table: Rivals, has_sales: bool) -> None:
    """A list of claims may say how many units were ordered or invoiced. Those are not further shipments."""
    if table.is_told or not all(each.layout in ("totals", "counts") and "units" in each.roles for each in table.firm):
        return
    dates = [table.survey.table.words(i) for i in table.survey.named("returned")]
    is_dated_as_claims = any(
        v.RETURNING.search(words) and (not table.survey.named("shipped") or re.search("rma|claim", words))
        for words in dates
    )
    if table.firm and (_side_of_identifiers(table) == "returns" or (has_sales and is_dated_as_claims)):
        table.candidates = search(table.survey, "returns") or table.candidates


def _side_of_identifiers(table: Rivals) -> str | None:
    columns = [table.survey.profiles[i] for i in table.survey.named("id")]
    words = [each.words for each in columns if "" not in each.by_row]
    return side_of(" ".join(words))


def _share_out_sides(tables: list[Rivals], has_shipments: bool) -> None:
    """Twice over, as settling one table can settle an earlier one."""
    for table in tables * 2:
        given = {side for other in tables if other is not table for side in other.surely_gives & SIDES}
        _avoid_repeating(table, given | ({"shipments"} if has_shipments else set()))


def _suit_analysis(table: Rivals, subjects: Sequence[Subject], is_alone: bool, has_field_data: bool) -> None:
    """Totals and QMP records have the same columns, and so have an item list and a bill of materials."""

    def restated(each: Candidate) -> Candidate:
        units = table.words(each, "units", "period")
        in_service, is_shipped = v.IN_SERVICE.search(units), v.SHIPPING.search(v.IN_SERVICE.sub("", units))
        if each.layout == "totals" and not is_shipped and (in_service or (subjects[0] == "qmp" and is_alone)):
            return replace(each, layout="qmp")
        if each.layout == "qmp" and "qmp" not in subjects and "predicted" not in each.roles and is_shipped:
            return replace(each, layout="totals", roles={r: each.roles[r] for r in ("period", "units", "returns")})
        if each.layout == "shipments" and "units" in each.roles:
            is_plan = v.PLANNING.search(f"{table.words(each, 'units', 'shipped')} {table.name}")
            return replace(each, layout="plan") if is_plan else each
        return each

    def is_idle_guess(each: Candidate) -> bool:
        rates = {each.roles.get("predicted"), each.roles.get("failure_rate_fit")}
        if each.layout != "qmp" or "units" not in each.roles or not rates & each.guessed:
            return False
        units_are_told = "qmp" in subjects and is_alone and table.survey.is_told(each.roles["units"])
        is_records = (subjects[0] == "qmp" and is_alone) or v.IN_SERVICE.search(table.words(each, "units"))
        return not is_records and not units_are_told

    if not table.is_told:
        table.keep(lambda each: not is_idle_guess(each))
        table.candidates = list(map(restated, table.candidates))
        if any(each.layout == "plan" for each in table.candidates):
            table.keep(lambda each: each.layout == "plan" or each.gives == SIDES)
    if any(each.layout == "items" for each in table.firm):
        table.keep(lambda each: (each.layout == "items") == (has_field_data and "field" in subjects))
    table.keep(lambda each: subject_of(each.layout) in subjects or not each.guessed)
    if any(subject_of(each.layout) in subjects for each in table.firm):
        table.keep(lambda each: subject_of(each.layout) in subjects)


def _follow_name(table: Rivals) -> None:
    """For dates and counts that could be either side's."""
    if {frozenset([side]) for side in SIDES} <= {each.gives for each in table.firm}:
        is_units = any(table.words(each, "units") == "units" for each in table.firm)
        if side := side_of(table.name) or ("shipments" if is_units else None):
            table.keep(lambda each: side in each.gives)


def _follow_identifiers(table: Rivals) -> None:
    """A table with an RMA number on every row holds returns, and one with an invoice number shipments."""
    side = _side_of_identifiers(table)
    if side == "returns":
        table.keep(lambda each: each.gives == {side})
    elif side and any(each.gives == {side} for each in table.firm):
        table.keep(lambda each: side in each.gives)


def _avoid_repeating(table: Rivals, given: set[str]) -> None:
    """What one table gives, another seldom does too. But a guess never beats what the headers say."""
    has_firm_escape = any(not each.gives & given for each in table.firm)
    if any(not each.gives & given for each in table.candidates):
        table.keep(lambda each: not each.gives & given or (not each.guessed and not has_firm_escape))
    if not given and all(each.layout.startswith("nevada") for each in table.candidates):
        table.keep(lambda each: "shipments" in each.gives)


def _prefer_whole(table: Rivals) -> None:
    """One that gives both sides, unless it would have every unit come back."""

    def is_whole(each: Candidate) -> bool:
        has_outcome = each.roles.keys() & {"failed", "censored", "removed"}
        if each.layout != "units" or has_outcome or "returned" not in each.roles:
            return each.gives == SIDES
        return table.survey.profiles[each.roles["returned"]].dated_share < 1

    if any(map(is_whole, table.firm)):
        table.keep(lambda each: each.gives == SIDES or (each.layout == "qmp" and each.guessed))


def _merge_equals(table: Rivals) -> None:
    """Columns with the same cells give the same numbers."""
    source, twins = table.survey.table, dict[int, int]()
    if len(table.candidates) > 1:
        for column in sorted({column for each in table.candidates for column in each.roles.values()}):
            twins[column] = next((i for i in twins if np.array_equal(source.cells(i), source.cells(column))), column)
        ordered = sorted(table.candidates, key=lambda each: (len(each.guessed), -each.rank), reverse=True)
        distinct = {(each.layout, frozenset((r, twins[c]) for r, c in each.roles.items())): each for each in ordered}
        table.candidates = [each for each in table.candidates if each in distinct.values()]
