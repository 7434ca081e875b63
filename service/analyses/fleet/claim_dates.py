"""When each claim's cover began, when it came on record and when it was paid; and the delays that these show."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from service.analyses.common.columns import Columns
from service.analyses.common.labels import MISSING
from service.core.field.habits import LEAST_CLAIMS, reported_shares, wait_shares
from service.core.numerics.arrays import Array, distinct_rows, weighted_quantiles
from service.core.periods import Resolution

FIELDS = ("in_service", "reported", "settled", "open")
NEVER = 2**40
LONGEST_DELAY = 5000  # periods


@dataclass(frozen=True)
class ClaimDates:
    """By row of returns, as numbers of periods."""

    in_service: Array  # MISSING where unknown
    reported: Array  # MISSING where unknown, and then it was on record at once
    settled: Array  # MISSING where unknown, and then it was paid at once; NEVER while it is open

    @classmethod
    def read(cls, table: Columns, resolution: Resolution, last_day: int | None) -> "ClaimDates | None":
        """What happened after `last_day` is put off to the period after its own."""
        if table.fields.isdisjoint(FIELDS):
            return None

        def numbers(name: str) -> Array:
            if name not in table.fields:
                return np.full(len(table.rows), MISSING)
            labels = table.labels(name)
            is_later = labels.days() > (NEVER if last_day is None else last_day)
            return np.asarray(labels.numbers(resolution) + is_later)

        is_open = np.fromiter(map(bool, table.values("open")), bool, len(table.rows))
        settled = numbers("settled")
        table.refuse(is_open & (settled != MISSING), "invalid_request", "It is both open and settled. Give one.")
        return cls(numbers("in_service"), numbers("reported"), np.where(is_open, NEVER, settled))

    def where(self, keep: Array) -> "ClaimDates":
        return ClaimDates(self.in_service[keep], self.reported[keep], self.settled[keep])

    def out_of_order(self, period: Array, shipped: Array) -> Iterator[tuple[Array, str]]:
        """The rows that cannot be true, with the reason."""
        has_start = self.in_service != MISSING
        yield has_start & (self.in_service < shipped), "`in_service` is before `shipped`"
        yield (self.reported != MISSING) & (self.reported < period), "`reported` is before `period`"
        yield (self.settled != MISSING) & (self.settled < period), "`settled` is before `period`"


@dataclass(frozen=True)
class Habits:
    """The claims from which the delays are learnt: a product's own, or its whole catalogue's."""

    dates: ClaimDates
    period: Array
    shipped: Array
    count: Array
    cohorts: Array
    units: Array
    _delays: dict[int, list[float]] = field(default_factory=dict, compare=False)
    _waits: dict[int, Array] = field(default_factory=dict, compare=False)

    @classmethod
    def of(
        cls, dates: ClaimDates, period: Array, shipped: Array, count: Array, cohorts: Array, units: Array
    ) -> "Habits":
        """Like claims are added up, since a catalogue's habits travel with each of its products."""
        rows, places = distinct_rows(np.column_stack([dates.in_service, dates.reported, period, shipped]))
        in_service, reported, period, shipped = rows.T.copy()
        dates = ClaimDates(in_service, reported, np.full(len(rows), MISSING))
        return cls(dates, period, shipped, np.bincount(places, count, len(rows)), cohorts, units)

    def reporting_delay(self, as_of: int) -> list[float]:
        if as_of not in self._delays:
            delays = self.dates.reported - self.period
            used = (self.dates.reported != MISSING) & (self.dates.reported <= as_of) & _is_plausible(delays)
            self._delays[as_of] = reported_shares(self.period[used], delays[used], self.count[used], as_of)
        return self._delays[as_of]

    def waits(self, as_of: int) -> Array:
        if as_of not in self._waits:
            start = self.dates.in_service
            used = (start != MISSING) & (self.shipped != MISSING) & _is_plausible(start - self.shipped)
            used &= (np.maximum(self.period, self.dates.reported) <= as_of) & (start <= self.period)
            # Only the younger half, as those who buy direct may also have longer cover.
            ages = self.period - start
            longest_age = _median(ages[used], self.count[used])
            if self.count[used].sum() < 4 * LEAST_CLAIMS:
                longest_age = ages[used].max(initial=0)
            used &= ages <= longest_age
            waits = (start - self.shipped)[used]
            self._waits[as_of] = wait_shares(waits, self.count[used], longest_age, as_of - self.cohorts, self.units)
        return self._waits[as_of]


def _median(ages: Array, counts: Array) -> int:
    by_age = np.bincount(ages, counts, 1)
    return int(weighted_quantiles(np.arange(len(by_age)), by_age, np.array([0.5]))[0])


def _is_plausible(delays: Array) -> Array:
    return np.asarray((delays >= 0) & (delays < LONGEST_DELAY))
