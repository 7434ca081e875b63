"""A file or a sheet as columns of cells, numbered as a spreadsheet shows them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from service.base.limits import check_limit
from service.core.numerics.arrays import Array
from service.intake.cells.cell import Cell, clean

SAMPLE_ROWS = 300


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def check_size(rows: int, columns: int, location: str) -> None:
    check_limit("max_rows", rows - 1, location, "rows", "Add up rows that share their periods.")
    check_limit("max_columns", columns, location, "columns", "Delete those that are not needed.")
    check_limit("max_file_cells", rows * columns, location, "cells", "Delete the columns that are not needed.")


@dataclass(frozen=True)
class Column:
    """Each distinct cell is read once."""

    distinct: list[Cell]
    places: Array

    @classmethod
    def of(cls, cells: Array) -> "Column":
        places, distinct = pd.factorize(cells, use_na_sentinel=False)
        return cls([clean(cell) for cell in distinct.tolist()], places)

    def spread(self, by_distinct: list[object] | Array, dtype: type = object) -> Array:
        return np.asarray(np.array(by_distinct, dtype=dtype)[self.places])

    def at(self, row: int) -> Cell:
        return self.distinct[int(self.places[row])]


@dataclass
class Grid:
    file: str
    sheet: str | None
    columns: list[Array]
    encoding: str | None = None
    separator: str | None = None
    line_widths: list[int] = field(default_factory=list)  # the fields on each of a text file's first lines

    counts_from_1904: bool = False  # its serial dates do, as in workbooks from older Macs
    is_turned: bool = False  # rows and columns have changed places
    stray_cells: list[str] = field(default_factory=list)  # the addresses of lone far-off cells that were left out

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"

    @cached_property
    def top(self) -> list[list[Cell]]:
        """The first rows, among which the header must be."""
        return [
            [clean(cell) for cell in row]
            for row in zip(*(column[:60].tolist() for column in self.columns), strict=True)
        ]

    def row(self, index: int) -> list[Cell]:
        return [clean(column[index]) for column in self.columns]

    def sample(self, column: int, header: int) -> list[Cell]:
        """Some of the cells below the header that are not blank, however sparse those are."""
        below = self.columns[column][header + 1 :]
        found = [cell for cell in map(clean, below[:SAMPLE_ROWS].tolist()) if cell != ""]
        if len(found) < 20 and len(below) > SAMPLE_ROWS:
            found = [cell for cell in map(clean, pd.unique(below)[:SAMPLE_ROWS].tolist()) if cell != ""]
        return found
