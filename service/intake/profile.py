"""What a column's cells are like: dates, counts, measures, flags, identifiers or words."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from service.core.numerics.arrays import Array, thin
from service.core.periods import parse_period
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, Cell, as_text, clean, is_blank, is_error
from service.intake.cells.dates import in_order, is_no_date, possible_orders, read_date
from service.intake.cells.headers import Header, read_header
from service.intake.cells.numbers import any_number, is_infinite, is_number, read_number
from service.intake.cells.statuses import is_flag, status_key
from service.intake.shape.own_rows import is_total, kind_of_row
from service.intake.source import SourceTable, is_part_of_year

SAMPLE_ROWS, SAMPLE_CELLS = 400, 40_000
# Thai, Japanese and Chinese have no spaces, and about two characters to a word.
_WORD = re.compile(r"[\u0e00-\u0eff\u3040-\u9fff]{1,2}|[^\W\d_][^\s\u0e00-\u0eff\u3040-\u9fff]*")


@dataclass(frozen=True, eq=False)
class Profile:
    """Of a sample of the rows, which is the same in every column. Shares are of the cells that are not blank."""

    table: SourceTable
    index: int
    by_row: list[Cell]
    years: int | None = None  # the column that has its dates' year

    @property
    def title(self) -> str:
        return self.table.titles[self.index]

    @property
    def header(self) -> Header:
        return read_header(self.title)

    @property
    def words(self) -> str:
        return self.header.words

    def says(self, pattern: str) -> bool:
        return v.has(pattern, self.words)

    @property
    def is_counted(self) -> bool:
        return self.says("<quantity>|<plural>")

    @property
    def has_date_word(self) -> bool:
        return self.says("<date>") and not self.says("<by_period>")

    @cached_property
    def cells(self) -> list[Cell]:
        """A column that is nearly empty, as return dates are, is searched further."""
        found = list(filter(_says_something, self.by_row))
        if len(found) < 20 and self.table.height > len(self.by_row) + 50 and self.years is None:
            more = map(clean, pd.unique(self.table.cells(self.index))[:SAMPLE_ROWS].tolist())
            return [cell for cell in more if _says_something(cell) and not is_total(cell) and cell != self.title]
        return found

    def share(self, test: Callable[[Cell], object], cells: list[Cell] | None = None) -> float:
        cells = self.cells if cells is None else cells
        passing = {cell for cell in set(cells) if test(cell)}
        return sum(cell in passing for cell in cells) / max(len(cells), 1)

    @cached_property
    def unit(self) -> str | None:
        """What the number beside the year counts, in dates such as 2025-3."""
        words = set(self.words.split())
        if words & {"week", "wk", "woche", "kw"}:
            return "week"
        has_six_digits = self.share(lambda cell: isinstance(cell, str) and len(cell) == 6 and cell.isdigit()) > 0.9
        if "date" in words and has_six_digits and self.share(read_date) < 0.5:
            return "day"
        in_quarters = self.share(lambda cell: read_date(cell, "quarter")) >= self.share(read_date)
        return "quarter" if words & {"quarter", "qtr", "quartal"} and in_quarters else None

    @cached_property
    def date_cells(self) -> list[Cell]:
        placeholders = set(filter(is_no_date, set(self.cells)))
        return [cell for cell in self.cells if cell not in placeholders]

    @cached_property
    def dates(self) -> float:
        return self.share(lambda cell: read_date(cell, self.unit), self.date_cells)

    @cached_property
    def numbers(self) -> float:
        return self.share(is_number)

    @property
    def has_plain_dates(self) -> bool:
        """They could be nothing else."""
        return self.dates >= 0.5 and self.share(is_number, self.date_cells) < 0.8

    @cached_property
    def wholes(self) -> float:
        return self.share(lambda cell: any((n := read_number(cell, mark)) is not None and n % 1 == 0 for mark in ".,"))

    @cached_property
    def keys(self) -> set[str]:
        return set(map(status_key, set(self.cells)))

    @property
    def is_flags(self) -> bool:
        return bool(self.keys) and (self.keys == {"t", "f"} or all(map(is_flag, self.keys)))

    @property
    def is_text(self) -> bool:
        return bool(self.cells) and self.numbers < 0.5 and self.dates < 0.5 and not self.is_flags

    @cached_property
    def words_a_cell(self) -> float:
        return sum(len(_WORD.findall(as_text(cell)[:1000])) for cell in self.cells) / max(len(self.cells), 1)

    @cached_property
    def holds_dates(self) -> bool:
        """Dates that cannot be read are the column's fault, to be named. Bare numbers and flags are something else."""
        if self.has_plain_dates:
            return True
        if not self.has_date_word or (self.is_counted and self.numbers >= 0.5 and self.dates < 1):
            return False
        if self.dates >= 0.5:
            return True
        if not self.date_cells:
            return not self.is_counted or (bool(self.cells) and "date" in self.words and not self.is_flags)
        are_words = self.numbers < 0.5 and not self.is_flags and self.share(is_part_of_year, self.date_cells) < 0.5
        return are_words and not self.is_counted

    @cached_property
    def is_identifier(self) -> bool:
        """Numbers that only name their rows or their documents."""
        texts = list(map(as_text, self.cells))
        if any(len(text) > 1 and text[0] == "0" and text.isdigit() for text in texts):
            return True
        distinct = list(dict.fromkeys(texts))
        if len(distinct) < 5 or not all(text.isdecimal() and len(text) < 19 for text in distinct):
            return False
        lengths = set(map(len, distinct))
        if len(lengths) == 1 and min(lengths) > 5 and len(distinct) == len(texts):
            return True
        steps = np.diff([int(text) for text in texts[:50]])
        if np.isin(steps, (0, 1)).all() and steps.sum() >= 4:
            return True
        numbers = [int(text) for text in distinct]
        return min(numbers) > 1000 and len(distinct) >= 10 and max(numbers) - min(numbers) < 2 * len(distinct)

    @cached_property
    def values(self) -> Array:
        """By row; NaN for no number. Of two readings, a count takes the whole one."""

        def value(cell: Cell) -> float | None:
            number = any_number(cell)
            return read_number(cell, ",") or number if number and number % 1 and self.wholes > 0.8 else number

        read = {cell: value(cell) for cell in set(self.by_row)}
        return np.array([read[cell] for cell in self.by_row], dtype=float)

    @cached_property
    def days(self) -> tuple[Array, Array]:
        """By row, the first and the last day that its date could mean; NaN for no date."""
        found = {cell: None if is_no_date(cell) else read_date(cell, self.unit) for cell in set(self.by_row)}
        orders, spans = possible_orders(each for each in found.values() if isinstance(each, tuple)), {}
        for cell, date in found.items():
            labels = [in_order(date, order) for order in orders] if isinstance(date, tuple) else [date]
            periods = [period for label in labels if label and (period := parse_period(label))]
            days = [day.toordinal() for each in periods for day in (each.first_day, each.last_day)]
            spans[cell] = (min(days), max(days)) if days else (np.nan, np.nan)
        first, last = np.array([spans[cell] for cell in self.by_row], dtype=float).reshape(-1, 2).T
        return first, last

    @cached_property
    def dated_share(self) -> float:
        """Of the rows. One far-off date that many of them have is no date."""
        last = self.days[1]
        return float(np.mean(np.isfinite(last) & ~np.isin(last, far_days(last)))) if len(last) else 0.0


def far_days(days: Array) -> Array:
    """The days that stand in for a blank: the first or the last, far from all others, and on several rows."""
    distinct, counts = np.unique(days[np.isfinite(days)], return_counts=True)
    if len(distinct) < 2:
        return distinct[:0]
    gaps = np.diff(distinct)[[0, -1]]
    is_far = gaps > np.maximum(15 * 365, 2 * (np.ptp(distinct) - gaps))
    if len(distinct) == 2:  # then only the calendar tells which is the odd one
        is_far &= [distinct[0] < 722_815, distinct[1] > 744_730]  # 1980 and 2040
    return np.asarray(distinct[[0, -1]][is_far & (counts[[0, -1]] > 1)])


def _says_something(cell: Cell) -> bool:
    return not (is_blank(cell) or is_error(cell) or cell in DASHES or is_infinite(cell))


def profile_columns(table: SourceTable) -> list[Profile]:
    size = max(min(SAMPLE_ROWS, SAMPLE_CELLS // table.width), 10)
    rows = np.union1d(np.arange(min(table.height, size // 2)), thin(table.height, size // 2))
    sample = [list(map(clean, table.cells(i)[rows].tolist())) for i in range(table.width)]
    is_wide = sum(map(any, sample)) > 1
    headings = set(table.headings)
    lines = zip(rows.tolist(), zip(*sample, strict=True), strict=True)
    kept = [i for i, (row, cells) in enumerate(lines) if row not in headings and _is_data(table, cells, is_wide)]
    profiles = [Profile(table, i, [cells[row] for row in kept]) for i, cells in enumerate(sample)]
    for i, years in _year_columns(profiles).items():
        dates = table.dates(i, years)
        profiles[i] = Profile(table, i, [dates.at(row) for row in rows[kept].tolist()], years)
    return profiles


def _is_data(table: SourceTable, cells: tuple[Cell, ...], is_wide: bool) -> bool:
    filled = [cell for cell in cells if cell != ""]
    if not filled or list(cells) == table.header or any(map(is_total, filled[:2])):
        return False
    is_prose = " " in str(filled[0]) and not read_date(filled[0]) and not is_number(filled[0])
    if is_wide and len(filled) == 1 and is_prose:
        return False
    return len(filled) == len(cells) or not isinstance(filled[0], str) or not kind_of_row(table, list(cells), None)


def _year_columns(profiles: list[Profile]) -> dict[int, int]:
    """For each column of bare months, quarters or weeks, the column of their years."""
    found, headers = {}, [each.words for each in profiles]
    for each in profiles:
        if part := next((word for word in each.words.split() if word in ("month", "quarter", "week", "period")), None):
            partner = next(
                (name for name in (each.words.replace(part, "year"), "fiscal year") if name in headers), None
            )
            if partner and each.share(is_part_of_year) > 0.5:
                found[each.index] = headers.index(partner)
    return found


def go_together(first: Profile, second: Profile) -> bool:
    """As a product's code and its name do."""
    pairs = {pair for pair in zip(first.by_row, second.by_row, strict=True) if "" not in pair}
    return 0 < len(pairs) <= 1.1 * min(len({own for own, _ in pairs}), len({own for _, own in pairs}))
