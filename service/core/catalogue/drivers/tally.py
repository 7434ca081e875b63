"""Claims and expected claims by level, with the units of drivers already found in strata of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.core.catalogue.drivers.comparison import Comparison
from service.core.catalogue.drivers.study import Factor, Study, Suspect
from service.core.catalogue.drivers.usual import share_apart_from
from service.core.numerics.arrays import Array

LEAST_LEAD = 0.75  # months


@dataclass(frozen=True)
class Tally:
    """Of one factor. A stratum is a product's units inside the found drivers, or those outside them."""

    study: Study
    factor: Factor
    usual: Array  # by cell, for one unit
    found: Sequence[Suspect]

    @cached_property
    def _apart(self) -> tuple[list[Suspect], list[Suspect]]:
        """The found drivers of its own table; and those of the other, whose units can only be left out."""
        own = [each for each in self.found if self.study.factors[each.factor].population is self.factor.population]
        return own, [each for each in self.found if each not in own]

    def _expected_rows(self, cells: Array) -> Array:
        population = self.factor.population
        by_cohort = self.study.by_cohort(self.usual * cells) * share_apart_from(self.study, self._apart[1])
        return np.asarray(population.units * (population.flow @ by_cohort)[population.slot])

    @cached_property
    def expected_rows(self) -> Array:
        return self._expected_rows(self.study.cells.is_compared)

    @cached_property
    def counts(self) -> Array:
        counts = self.study.compared_counts
        for suspect in self._apart[1]:
            counts = counts * ~suspect.claims(self.study)
        return counts

    @cached_property
    def _inside(self) -> tuple[Array, Array]:
        rows = np.zeros(len(self.factor.of_rows), dtype=bool)
        claims = np.zeros(len(self.factor.of_claims), dtype=bool)
        for suspect in self._apart[0]:
            rows[suspect.rows(self.study)] = True
            claims |= suspect.claims(self.study)
        return rows, claims

    @cached_property
    def by_pair(self) -> tuple[Array, Array]:
        """The claims and the expected ones: two entries for each pair of a level and a product."""
        pairs, (rows, claims) = self.factor.pairs, self._inside
        size = 2 * len(pairs.level)
        seen = np.bincount(2 * pairs.of_claims + claims, self.counts, size + 2)[:size]
        return seen, np.bincount(2 * pairs.of_rows + rows, self.expected_rows, size + 2)[:size]

    @cached_property
    def levels(self) -> Array:
        return np.repeat(self.factor.pairs.level, 2)

    @cached_property
    def products(self) -> Array:
        return np.repeat(self.factor.pairs.product, 2)

    @cached_property
    def comparison(self) -> Comparison:
        """Of every entry of `by_pair` with the rest of its stratum."""
        seen, expected = self.by_pair
        strata = 2 * self.products + np.arange(len(seen)) % 2
        return Comparison.of(seen, expected, np.bincount(strata, seen)[strata], np.bincount(strata, expected)[strata])

    def lead(self, suspect: Suspect) -> float:
        """How many times the others' claims it could show with no fault.

        Its units may be in service sooner, and a customer may be the only one whose claims always say who it is.
        """
        cells, rows = self.study.cells, suspect.rows(self.study)
        is_of_sales = self.factor.population.is_of_sales
        months = self.study.shelf_months if is_of_sales else self._shipped_sooner(suspect)
        lead = 1 / suspect.matched_share(self.study) if is_of_sales else 1.0
        if months < LEAST_LEAD:
            return lead
        earlier = self._expected_rows(cells.is_compared & (cells.months_left >= months - 1e-6))[rows].sum()
        return lead * max(float(self.expected_rows[rows].sum() / max(earlier, 1e-9)), 1.0)

    def _shipped_sooner(self, suspect: Suspect) -> float:
        """In months after building, than the other units of its products, as their claims show it."""
        claims, is_own = self.study.claims, suspect.claims(self.study)
        counts, waits = claims.count * ~np.isnan(claims.wait), np.nan_to_num(claims.wait)
        own = counts * is_own
        others = counts * ~is_own * np.isin(claims.product, claims.product[is_own])
        if not own.any() or not others.any():
            return 0.0
        return float(np.average(waits, weights=others) - np.average(waits, weights=own))

    def within_batches(self, suspect: Suspect) -> Comparison:
        """With only the units of the same product and month."""
        population, pairs = self.factor.population, self.factor.pairs
        rows_inside, claims_inside = self._inside
        size = int(population.slot_batch.max()) + 1
        claim_batch = population.slot_batch[population.claim_slot]
        row_batch = population.slot_batch[population.slot]
        counts = self.counts * (population.claim_slot >= 0) * (pairs.of_claims < len(pairs.level)) * ~claims_inside
        expected = self.expected_rows * (self.factor.of_rows >= 0) * ~rows_inside
        rows = suspect.rows(self.study)
        return Comparison.of(
            np.bincount(claim_batch, counts * suspect.claims(self.study), size),
            np.bincount(row_batch[rows], expected[rows], size),
            np.bincount(claim_batch, counts, size),
            np.bincount(row_batch, expected, size),
        )
