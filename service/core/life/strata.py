"""Evidence in rows that each have their own conditions, and so their own length of life."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from service.core.life.coordinates import Coordinates
from service.core.life.evidence import Evidence
from service.core.life.model import Hazards, LifeModel
from service.core.life.observations import Counted
from service.core.numerics.arrays import Array, distinct_rows

_BINS = 24
_MOST_CONDENSED_GROUPS = 100


@dataclass(frozen=True)
class Stretched(Coordinates):
    """The log of the age at which the cumulative hazard is `level`, then the steepness and any step.

    Factors add to the first coordinate and leave the others alone.
    """

    level: float = 1.0

    def values(self, points: Array) -> Array:
        values, family = np.array(points[..., : self.structure.size]), self.structure.distributions[0]
        steepness = [points[..., j] for j in range(1, family.size)]
        for j, value in enumerate(family.through(np.exp(points[..., 0]), np.array(self.level), *steepness)):
            values[..., j] = value
        return values

    def at(self, lives: Array, shared: Array) -> LifeModel:
        return self.model(np.concatenate([lives[..., None], shared], -1))


class Strata(Protocol):
    @property
    def design(self) -> Array:
        """(rows, terms): each row's conditions."""

    @property
    def cost(self) -> int: ...

    def terms(self, coordinates: Stretched, lives: Array, shared: Array) -> Array:
        """Each row's log-likelihood. `lives` is (models, rows), and `shared` has the models' other coordinates."""

    def dispersion(self, coordinates: Stretched, lives: Array, shared: Array) -> float: ...


@dataclass(frozen=True)
class UnitStrata:
    """Life data: exact failures, then ages survived (an entry counts negatively), then intervals."""

    design: Array
    ages: Array  # of an interval, its start
    counts: Array
    exact: int
    interval_ends: Array

    @classmethod
    def of(cls, design: Array, time: Array, failed: Array, count: Array, after: Array, entry: Array) -> "UnitStrata":
        between = failed & (after < time)
        kinds = [np.flatnonzero(each) for each in (failed & ~between, ~failed & (time > 0), entry > 0, between)]
        exact, running, entered, intervals = kinds
        return cls(
            design[np.concatenate(kinds)],
            np.r_[time[exact], time[running], entry[entered], after[intervals]],
            np.r_[count[exact], count[running], -count[entered], count[intervals]],
            len(exact),
            time[intervals],
        )

    @property
    def cost(self) -> int:
        return len(self.ages)

    def condensed(self) -> "UnitStrata":
        """Where conditions are few, the ages under each are merged into narrow bins."""
        plain = len(self.ages) - len(self.interval_ends)
        keys = self.design[:plain] @ np.exp(np.sqrt(np.arange(self.design.shape[1]) / np.pi))
        if plain <= 8 * _BINS or len(distinct := np.unique(keys)) > _MOST_CONDENSED_GROUPS:
            return self
        is_exact, counts, rows, pieces, signs = np.arange(plain) < self.exact, self.counts[:plain], [], [], []
        for kind, sign in ((is_exact, 1), (~is_exact & (counts > 0), 1), (counts < 0, -1)):
            for own in filter(len, (np.flatnonzero(kind & (keys == key)) for key in distinct)):
                if np.ptp(self.design[own], axis=0).any():  # two conditions share a key
                    return self
                pieces.append(Counted.of(self.ages[own], sign * counts[own]).condensed(bins=_BINS))
                rows.append(np.full(len(pieces[-1].ages), own[0]))
                signs.append(sign)
        kept = np.concatenate([*rows, np.arange(plain, len(self.ages))])
        return UnitStrata(
            self.design[kept],
            np.concatenate([*(each.ages for each in pieces), self.ages[plain:]]),
            np.concatenate([*(s * each.counts for s, each in zip(signs, pieces, strict=True)), self.counts[plain:]]),
            int((kept < self.exact).sum()),
            self.interval_ends,
        )

    def merged(self) -> "UnitStrata":
        """Survivors with the same conditions and age become one row, which changes nothing."""
        first, past = self.exact, len(self.ages) - len(self.interval_ends)
        if first == past:
            return self
        rows, owners = distinct_rows(np.column_stack([self.ages[first:past], self.design[first:past]]))
        return UnitStrata(
            np.vstack([self.design[:first], rows[:, 1:], self.design[past:]]),
            np.r_[self.ages[:first], rows[:, 0], self.ages[past:]],
            np.r_[self.counts[:first], np.bincount(owners, self.counts[first:past]), self.counts[past:]],
            self.exact,
            self.interval_ends,
        )

    def coarsened(self, lives: Array, steepness: float) -> "UnitStrata":
        """Survivors alike in conditions and in hazard become one row. Near this fit, their hazard is off by 0.1%."""
        merged = slice(self.exact, len(self.ages) - len(self.interval_ends))
        logs, design, counts = np.log(self.ages[merged]), self.design[merged], self.counts[merged]
        cells = np.column_stack([(logs - lives[merged]) * max(steepness, 1) / 0.15, design / 0.25, np.sign(counts)])
        _, owners = distinct_rows(cells.round())
        totals = np.bincount(owners, counts)
        means = np.column_stack([np.bincount(owners, counts * each) / totals for each in (logs, *design.T)])

        def spliced(whole: Array, middle: Array) -> Array:
            return np.concatenate([whole[: merged.start], middle, whole[merged.stop :]])

        return UnitStrata(
            spliced(self.design, means[:, 1:]),
            spliced(self.ages, np.exp(means[:, 0])),
            spliced(self.counts, totals),
            self.exact,
            self.interval_ends,
        )

    def terms(self, coordinates: Stretched, lives: Array, shared: Array) -> Array:
        model, speeds = coordinates.at(np.zeros(len(shared)), shared), np.exp(-lives)
        ages = self.ages * speeds
        terms = -model.cumulative_hazard(ages)
        if self.exact:
            terms[:, : self.exact] += model.log_hazard(ages[:, : self.exact]) - lives[:, : self.exact]
        if last := len(self.interval_ends):
            rise = model.cumulative_hazard(self.interval_ends * speeds[:, -last:]) + terms[:, -last:]
            terms[:, -last:] += np.log(-np.expm1(-rise))
        return np.asarray(terms * self.counts)

    def dispersion(self, coordinates: Stretched, lives: Array, shared: Array) -> float:
        return 1.0


@dataclass(frozen=True)
class Stack:
    """Fleets that are evaluated together."""

    places: list[int]
    terms: Callable[[Hazards], Array]  # a model for each fleet, to the log-likelihood by fleet and lag


@dataclass(frozen=True)
class FleetStrata:
    """Field data: a fleet in each row."""

    design: Array
    fleets: list[Evidence]
    stacks: Sequence[Stack] = ()

    @property
    def cost(self) -> int:
        return sum(each.cost for each in self.fleets)

    def terms(self, coordinates: Stretched, lives: Array, shared: Array) -> Array:
        terms = np.empty(lives.shape)
        for stack in self.stacks:
            places = stack.places
            each_shared = np.repeat(shared[:, None], len(places), 1)
            terms[:, places] = stack.terms(coordinates.at(lives[:, places], each_shared)).sum(-1)
        stacked = {i for stack in self.stacks for i in stack.places}
        for i, each in enumerate(self.fleets):
            if i not in stacked:
                terms[:, i] = each.log_likelihood(coordinates.at(lives[:, i], shared))
        return terms

    def dispersion(self, coordinates: Stretched, lives: Array, shared: Array) -> float:
        each = [fleet.dispersion(coordinates.at(lives[i], shared), 1) for i, fleet in enumerate(self.fleets)]
        return float(np.average(each, weights=[fleet.failures for fleet in self.fleets]))
