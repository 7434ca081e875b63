"""Which column plays which role, from its header and its cells."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.dates import read_date
from service.intake.cells.numbers import DASHES, is_blank, is_number
from service.intake.files.grid import Grid, column_letter

_ANY_WILL_DO = (
    "code",
    "description",
    "customer",
    "product_line",
    "part",
    "serial",
    "factor",
)  # a wrong one changes no count


@dataclass
class Header:
    grid: Grid
    row: int
    candidates: dict[str, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))  # rank and column
    periods: list[int] = field(default_factory=list)  # columns headed by a date
    ages: dict[int, int] = field(default_factory=dict)  # columns headed by an age

    def __contains__(self, role: str) -> bool:
        return bool(self.candidates.get(role))

    def text(self, column: int) -> str:
        return as_text(self.grid.top[self.row][column])

    def title(self, column: int) -> str:
        return self.text(column) or f"column {column_letter(column)}"

    def words(self, role: str) -> str:
        return " ".join(v.words_of(self.text(column)) for _, column in self.candidates.get(role, []))

    def column(self, role: str) -> int:
        best = min(self.candidates[role])[0]
        tied = [column for rank, column in self.candidates[role] if rank == best]
        if len(tied) > 1 and role not in _ANY_WILL_DO:
            names = [self.text(column) for column in tied]
            choices = names if len(set(names)) == len(names) else list(map(column_letter, tied))
            message = (
                f"{' and '.join(map(repr, names[:6]))} could each be `{role}`. Choose with columns, as in "
                f'{{"{role}": "{choices[0]}"}}.'
            )
            raise Refusal.of(
                "ambiguous_file", [Fault(f"{self.grid.name}, row {self.row + 1}", message, f"columns.{role}", choices)]
            )
        return tied[0]

    def rename(self, old: str, new: str) -> None:
        if new not in self and old in self:
            self.candidates[new] = self.candidates.pop(old)


def read_header(grid: Grid, row: int, given: dict[str, str | None]) -> Header:
    header, unsure = Header(grid, row), []
    chosen = {role: column for role, name in given.items() if name and (column := _find(header, name)) is not None}
    for column, cell in enumerate(grid.top[row]):
        text, words = header.text(column), v.words_of(header.text(column))
        text, words = re.sub(r"(?i)^sum of ", "", text), words.removeprefix("sum of ")
        if column in chosen.values() or not words:
            continue
        if read_date(cell):
            header.periods.append(column)
        elif age := v.AGE_HEADER.fullmatch(words):
            header.ages[column] = int(age[2])
        elif dated := _dated_returns(text):
            header.periods.append(column)
            grid.top[row][column] = dated
        elif found := _role(text, words, grid.sample(column, row)):
            role, rank, may_be_date = found
            header.candidates[role].append((-1 if words == role.replace("_", " ") else rank, column))
            unsure += [(role, column)] if may_be_date else []
    for role in given:
        header.candidates[role] = (
            [(0, chosen[role])] if role in chosen else [] if not given[role] else header.candidates[role]
        )
    _settle_numeric_dates(header, [(role, column) for role, column in unsure if role not in chosen])
    return header


def _find(header: Header, name: str) -> int | None:
    texts = [header.text(column) for column in range(len(header.grid.columns))]
    for spellings, wanted in ((texts, name), (list(map(v.words_of, texts)), v.words_of(name) or None)):
        if wanted in spellings:
            return spellings.index(wanted)
    return next((column for column in range(len(texts)) if column_letter(column) == name), None)


def _dated_returns(text: str) -> str | None:
    """The date in a header such as `Returns Jan-25`."""
    found = re.fullmatch(r"(?i)(?:returns?|returned|claims|failures)(?: in)?[\s_:]+(.+)", text)
    return found[1] if found and read_date(found[1]) else None


def _role(text: str, words: str, sample: list[Cell]) -> tuple[str, int, bool] | None:
    """The role, its rank, and whether the numbers in a column of counts could be dates instead."""
    cells = [
        cell
        for cell in sample
        if not is_blank(cell)
        and cell not in DASHES
        and cell not in ("9999-12-31", "0000-00-00", "00.00.0000")
        and not v.TOTAL.fullmatch(v.words_of(as_text(cell)))
    ]
    in_weeks = "week" in words
    dates = sum(bool(read_date(cell, in_weeks)) for cell in cells) / max(len(cells), 1)
    numbers = sum(map(is_number, cells)) / max(len(cells), 1)
    named, counted = v.named_role(text), bool(v.QUANTITY.search(words) or v.PLURAL.search(words))
    date_word = bool(v.DATE.search(words)) and not re.search(
        r"\b(per|a|by|each|to) (month|week|year|period|date)", words
    )
    is_date = (dates >= 0.5 and numbers < 0.8) or (date_word and (dates >= 0.5 or not (counted or named)))
    is_date &= not (counted and numbers >= 0.5 and not v.PLURAL.search(words) and "date" not in words and dates < 1)
    if named and not (is_date and named[0] in ("failed", "time", "after", "upper", "entry")):
        if named[0] == "kind" and not any(
            v.RETURNING.search(w) or v.SHIPPING.search(w) for w in map(v.words_of, map(as_text, cells[:50]))
        ):
            return ("failed", 1, False) if cells and all(map(is_status, cells)) else None
        if (
            named[0] != "failed"
            or numbers < 0.5
            or sum(map(is_status, cells)) >= 0.7 * len(cells)
            or not v.RETURNING.search(words)
        ):
            return *named, False
    if v.IDENTIFIER.fullmatch(words) and not is_date:
        return None
    sides = [
        (v.REMOVING, "removed", "removals"),
        (v.RETURNING, "returned", "returns"),
        (v.SHIPPING, "shipped", "units"),
        (v.PLANNING, "period", "units"),
    ]
    date_role, count_role = next(
        ((dated, count) for pattern, dated, count in sides if pattern.search(words)), ("period", "count")
    )
    if is_date:
        return (date_role, 0, False) if date_word or date_role != "period" else ("period", 1, False)
    if count_role == "returns" and cells and not numbers and all(map(is_status, cells)):
        return "failed", 1, False
    if v.NOT_A_COUNT.search(words) or (cells and numbers < 0.5 and not counted) or "%" in text:
        return None
    if count_role == "count" and (
        (words.split()[0] == "units" and (words == "units" or v.scale_of(text) > 1)) or v.IN_SERVICE.search(words)
    ):
        return "units", 1, False
    if (
        count_role == "count"
        and v.scale_of(text) == 1
        and not (
            counted
            and all(
                v.QUANTITY.fullmatch(w) or w in ("of", "in", "state", "total", "items", "per", "board", "unit")
                for w in words.split()
            )
        )
    ):
        return None
    if count_role == "count" and not counted:
        return None
    return (
        count_role,
        2 * bool(v.CUMULATIVE.search(words)) + (words == "weight"),
        not counted and (dates >= 0.9 or not cells) and count_role != "count",
    )


def is_status(cell: Cell) -> bool:
    words = v.words_of(as_text(cell))
    return words in v.YES or words in v.NO or bool(v.FAILED.fullmatch(words) or v.RUNNING.fullmatch(words))


def _settle_numeric_dates(header: Header, unsure: list[tuple[str, int]]) -> None:
    """Under `Shipped`, 2019 or 45672 is a date, unless another column has the dates and none has the counts."""
    has_dates = any(role in header for role in v.DATE_ROLES)
    for role, column in unsure:
        date_role = {"units": "shipped", "returns": "returned", "removals": "removed"}[role]
        has_counts = "count" in header or "serial" in header or len(header.candidates[role]) > 1
        cells = header.grid.sample(column, header.row)
        is_long = all(len(as_text(cell)) > 4 for cell in cells) and "period" not in header
        if date_role not in header and (not has_dates or has_counts or (is_long and (cells or "units" not in header))):
            header.candidates[role] = [each for each in header.candidates[role] if each[1] != column]
            header.candidates[date_role].append((0, column))
