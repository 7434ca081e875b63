"""Columns of period labels, read once for each distinct label."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.core.periods import Period, Resolution, coarsest_resolution, parse_period

MISSING = -1

Value = TypeVar("Value")


def factorise(values: Sequence[Value]) -> tuple[list[Value], Array]:
    """The distinct values in order of appearance, and each value's place among them."""
    place = {value: i for i, value in enumerate(dict.fromkeys(values))}
    return list(place), np.fromiter(map(place.__getitem__, values), np.int64, len(values))


def read_period(label: str, location: str) -> Period:
    period = parse_period(label)
    if period is None:
        remedy = "Write it as 2025, 2025-Q3, 2025-07, 2025-W27 or 2025-07-14, in the years 1000 to 7999."
        raise Refusal("invalid_period", location, f"{label!r} is not a period. {remedy}")
    return period


@dataclass(frozen=True)
class Labels:
    location: str  # with {} for the row
    distinct: list[Period | None]
    places: Array  # each row's place in `distinct`

    @classmethod
    def read(cls, labels: Sequence[str | None], location: str) -> "Labels":
        place, places = factorise(labels)
        distinct = [None if label is None else parse_period(label) for label in place]
        for label, period in zip(place, distinct, strict=True):
            if label is not None and period is None:
                read_period(label, location.format(labels.index(label)))
        return cls(location, distinct, places)

    def map(self, number: Callable[[Period], int]) -> Array:
        return np.array([number(each) if each else MISSING for each in self.distinct], dtype=np.int64)[self.places]

    def numbers(self, resolution: Resolution) -> Array:
        for place, period in enumerate(self.distinct):
            if period and period.is_coarser_than(resolution):
                raise Refusal(
                    "invalid_period",
                    self.location.format(int(np.argmax(self.places == place))),
                    f"{period.label} cannot be split into {resolution}s. Give it by {resolution}, or set "
                    f"resolution to {period.resolution!r}.",
                )
        return self.map(lambda period: period.within(resolution).number)

    def days(self) -> Array:
        """The ordinal of each label that is a date."""
        if not any(period and period.resolution == "day" for period in self.distinct):
            return np.full(len(self.places), MISSING)
        return self.map(lambda period: period.number if period.resolution == "day" else MISSING)

    def label(self, row: int) -> str:
        period = self.distinct[self.places[row]]
        return period.label if period else ""


def default_resolution(*columns: Labels) -> Resolution:
    return coarsest_resolution(period for column in columns for period in column.distinct if period)
