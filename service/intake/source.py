"""A grid seen as a table: a header, and columns of cells below it. Detection and reading share this view."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from schemas.mapping import ShapeStep
from service.core.errors import RowsInDoubt
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text, clean, clean_all, is_error
from service.intake.cells.dates import MONTHS, read_date, without_clocks
from service.intake.cells.headers import read_header
from service.intake.files.grid import Grid, column_letter

_DAYS_TO_1904 = 1462


@dataclass(frozen=True)
class Column:
    """Each distinct cell is read once."""

    distinct: list[Cell]
    places: Array

    @classmethod
    def of(cls, cells: Array) -> "Column":
        places, distinct = pd.factorize(cells, use_na_sentinel=False)
        return cls(clean_all(distinct.tolist()), places)

    def spread(self, by_distinct: list[object] | Array, dtype: type = object) -> Array:
        return np.asarray(np.array(by_distinct, dtype=dtype)[self.places])

    def rows_where(self, test: Callable[[Cell], object]) -> Array:
        return self.spread([bool(test(cell)) for cell in self.distinct], bool)

    @cached_property
    def errors(self) -> list[Cell]:
        if len(self.distinct) > 1000 and set(map(type, self.distinct)) == {str}:
            joined = "".join(cast(list[str], self.distinct))
            if "#" not in joined and "Err:" not in joined:
                return []
        return list(filter(is_error, self.distinct))

    def rows_of(self, cells: list[Cell]) -> Array:
        return self.rows_where(cells.__contains__) if cells else np.zeros(len(self.places), bool)

    def first_row(self, cell: Cell) -> int:
        return int(np.argmax(self.places == self.distinct.index(cell)))

    def at(self, row: int) -> Cell:
        return self.distinct[int(self.places[row])]


def _by_day(column: Column) -> Column:
    """Times of day make a workbook's million dates all differ, and each distinct one is read in Python."""
    if datetime not in set(map(type, column.distinct)):
        return column
    days = [cell.date() if isinstance(cell, datetime) else cell for cell in column.distinct]
    places, distinct = pd.factorize(np.array(days, dtype=object), use_na_sentinel=False)
    return Column(distinct.tolist(), places[column.places])


def turn(grid: Grid) -> Grid:
    return replace(grid, columns=list(np.column_stack(grid.columns)), line_widths=[])


def is_part_of_year(cell: Cell) -> bool:
    text = as_text(cell).casefold().rstrip(".")
    return text in MONTHS or bool(re.fullmatch(r"[qwmp]?\d\d?", text))


@dataclass(frozen=True, eq=False)
class SourceTable:
    grid: Grid  # already turned, where it is
    first_row: int  # of data, counted from 0
    header_rows: int = 1
    turned: bool = False
    steps: tuple[ShapeStep, ...] = ()  # that made a table of a report
    headings: tuple[int, ...] = ()  # the rows that only name a group
    _columns: dict[object, Column] = field(default_factory=dict)

    @property
    def height(self) -> int:
        return self.grid.height - self.first_row

    @property
    def width(self) -> int:
        return len(self.grid.columns)

    def row(self, row: int) -> list[Cell]:
        return [clean(cells[self.first_row + row]) for cells in self.grid.columns]

    def cells(self, index: int) -> Array:
        return self.grid.columns[index][self.first_row :]

    @cached_property
    def header(self) -> list[Cell]:
        if self.header_rows == 2:
            return _joined(self.row(-2), self.row(-1))
        if self.header_rows:
            return [self._from_1904(cell) for cell in self.row(-1)]
        if not self.turned:
            return [""] * self.width
        # Cohorts across the top with no labels at the side: their units, and then their returns by age.
        first = next((i for i, cell in enumerate(self.row(0)) if read_date(cell)), 0)
        header: list[Cell] = [*[""] * first, "shipped", "units", *map(str, range(self.width))]
        return header[: self.width]

    @cached_property
    def titles(self) -> list[str]:
        return [as_text(cell)[:200] for cell in self.header]

    def title(self, index: int) -> str:
        return self.titles[index] or f"column {column_letter(index)}"

    @cached_property
    def period_columns(self) -> list[int]:
        """Those that are headed by a date."""
        return [i for i, cell in enumerate(self.header) if read_date(cell) and not v.has("<shipping>", self.words(i))]

    @cached_property
    def age_columns(self) -> dict[int, int]:
        found = {i: v.age_in(self.words(i)) for i in range(self.width)}
        return {i: age for i, age in found.items() if age is not None and not read_date(self.header[i])}

    def words(self, index: int) -> str:
        return read_header(self.titles[index]).words

    @cached_property
    def title_lines(self) -> list[str]:
        """What stands above the header."""
        rows = (self.row(row - self.first_row) for row in range(self.first_row - self.header_rows))
        return [text for cells in rows if (text := " ".join(as_text(cell) for cell in cells if cell != ""))]

    def column(self, index: int) -> Column:
        if index not in self._columns:
            self._columns[index] = Column.of(self.cells(index))
        return self._columns[index]

    def dates(self, index: int, years: int | None = None) -> Column:
        """A column as dates are read from it; `years` is the column that has their year, where they lack it."""
        if (index, years) not in self._columns:
            if years is not None:
                column = Column.of(self._with_years(index, years))
            elif self.grid.separator and (texts := self.cells(index)[:: max(self.height // 1000, 1)].tolist()):
                timed = any(":" in text for text in texts)
                cells = np.array(without_clocks(self.cells(index).tolist()), dtype=object) if timed else None
                column = self.column(index) if cells is None else Column.of(cells)
            else:
                days = _by_day(self.column(index))
                column = Column(list(map(self._from_1904, days.distinct)), days.places)
            self._columns[index, years] = column
        return self._columns[index, years]

    def _from_1904(self, cell: Cell) -> Cell:
        is_serial = self.grid.counts_from_1904 and isinstance(cell, float) and 15_000 < cell < 73_000
        return cell + _DAYS_TO_1904 if isinstance(cell, float) and is_serial else cell

    def _with_years(self, index: int, years: int) -> Array:
        kind, joined, last = next((k[0] for k in ("quarter", "week") if k in self.words(index)), "m"), [], ""
        texts = [self.column(i).spread(list(map(as_text, self.column(i).distinct))) for i in (years, index)]
        for year, part in zip(*texts, strict=True):
            is_year = year.upper().removeprefix("FY").strip().isdigit()
            last = year if is_year else last  # a pivot table writes each year once
            joined.append(f"{year or last} {kind * part.isdigit()}{part}" if part else "Total" if is_year else year)
        return np.array(joined, dtype=object)

    def concern(self, rows: Array | None = None, value: str | None = None) -> RowsInDoubt:
        """The rows that ride on a question; by default all."""
        places = np.arange(self.height) if rows is None else np.flatnonzero(rows)
        shown = places[:5].tolist()
        examples = [" | ".join(map(as_text, self.row(row)[:40]))[:300] for row in shown]
        return RowsInDoubt(value, len(places), [row + self.first_row + 1 for row in shown], examples)

    def place(self, row: int, column: int | None = None) -> str:
        """As a spreadsheet shows it. Row −1 is the header."""
        row, has_column = row + self.first_row, column is not None and column >= 0
        if self.turned:
            return f"{self.grid.name}, {f'row {(column or 0) + 1}, ' * has_column}column {column_letter(row)}"
        if column is None or not has_column:
            return f"{self.grid.name}, row {row + 1}"
        title = f" ({self.titles[column][:40]})" if self.titles[column] and row >= self.first_row else ""
        return f"{self.grid.name}, row {row + 1}, column {column_letter(column)}{title}"


def _joined(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    """A header of two lines. A year stands once above its months; a caption above periods or ages adds nothing."""
    joined: list[Cell] = []
    year = ""
    for above, below in zip(upper, lower, strict=True):
        if above != "":
            year = as_text(above) if re.fullmatch(r"(FY ?)?(19|20)\d\d", as_text(above)) else ""
        if below == "":
            joined.append(above)
        elif year and is_part_of_year(below):
            joined.append(f"{year} {'m' * as_text(below).isdigit()}{as_text(below)}")
        elif read_date(below) or v.is_all("<age>", v.words_of(as_text(below))):
            joined.append(below)
        else:
            joined.append(f"{as_text(above)} {as_text(below)}".strip())
    return joined
