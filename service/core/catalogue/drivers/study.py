"""A catalogue's units and claims with their attributes, as flat arrays.

Cohorts (a product's shipping periods) and cells (a cohort in one period) are numbered across all products.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide

UNKNOWN = -1
BAND_STARTS = np.array(
    [0, 0.1, 0.3, 0.9, 1.9, 2.9, 3.9, 5.9, 7.9, 9.9, 13, 16, 20, 25, 31, 38, 48, 60, 84, 120]
)  # months
NEARLY_ALL = 0.7
LEAST_COVERED = 0.75  # with less of a cohort under cover, a level may differ in its cover alone


def place_among(keys: Array, wanted: Array) -> Array:
    """In ascending keys; UNKNOWN where it is not there."""
    places = np.searchsorted(keys, wanted)
    return np.where((np.append(keys, UNKNOWN)[places] == wanted) & (wanted != UNKNOWN), places, UNKNOWN)


@dataclass(frozen=True)
class Cells:
    """Those in which units were watched."""

    cohort: Array
    period: Array  # as its fleet numbers it
    lag: Array
    months_ago: Array
    band: Array  # of age
    time: Array  # for one unit of the cohort
    is_compared: Array
    months_left: Array  # to its cohort's last compared cell

    @classmethod
    def of(cls, fleet: Fleet, first_cohort: int) -> "Cells":
        cohort, period = np.nonzero(fleet.unit_periods > 0)
        lag = period - fleet.shipped_at[cohort]
        is_compared = fleet.fitted_cells[cohort, period]
        if fleet.cover_ends:
            expired = fleet.cover_ends.expired.cumsum(1)[cohort, period]
            is_compared = is_compared & (expired <= (1 - LEAST_COVERED) * fleet.units[cohort])
        oldest = np.zeros(len(fleet.units), dtype=int)
        np.maximum.at(oldest, cohort, lag * is_compared)
        return cls(
            cohort=first_cohort + cohort,
            period=period,
            lag=lag,
            months_ago=((fleet.periods - 1 - period) * fleet.period_months + 1e-6).astype(int),
            band=np.searchsorted(BAND_STARTS, lag * fleet.period_months, side="right") - 1,
            time=fleet.unit_periods[cohort, period] / fleet.units[cohort],
            is_compared=is_compared,
            months_left=(oldest[cohort] - lag) * fleet.period_months,
        )

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        return cls(**{name: np.concatenate([getattr(each, name) for each in parts]) for name in vars(parts[0])})

    def holding(self, fleets: Sequence[Fleet], products: Array, shipped: Array, periods: Array) -> Array:
        """Each claim's cell. One that names no cohort's period goes to the nearest before it, or else the first."""
        span = 2**24  # past any period's number
        cohorts = np.concatenate([i * span + each.start.number + each.shipped_at for i, each in enumerate(fleets)])
        first = np.searchsorted(cohorts, products * span)
        cohort = np.maximum(np.searchsorted(cohorts, products * span + shipped, side="right") - 1, first)
        first_lags = np.array([each.rules.first_lag for each in fleets])[products]
        lags = np.maximum(periods - cohorts[cohort] % span, first_lags)
        return place_among(self.cohort * span + self.lag, np.where(shipped < 0, UNKNOWN, cohort * span + lags))


@dataclass(frozen=True)
class Claims:
    product: Array
    cell: Array  # UNKNOWN where its cohort is
    count: Array
    wait: Array  # in months from building to shipping; NaN where unknown


@dataclass(frozen=True)
class Population:
    """One table of units. A slot holds a product's rows of one date."""

    slot: Array  # by row
    units: Array  # by row
    slot_product: Array
    slot_batch: Array  # the same for a product's slots of one month
    flow: csr_array  # (slots, cohorts): the shares of a slot's units that each cohort shipped
    claim_slot: Array
    is_of_sales: bool


@dataclass(frozen=True)
class Pairs:
    """The levels of one factor, each within each product that has it."""

    level: Array
    product: Array
    of_rows: Array  # one past the last pair where the level is unknown
    of_claims: Array


@dataclass(frozen=True, eq=False)
class Factor:
    population: Population
    levels: int
    of_rows: Array  # UNKNOWN, or the level's number
    of_claims: Array
    claim_products: Array
    products: int

    def records_outcome(self, counts: Array) -> bool:
        """As a column such as `Reworked` does: a level whose units nearly all came back, whenever they were made."""
        population = self.population
        claims = np.bincount(self.of_claims + 1, counts, self.levels + 1)[1:]
        units = np.bincount(self.of_rows + 1, population.units, self.levels + 1)[1:]
        slots = np.unique(population.claim_slot[counts > 0])
        for level in np.flatnonzero((claims >= NEARLY_ALL * units) & (claims >= 0.05 * counts.sum())).tolist():
            if np.isin(slots, population.slot[self.of_rows == level]).mean() > 0.25:
                return True
        return False

    @cached_property
    def pairs(self) -> Pairs:
        row_products = self.population.slot_product[self.population.slot]
        keys = (self.of_rows.astype(np.int64) + 1) * self.products + row_products
        claim_keys = (self.of_claims.astype(np.int64) + 1) * self.products + self.claim_products
        size = (self.levels + 1) * self.products
        is_small = size <= 4 * len(keys) + 10**6
        present = np.flatnonzero(np.bincount(keys, minlength=size)) if is_small else np.unique(keys)
        present = present[present >= self.products]

        def places(wanted: Array) -> Array:
            if is_small:
                table = np.full(size, len(present), dtype=np.int32)
                table[present] = np.arange(len(present))
                return np.asarray(table[wanted])
            found = place_among(present, wanted)
            return np.where(found == UNKNOWN, len(present), found).astype(np.int32)

        return Pairs(present // self.products - 1, present % self.products, places(keys), places(claim_keys))


@dataclass(frozen=True)
class Study:
    lines: Array  # by product
    cohort_product: Array
    cohort_units: Array
    cells: Cells
    claims: Claims
    factors: Sequence[Factor]
    dispersion: float
    shelf_months: float  # how much later than others some customers' units may enter service

    @cached_property
    def cell_product(self) -> Array:
        return np.asarray(self.cohort_product[self.cells.cohort])

    @cached_property
    def compared_counts(self) -> Array:
        """By claim: none where it is in no compared cell."""
        return np.asarray(self.claims.count * np.append(self.cells.is_compared, False)[self.claims.cell])

    def by_cohort(self, by_cell: Array) -> Array:
        return np.bincount(self.cells.cohort, by_cell, len(self.cohort_units))

    def share_of_cohorts(self, population: Population, rows: Array) -> Array:
        """That some rows make up."""
        by_slot = np.bincount(population.slot[rows], population.units[rows], len(population.slot_product))
        return np.asarray(np.minimum(divide(by_slot @ population.flow, self.cohort_units), 1))


@dataclass(frozen=True, eq=False)
class Suspect:
    """One level of one factor, in some products."""

    factor: int
    level: int
    products: Array  # a flag for each

    def rows(self, study: Study) -> Array:
        factor = study.factors[self.factor]
        rows = np.flatnonzero(factor.of_rows == self.level)
        return np.asarray(rows[self.products[factor.population.slot_product[factor.population.slot[rows]]]])

    def claims(self, study: Study) -> Array:
        """A flag for each."""
        return np.asarray((study.factors[self.factor].of_claims == self.level) & self.products[study.claims.product])

    def matched_share(self, study: Study) -> float:
        """Of its products' claims on units that the table has: those whose level is known, as by a serial number."""
        factor, claims = study.factors[self.factor], study.claims
        listed = study.share_of_cohorts(factor.population, np.flatnonzero(factor.of_rows != UNKNOWN))
        counts = claims.count * (claims.cell != UNKNOWN) * self.products[claims.product]
        due = counts @ listed[study.cells.cohort[claims.cell]]
        return float(np.clip(divide(counts @ (factor.of_claims != UNKNOWN), due, 1), 0.05, 1))
