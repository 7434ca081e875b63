"""A request's list of rows, read a field at a time."""

from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np

from service.analyses.common.labels import Labels, factorise
from service.base.limits import check_limit, check_rows
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array

Rows = Sequence[Mapping[str, Any]]
Names = tuple[list[str | None], Array]  # the distinct names, and each row's place among them


class RowsByColumn(Sequence[Any]):
    """Stands for a request's list of rows. It keeps their columns, and makes a row only if one is asked for."""

    def __init__(self, columns: dict[str, Sequence[Any]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, slice):
            return [self[i] for i in range(len(self))[row]]
        return {"count": 1} | {field: values[row] for field, values in self.columns.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)


class Columns:
    def __init__(self, rows: Rows, name: str) -> None:
        check_rows(len(rows), name)
        self.rows, self.name = rows, name
        self.fields = set(rows.columns) if isinstance(rows, RowsByColumn) else set[str]().union(*rows)

    def values(self, field: str) -> Sequence[Any]:
        if isinstance(self.rows, RowsByColumn):
            return self.rows.columns.get(field) or [None] * len(self.rows)
        try:
            return list(map(itemgetter(field), self.rows))
        except KeyError:
            return list(map(methodcaller("get", field), self.rows))

    def numbers(self, field: str, default: float | None = None) -> Array:
        if field not in self.fields:
            return np.full(len(self.rows), np.nan if default is None else default, dtype=float)
        values = self.values(field)
        given = np.array(values) if isinstance(values, memoryview) else np.fromiter(values, float, len(values))
        return given if default is None else np.where(np.isnan(given), default, given)

    def flags(self, field: str) -> Array:
        return np.frombuffer(bytearray(self.values(field)), dtype=bool)

    def counts(self, field: str) -> Array:
        """Where no row has the field, each counts once."""
        if len(counts := self.numbers(field) if field in self.fields else np.ones(len(self.rows))):
            location = f"{self.name}[{counts.argmax()}].{field}"
            check_limit("max_count", counts.max(), location, "units", "Check the number.")
        return counts

    def names(self, field: str) -> Names:
        return factorise(self.values(field)) if field in self.fields else ([None], np.zeros(len(self.rows), dtype=int))

    def labels(self, field: str) -> Labels:
        return Labels.read(self.values(field), f"{self.name}[{{}}].{field}")

    def refuse(self, bad: Array, code: str, message: str) -> None:
        if bad.any():
            raise Refusal.of(code, [Fault(f"{self.name}[{row}]", message) for row in np.flatnonzero(bad)[:20]])
