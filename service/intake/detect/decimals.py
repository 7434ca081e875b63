"""A table's decimal mark."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Literal

from schemas.mapping import DecimalMark
from service.base.notices import Notices
from service.core.errors import Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell
from service.intake.cells.numbers import read_number, weigh_marks
from service.intake.detect.layouts import NUMBER_ROLES
from service.intake.detect.questions import ambiguity
from service.intake.detect.roles import Decided
from service.intake.wanted import Wanted

Mark = Literal[".", ","]

MOST_COSTS = 5000  # that are looked at: they all differ, and are written alike
_MARKS: dict[str, Mark] = {".": ".", "point": ".", ",": ",", "comma": ","}


def decimal_marks(
    tables: list[Decided], told: DecimalMark | None, wanted: Wanted, notices: Notices
) -> list[Mark | None]:
    """One mark serves all of a table's numbers. Where they do not prove it, its prices may."""
    marks, is_needed = [], False
    for decided in tables:
        columns = [*decided.columns(*NUMBER_ROLES), *decided.survey.across(decided.layout)]
        columns += [i for i, (_, relation) in decided.factors.items() if relation != "category" and wanted.factors]
        columns += decided.columns("usage") if wanted.usage else []
        cells = {i: decided.table.column(i).distinct for i in columns}
        weighed = {
            i: weigh_marks(each[:MOST_COSTS] if decided.roles.get(i) == "cost" else each) for i, each in cells.items()
        }
        is_needed |= any(any(votes.values()) or two_ways for votes, two_ways in weighed.values())
        given = told or (decided.saved.decimal if decided.saved else None)
        two_ways = [(i, cell) for i, (_, each) in weighed.items() for cell in each]
        mark = _MARKS[given] if given else _winner(votes for votes, _ in weighed.values())
        mark = mark or (_settle(decided, two_ways) if two_ways else None)
        for column in decided.columns("usage") if wanted.keeps_all and not wanted.usage else ():
            votes, open_cells = weigh_marks(decided.table.column(column).distinct)
            is_needed |= any(votes.values()) or bool(open_cells)
            with suppress(Refusal):  # readings that nothing needs yet never stop an upload
                mark = mark or _winner([votes])
                mark = mark or (_settle(decided, [(column, cell) for cell in open_cells]) if open_cells else None)
        marks.append(mark)
    if told and not is_needed:
        notices.add("option_ignored", "No number needs a decimal mark.")
    return marks


def _winner(ballots: Iterable[dict[str, int]]) -> Mark | None:
    lead = sum(votes["."] - votes[","] for votes in ballots)
    return None if not lead else "." if lead > 0 else ","


def _settle(decided: Decided, two_ways: list[tuple[int, str]]) -> Mark:
    prices = [each.cells for each in decided.survey.profiles if v.MONEY_OR_RATE.search(each.words)]
    if mark := _winner(weigh_marks(cells)[0] for cells in prices):
        return mark
    for column, cell in two_ways:
        cells = decided.table.column(column)
        is_count = decided.roles.get(column, "count") in (*v.COUNT_ROLES, "suspensions", "at_risk")
        if not _is_plainly_english(cell, cells.distinct, is_count, decided.table.grid.separator):
            point, comma = (read_number(cell, mark) for mark in ".,")
            readings = (
                f"{point:g} with a decimal point, and {comma:g} with a comma" if point and comma else "read two ways"
            )
            message = f'{cell!r} is {readings}. Set decimal to "." or ",".'
            raise ambiguity(decided.table.place(cells.first_row(cell), column), message, "decimal", [".", ","])
    return "."


def _is_plainly_english(cell: str, others: list[Cell], is_count: bool, separator: str | None) -> bool:
    """Commas between cells go with decimal points; and no count is 1.2."""
    if "," in cell:
        return separator == "," or (is_count and not cell.endswith(",000"))
    padded = cell.endswith("0") and any(
        isinstance(each, str) and each.isdigit() and each != "0" for each in others[:200]
    )
    return separator == "," and not is_count and not padded
