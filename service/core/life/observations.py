"""Life data: exact, censored and truncated ages, collapsed into counts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.core.life.evidence import Nonparametric
from service.core.life.model import Hazards
from service.core.numerics.arrays import Array, distinct_rows, divide, joined, tally

BINS = 128
NO_AGES = np.zeros(0)


@dataclass(frozen=True)
class Counted:
    ages: Array  # ascending
    counts: Array

    @classmethod
    def of(cls, ages: Array, counts: Array) -> "Counted":
        keep = (ages > 0) & (counts > 0)
        return cls(*(tally(ages, counts) if keep.all() else tally(ages[keep], counts[keep])))

    def condensed(self, breaks: Array = NO_AGES, bins: int = BINS) -> "Counted":
        """A few hundred ages that give nearly the same sum of any smooth function of log age.

        Each narrow bin becomes two ages that keep its count and its first three moments (Gaussian quadrature).
        The function may jump at the `breaks`.
        """
        if len(self.ages) <= 4 * bins:
            return self
        x = np.log(self.ages)
        steps, is_first = np.arange(bins), np.zeros(len(x), dtype=bool)
        is_first[np.searchsorted(x, x[0] + steps * ((x[-1] - x[0]) / bins))] = True
        is_first[(steps * (len(x) / bins)).astype(int)] = True
        is_first[np.searchsorted(self.ages, breaks, side="right") % len(x)] = True
        firsts = np.flatnonzero(is_first)
        counts = np.add.reduceat(self.counts, firsts)
        mean = np.add.reduceat(self.counts * x, firsts) / counts
        off = x - np.repeat(mean, joined(firsts[1:], len(x)) - firsts)
        weighted = self.counts * off * off
        variance = np.add.reduceat(weighted, firsts) / counts
        lean = divide(np.add.reduceat(weighted * off, firsts) / counts, 2 * variance)
        reach = np.sqrt(variance + lean * lean)
        upper_share = 0.5 - divide(lean, 2 * reach)
        ages = np.exp(joined(mean + lean - reach, mean + lean + reach))
        return Counted.of(ages, joined(counts * (1 - upper_share), counts * upper_share))

    def time_before(self, ages: Array) -> Array:
        """The time that all these units together lived before each age."""
        return np.asarray(
            joined(0, np.cumsum(self.ages * self.counts))[np.searchsorted(self.ages, ages)]
            + ages * self.count_from(ages)
        )

    def count_from(self, ages: Array) -> Array:
        """The count at or above each age."""
        return np.asarray(joined(np.cumsum(self.counts[::-1])[::-1], 0)[np.searchsorted(self.ages, ages)])


@dataclass(frozen=True)
class Observations:
    failed: Counted
    running: Counted
    entered: Counted
    interval_starts: Array
    interval_ends: Array
    interval_counts: Array
    units: float  # in the rows that it was made of, even those of age 0

    @classmethod
    def of(cls, time: Array, failed: Array, count: Array, after: Array, entry: Array) -> "Observations":
        """`after` is NaN where the age at failure is exact."""
        between = failed & (after < time) & (count > 0)
        exact, running = np.flatnonzero(failed & ~between), np.flatnonzero(~failed)  # faster than masks, used twice
        intervals, places = distinct_rows(np.column_stack([time[between], after[between]]))
        return cls(
            failed=Counted.of(time[exact], count[exact]),
            running=Counted.of(time[running], count[running]),
            entered=Counted.of(entry, count),
            interval_starts=intervals[:, 1],
            interval_ends=intervals[:, 0],
            interval_counts=np.bincount(places, count[between], len(intervals)),
            units=float(count.sum()),
        )

    @cached_property
    def failures(self) -> float:
        return float(self.failed.counts.sum() + self.interval_counts.sum())

    @cached_property
    def oldest(self) -> float:
        return float(joined(0, self.failed.ages[-1:], self.running.ages[-1:], self.interval_ends[-1:]).max())

    @property
    def unit_time(self) -> float:
        ages, weights = self.survived
        return float(ages @ weights + (self.interval_ends - self.interval_starts) @ self.interval_counts / 2)

    @property
    def cost(self) -> int:
        return len(self.survived[0]) + len(self.interval_ends)

    def condensed_cost(self, bins: int) -> int:
        exact = sum(min(len(each.ages), 4 * bins) for each in (self.failed, self.running, self.entered))
        return exact + 2 * len(self.interval_ends)

    @cached_property
    def failure_ages(self) -> tuple[Array, Array]:
        if not len(self.interval_ends):
            return self.failed.ages, self.failed.counts
        return tally(joined(self.failed.ages, self.interval_ends), joined(self.failed.counts, self.interval_counts))

    @cached_property
    def survived(self) -> tuple[Array, Array]:
        """Ages known to be survived, intervals' starts last. An entry counts negatively."""
        ages = joined(self.failed.ages, self.running.ages, self.entered.ages, self.interval_starts)
        return ages, joined(self.failed.counts, self.running.counts, -self.entered.counts, self.interval_counts)

    def between(self, start: float, end: float) -> "Observations":
        """Watched from `start` until `end`. An interval that an edge cuts counts on the side of its middle."""
        failed, intervals = self.failed, len(self.interval_ends)
        time = joined(failed.ages, self.interval_ends, self.running.ages)
        after = joined(failed.ages, self.interval_starts, self.running.ages)
        counts, middles = joined(failed.counts, self.interval_counts, self.running.counts), (time + after) / 2
        fails = (np.arange(len(time)) < len(failed.ages) + intervals) & (middles <= end)
        counts = counts * (middles > start)
        window = Observations.of(np.minimum(time, end), fails, counts, np.maximum(after, start), 0 * time)
        late = self.entered.ages > start
        entries = joined(np.minimum(self.entered.ages[late], end), start)
        return replace(
            window,
            entered=Counted.of(
                entries, joined(self.entered.counts[late], counts.sum() - self.entered.counts[late].sum())
            ),
        )

    def condensed(self, breaks: Array = NO_AGES, bins: int = BINS) -> "Observations":
        parts = {name: getattr(self, name).condensed(breaks, bins) for name in ("failed", "running", "entered")}
        return self if all(part is getattr(self, name) for name, part in parts.items()) else replace(self, **parts)

    def log_likelihood(self, model: Hazards) -> Array:
        ages, weights = self.survived
        levels = model.cumulative_hazard(ages)
        total = -(levels @ weights)
        if len(self.failed.ages):
            total = total + model.log_hazard(self.failed.ages) @ self.failed.counts
        if intervals := len(self.interval_ends):
            rise = model.cumulative_hazard(self.interval_ends) - levels[..., -intervals:]
            total = total + np.log(-np.expm1(-rise)) @ self.interval_counts
        return np.asarray(total)

    def dispersion(self, model: Hazards, parameters: int) -> float:
        return 1.0

    def nonparametric(self) -> Nonparametric:
        """Kaplan–Meier; with intervals, Turnbull's estimate, whose mass is put at the intervals' ends."""
        ages, failures = self.failure_ages
        others = self.running.count_from(ages) - self.entered.count_from(ages)

        def at_risk(failures: Array) -> Array:
            return np.asarray(np.maximum(np.cumsum(failures[::-1])[::-1] + others, failures))

        def failed_share(failures: Array, watched: Array) -> Array:
            return np.asarray(1 - np.cumprod(1 - divide(failures, watched)))

        if len(self.interval_ends):
            size = len(ages)
            first = np.searchsorted(ages, self.interval_starts, side="right")
            past = np.searchsorted(ages, self.interval_ends, side="right")
            exact = np.bincount(np.searchsorted(ages, self.failed.ages), self.failed.counts, size)
            share = np.arange(1, size + 1) / (size + 1)
            for _ in range(int(np.clip(2e7 // len(first), 100, 3000))):
                edges = np.concatenate([[0], share])
                pull = divide(self.interval_counts, edges[past] - edges[first])
                reach = np.cumsum(np.bincount(first, pull, size + 1) - np.bincount(past, pull, size + 1))[:size]
                failures = exact + np.maximum(reach, 0) * np.diff(edges)
                share, before = failed_share(failures, at_risk(failures)), share
                if np.abs(share - before).max() < 1e-8 * share[-1]:
                    break
        is_step = not len(self.interval_ends)
        starts = None if is_step else self._innermost_starts(ages)
        watched = at_risk(failures)
        return Nonparametric(ages, failed_share(failures, watched), failures, watched, is_step, self.oldest, starts)

    def _innermost_starts(self, ages: Array) -> Array:
        """Turnbull's mass lies at an exact failure, or else after the last age before it that any row names."""
        named = np.unique(joined(0, ages, self.interval_starts, self.running.ages))
        return np.where(np.isin(ages, self.failed.ages), ages, named[np.searchsorted(named, ages) - 1])
