"""A table's decimal mark."""

from collections.abc import Iterable
from typing import Literal

from schemas.mapping import DecimalMark
from service.base.warnings import Warn
from service.core.errors import Fault
from service.intake.cells.cell import Cell
from service.intake.cells.numbers import read_number, weigh_marks
from service.intake.detect.decided import Decided
from service.intake.detect.questions import Asker
from service.intake.roles import COUNT_ROLES, ENTRIES
from service.intake.wanted import Wanted

Mark = Literal[".", ","]

MOST_COSTS = 5000  # that are looked at: they all differ, and are written alike
_MARKS: dict[str, Mark] = {".": ".", "point": ".", ",": ",", "comma": ","}


def decimal_marks(tables: list[Decided], told: DecimalMark | None, wanted: Wanted, asker: Asker) -> list[Mark | None]:
    """One mark serves all of a table's numbers. Where they do not prove it, its prices may, or its other numbers."""
    marks, is_needed = [], False
    for decided in tables:
        readings = decided.columns("usage")
        columns = _number_columns(decided, wanted) + readings * wanted.usage
        given = told or (decided.saved.decimal if decided.saved else None)
        mark = _MARKS[given] if given else None
        # Readings that nothing needs yet never stop an upload.
        for own, asking in ((columns, asker), (readings * wanted.needs.anything, None)):
            weighed = {i: weigh_marks(_cells(decided, i)) for i in own}
            two_ways = [(i, cell) for i, (_, cells) in weighed.items() for cell in cells]
            is_needed |= bool(two_ways) or any(any(votes.values()) for votes, _ in weighed.values())
            mark = mark or _winner(votes for votes, _ in weighed.values())
            if two_ways and not mark:
                mark = _settle(decided, two_ways, asking)
        is_needed |= wanted.needs.month_end and bool(decided.columns("revenue"))
        marks.append(mark)
    if told and not is_needed:
        asker.notices.add(Warn.OPTION_IGNORED, "No number needs a decimal mark.")
    return marks


def _number_columns(decided: Decided, wanted: Wanted) -> list[int]:
    columns = [i for i, role in decided.roles.items() if ENTRIES[role].is_number]
    factors = [i for i, (_, relation) in decided.factors.items() if relation != "category"]
    return columns + decided.survey.across(decided.layout) + factors * wanted.needs.factors


def _cells(decided: Decided, column: int) -> list[Cell]:
    cells = decided.table.column(column).distinct
    return cells[:MOST_COSTS] if decided.roles.get(column) == "cost" else cells


def _winner(ballots: Iterable[dict[str, int]]) -> Mark | None:
    lead = sum(votes["."] - votes[","] for votes in ballots)
    return None if not lead else "." if lead > 0 else ","


def _settle(decided: Decided, two_ways: list[tuple[int, str]], asker: Asker | None) -> Mark | None:
    table = decided.table
    numbers = [each for each in decided.survey.profiles if each.numbers > 0.8 and each.dates < 0.5]
    for columns in ([each for each in decided.survey.profiles if each.says("<money>")], numbers):
        if mark := _winner(weigh_marks(each.cells)[0] for each in columns):
            return mark
    for column, cell in two_ways:
        cells = table.column(column)
        is_count = decided.roles.get(column, "count") in (*COUNT_ROLES, "suspensions", "at_risk")
        if _is_plainly_english(cell, cells.distinct, is_count, table.grid.separator):
            continue
        point, comma = (read_number(cell, mark) for mark in ".,")
        readings = f"{point:g} with a decimal point, and {comma:g} with a comma" if point and comma else "read two ways"
        message = f'{cell!r} is {readings}. Set decimal to "." or ",".'
        rows = table.concern(cells.rows_where({each for _, each in two_ways}.__contains__))
        if asker:
            asker.ask(Fault(table.place(cells.first_row(cell), column), message, "decimal", [".", ","], [rows]))
        return None
    return "."


def _is_plainly_english(cell: str, others: list[Cell], is_count: bool, separator: str | None) -> bool:
    """Commas between cells go with decimal points; and no count is 1.2."""
    if "," in cell:
        return separator == "," or (is_count and not cell.endswith(",000"))
    padded = cell.endswith("0") and any(
        isinstance(each, str) and each.isdigit() and each != "0" for each in others[:200]
    )
    return separator == "," and not is_count and not padded
