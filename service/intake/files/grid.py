"""A file or a sheet as columns of cells, numbered as a spreadsheet shows them."""

from dataclasses import dataclass, field

from service.base.limits import check_limit
from service.core.numerics.arrays import Array


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def check_size(rows: int, columns: int, location: str) -> None:
    check_limit("max_rows", rows - 1, location, "rows", "Add up rows that share their periods.")
    check_limit("max_columns", columns, location, "columns", "Delete those that are not needed.")
    check_limit("max_file_cells", rows * columns, location, "cells", "Delete the columns that are not needed.")


@dataclass
class Grid:
    file: str
    sheet: str | None
    columns: list[Array]
    encoding: str | None = None
    separator: str | None = None
    line_widths: list[int] = field(default_factory=list)  # the fields on each of a text file's first lines

    counts_from_1904: bool = False  # its serial dates do, as in workbooks from older Macs
    stray_cells: list[str] = field(default_factory=list)  # the addresses of lone far-off cells that were left out

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"
