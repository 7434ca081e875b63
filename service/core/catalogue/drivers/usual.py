"""The usual rate in each cell: by product and age, and by month, so that a bad month blames no lot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.core.catalogue.drivers.study import BAND_STARTS, Study, Suspect
from service.core.numerics.arrays import Array

SWEEPS = 3
# The claims that it takes to move each effect half way from 1.
OF_A_BAND, OF_A_LINE, OF_A_PRODUCT = 1.0, 2.0, 2.0
OF_A_LINES_BAND, OF_A_PRODUCTS_BAND, OF_A_LINES_MONTH, OF_A_PRODUCTS_MONTH = 10.0, 20.0, 30.0, 20.0


@dataclass(frozen=True)
class UsualRates:
    study: Study

    @cached_property
    def _effects(self) -> list[tuple[Array, float]]:
        cells, product = self.study.cells, self.study.cell_product
        line, bands, months = self.study.lines[product], len(BAND_STARTS), int(cells.months_ago.max()) + 1
        return [
            (cells.band, OF_A_BAND),
            (line, OF_A_LINE),
            (product, OF_A_PRODUCT),
            (line * bands + cells.band, OF_A_LINES_BAND),
            (product * bands + cells.band, OF_A_PRODUCTS_BAND),
            (line * months + cells.months_ago, OF_A_LINES_MONTH),
            (product * months + cells.months_ago, OF_A_PRODUCTS_MONTH),
        ]

    def apart_from(self, suspects: Sequence[Suspect]) -> Array:
        """By cell: the claims to expect of one unit, as the other units show it."""
        study, cells = self.study, self.study.cells
        is_kept = study.claims.cell >= 0
        for suspect in suspects:
            is_kept = is_kept & ~suspect.claims(study)
        places, counts = study.claims.cell[is_kept], study.claims.count[is_kept]
        units = (study.cohort_units * share_apart_from(study, suspects))[cells.cohort]
        units = np.maximum(units, 1e-9)
        fitted = cells.time * units * (counts.sum() + 0.5) / (cells.time @ units)
        sizes = [int(groups.max()) + 1 for groups, _ in self._effects]
        seen = [
            np.bincount(groups[places], counts, size) for (groups, _), size in zip(self._effects, sizes, strict=True)
        ]
        effects = [np.ones(size) for size in sizes]
        for _ in range(SWEEPS):
            for i, (groups, weight) in enumerate(self._effects):
                expected = np.bincount(groups, fitted, sizes[i]) / effects[i]
                effect = (seen[i] + weight) / (expected + weight)
                fitted *= (effect / effects[i])[groups]
                effects[i] = effect
        return np.asarray(fitted / units)


def share_apart_from(study: Study, suspects: Sequence[Suspect]) -> Array:
    """By cohort. Two tables of units are taken to be independent within it."""
    left = np.ones(len(study.cohort_units))
    populations = {id(each.population): each.population for each in study.factors}
    for population in populations.values():
        own = [each.rows(study) for each in suspects if study.factors[each.factor].population is population]
        if own:
            left *= 1 - study.share_of_cohorts(population, np.unique(np.concatenate(own)))
    return left
