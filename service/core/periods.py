"""Period labels, their numbers, and lengths of time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal

Resolution = Literal["day", "week", "month", "quarter", "year"]

RESOLUTIONS: tuple[Resolution, ...] = ("day", "week", "month", "quarter", "year")  # finest first
HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 24, "week": 168}
HOURS |= {"month": 730, "quarter": 2190, "year": 8760}
FIT_HOURS = 1e9

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_LABEL = re.compile(r"([0-9]{4})(?:-Q([1-4])|-W([0-9]{2})|-([0-9]{2})(?:-([0-9]{2}))?)?")
_ABBREVIATIONS = {"s": "second", "min": "minute", "h": "hour", "hr": "hour", "d": "day", "yr": "year", "y": "year"}


def hours_in(time_unit: str | None) -> float | None:
    """The length of a unit of time, or None for a unit of use such as cycles or kilometres."""
    name = (time_unit or "").strip().lower()
    name = name if name == "s" else name.removesuffix("s")
    return HOURS.get(_ABBREVIATIONS.get(name, name))


@dataclass(frozen=True)
class Period:
    """Consecutive periods of one resolution have consecutive numbers."""

    resolution: Resolution
    number: int

    def __add__(self, periods: int) -> "Period":
        return Period(self.resolution, self.number + int(periods))

    @classmethod
    def holding(cls, day: date, resolution: Resolution) -> "Period":
        if resolution == "day":
            return cls(resolution, day.toordinal())
        if resolution == "week":
            return cls(resolution, (day.toordinal() - 1) // 7)
        return cls(resolution, (day.year * 12 + day.month - 1) // _MONTHS[resolution])

    @property
    def first_day(self) -> date:
        if self.resolution == "day":
            return date.fromordinal(self.number)
        if self.resolution == "week":
            return date.fromordinal(self.number * 7 + 1)
        year, month = divmod(self.number * _MONTHS[self.resolution], 12)
        return date(year, month + 1, 1)

    @property
    def last_day(self) -> date:
        return date.fromordinal((self + 1).first_day.toordinal() - 1)

    @property
    def label(self) -> str:
        day = self.first_day
        if self.resolution == "day":
            return day.isoformat()
        if self.resolution == "week":
            year, week, _ = day.isocalendar()
            return f"{year:04d}-W{week:02d}"
        suffix = {"month": f"-{day.month:02d}", "quarter": f"-Q{(day.month + 2) // 3}", "year": ""}
        return f"{day.year:04d}{suffix[self.resolution]}"

    def is_coarser_than(self, resolution: Resolution) -> bool:
        return RESOLUTIONS.index(self.resolution) > RESOLUTIONS.index(resolution)

    def within(self, resolution: Resolution) -> "Period":
        """The period of an equal or coarser resolution that holds this one. A week goes by its Thursday."""
        if resolution == self.resolution:
            return self
        day = self.first_day
        return Period.holding(date.fromordinal(day.toordinal() + 3) if self.resolution == "week" else day, resolution)

    def span(self, resolution: Resolution) -> tuple[int, int]:
        """The numbers of the first and last periods of any resolution that this one touches."""
        if not self.is_coarser_than(resolution):
            return (self.within(resolution).number,) * 2
        return Period.holding(self.first_day, resolution).number, Period.holding(self.last_day, resolution).number


def coarsest_resolution(periods: Iterable[Period]) -> Resolution:
    """That of a request with these labels: their coarsest, but months for dates."""
    coarsest = RESOLUTIONS[max((RESOLUTIONS.index(period.resolution) for period in periods), default=0)]
    return "month" if coarsest == "day" else coarsest


@lru_cache(maxsize=16384)
def period_label(resolution: Resolution, number: int) -> str:
    return Period(resolution, int(number)).label


@lru_cache(maxsize=65536)
def parse_period(label: str) -> Period | None:
    """None for a label that names no period. Years stop at 7999, so that any forecast's labels exist."""
    match = _LABEL.fullmatch(label)
    if not match:
        return None
    year, quarter, week, month, day = (None if part is None else int(part) for part in match.groups())
    if year is None or not 1000 <= year < 8000:
        return None
    try:
        if quarter is not None:
            return Period("quarter", year * 4 + quarter - 1)
        if week is not None:
            return Period.holding(date.fromisocalendar(year, week, 1), "week")
        if month is None:
            return Period("year", year)
        return Period.holding(date(year, month, 1 if day is None else day), "month" if day is None else "day")
    except ValueError:
        return None
