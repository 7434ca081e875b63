"""A request's list of rows, read a field at a time."""

from collections.abc import Mapping, Sequence
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np

from service.analyses.common.labels import Labels, factorise
from service.base.limits import check_limit, check_rows
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array

Rows = Sequence[Mapping[str, Any]]
Names = tuple[list[str | None], Array]  # the distinct names, and each row's place among them


class Columns:
    def __init__(self, rows: Rows, name: str) -> None:
        check_rows(len(rows), name)
        self.rows, self.name, self.fields = rows, name, set[str]().union(*rows)

    def values(self, field: str) -> list[Any]:
        try:
            return list(map(itemgetter(field), self.rows))
        except KeyError:
            return list(map(methodcaller("get", field), self.rows))

    def numbers(self, field: str, default: float | None = None) -> Array:
        given = np.array(self.values(field), dtype=float) if field in self.fields else np.full(len(self.rows), np.nan)
        return given if default is None else np.where(np.isnan(given), default, given)

    def counts(self, field: str) -> Array:
        if len(counts := self.numbers(field)):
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
