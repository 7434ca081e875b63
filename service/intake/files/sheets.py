"""Choosing a file's sheets, and putting back what the workbook reader leaves out of them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from service.core.errors import Refusal
from service.core.numerics.arrays import Array

MOST_SHEETS = 200
Place = tuple[int, int]  # row and column, from 0
_NUMBER = re.compile(r"[-+]?(?:\d+|\d{1,3}(?:[ ,.']\d{3})+)(?:[.,]\d+)?")


@dataclass(frozen=True)
class Findings:
    strays: list[str] = field(default_factory=list)
    merges: list[tuple[Place, Place]] = field(default_factory=list)
    errors: dict[Place, str] = field(default_factory=dict)
    counts_from_1904: bool = False


def choose_sheets(name: str, sheets: list[tuple[str, bool]], wanted: list[str], also: Collection[str]) -> list[str]:
    """Each sheet comes with whether it is visible."""
    named = {each.strip().casefold() for each in (*wanted, *also)}
    chosen = [sheet for sheet, is_visible in sheets if sheet.strip().casefold() in named or (is_visible and not wanted)]
    if len(chosen) > MOST_SHEETS:
        raise Refusal("limit_exceeded", name, f"It has more than the limit of {MOST_SHEETS} sheets. Choose with sheet.")
    return chosen


def fill_merges(table: Array, merges: list[tuple[Place, Place]]) -> None:
    """A label holds for every row beside it. A number, or a row with nothing of its own, would be counted twice."""
    downward = [(top, bottom, left) for (top, left), (bottom, right) in merges if left == right and top < bottom]
    if not downward or not table.size:
        return
    has_cells = (table != "").any(axis=1)
    for top, bottom, column in downward:
        cell = table[top, column] if top < len(table) and column < table.shape[1] else None
        if isinstance(cell, date) or (isinstance(cell, str) and not _NUMBER.fullmatch(cell.strip())):
            below = table[top + 1 : bottom + 1, column]
            below[has_cells[top + 1 : bottom + 1] & (below == "")] = cell
