"""What the mapping's tables of values make of each row."""

from dataclasses import dataclass

import numpy as np

from service.core.numerics.arrays import Array
from service.intake.cells.statuses import ValueTable
from service.intake.read.table import TableReader


@dataclass(frozen=True)
class RowMeanings:
    """A row has every meaning that any of its columns gives it."""

    by_column: dict[int, Array]
    whole: Array

    @classmethod
    def of(cls, table: TableReader) -> "RowMeanings":
        by_column = {}
        for index, each in table.columns.items():
            if each.values:
                column, values = table.source.column(index), ValueTable(each.values)
                if each.role in ("status", "document"):
                    table.reject_errors(index, column)
                by_column[index] = column.spread([values.get(cell) or "" for cell in column.distinct], str)
        return cls(by_column, np.full(len(table.live), table.mapping.meaning or ""))

    def _rows(self, meaning: str) -> Array:
        return np.asarray(np.any([each == meaning for each in (self.whole, *self.by_column.values())], axis=0))

    @property
    def left_out(self) -> Array:
        return self._rows("left_out")

    @property
    def not_warranty(self) -> Array:
        return self._rows("not_warranty")

    @property
    def credit(self) -> Array:
        return self._rows("credit")

    @property
    def open(self) -> Array:
        return self._rows("open")
