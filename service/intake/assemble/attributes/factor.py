"""An attribute that is searched, and units as the columns of a request."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.drivers import UnitColumns
from service.core.numerics.arrays import Array
from service.intake.assemble.attributes.columns import Place
from service.intake.assemble.attributes.levels import Levels


@dataclass(frozen=True, eq=False)
class Factor:
    places: list[Place]
    levels: Levels  # of the build records, or of the sales
    claims: Array  # each claim's level

    @property
    def name(self) -> str:
        return self.places[0].title


def like_rows(labels: list[pd.Series], factors: list[Factor]) -> Array:
    """A number for each row, from 0 in order of appearance, which rows with the same labels and levels share."""
    keys, size = np.zeros(len(labels[0]), dtype=np.int64), 1
    for codes in [*(pd.factorize(each)[0] for each in labels), *(each.levels.codes + 1 for each in factors)]:
        count = int(codes.max(initial=0)) + 1
        if size * count > 2**62:
            keys, size = pd.factorize(keys)[0], len(keys)
        keys, size = keys * count + codes, size * count
    return np.asarray(pd.factorize(keys)[0])


def unit_columns(rows: pd.DataFrame, factors: list[Factor]) -> UnitColumns:
    """Like rows are added up."""
    keys = like_rows([rows["product"], rows["period"]], factors)
    units = np.bincount(keys, rows["units"].to_numpy())
    examples = np.zeros(len(units), dtype=np.int64)  # one row of each kind
    examples[keys] = np.arange(len(keys))
    examples = examples[units > 0]
    # It is sound as it is made, and checking ten million names would take as long as reading them.
    return UnitColumns.model_construct(
        product=rows["product"].to_numpy()[examples].tolist(),
        period=rows["period"].to_numpy()[examples].tolist(),
        units=units[units > 0].clip(max=10**15).astype(np.int64).tolist(),
        factors={each.name: each.levels.texts(each.levels.codes[examples], None).tolist() for each in factors},
    )
