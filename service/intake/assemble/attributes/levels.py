"""An attribute's levels. Each distinct cell is read once, and rows are only ever numbers."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.drivers import LEAST_UNITS_A_LEVEL, MOST_LEVELS
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.assemble.attributes.columns import Place
from service.intake.cells.cell import DASHES, Cell, as_text, is_blank, is_error

UNKNOWN = -1
_LONGEST = 200


@dataclass(frozen=True)
class Levels:
    names: list[str]
    codes: Array  # by row: the place in `names`, or UNKNOWN

    @classmethod
    def of(cls, places: list[Place], rows: pd.DataFrame) -> "Levels":
        """Spellings that differ only in case or spacing are one level, under the commonest."""
        tables, lines = rows["table"].to_numpy(), rows["row"].to_numpy()
        codes, texts = np.full(len(rows), UNKNOWN, dtype=np.int32), list[str]()
        for place in places:
            column, own = place.table.source.column(place.profile.index), tables == place.piece
            np.copyto(codes, column.places.take(lines, mode="clip") + len(texts), where=own)
            texts += map(_text, column.distinct)
        counts = Counter[str]()
        for text, count in zip(texts, np.bincount(codes + 1, minlength=len(texts) + 1)[1:].tolist(), strict=True):
            if text and count:
                counts[text] += count
        commonest: dict[str, str] = {}
        for text in sorted(counts, key=lambda text: (-counts[text], text)):
            commonest.setdefault(_key(text), text)
        numbers = {key: i for i, key in enumerate(commonest)}
        return cls(list(commonest.values()), pick([numbers.get(_key(text), UNKNOWN) for text in texts], codes))

    def texts(self, codes: Array, unknown: str | None) -> Array:
        return np.asarray(np.array([*self.names, unknown], dtype=object)[codes])

    def codes_among(self, other: "Levels") -> Array:
        """Its rows as the other's levels. A spreadsheet may have taken one side's leading zeros."""
        exact = {_key(name): i for i, name in enumerate(other.names)}
        sharing = Counter(key.lstrip("0") for key in exact)
        bare = {key.lstrip("0"): i for key, i in exact.items() if sharing[key.lstrip("0")] == 1}
        return pick([exact.get(key, bare.get(key.lstrip("0"), UNKNOWN)) for key in map(_key, self.names)], self.codes)


def pick(codes: list[int] | Array, places: Array) -> Array:
    """UNKNOWN where the place is."""
    return np.asarray(np.append(codes, UNKNOWN).astype(np.int32)[places])


def searchable_levels(places: list[Place], rows: pd.DataFrame, notices: Notices) -> Levels | None:
    """None for a column that is no factor. One with a single value needs no remark."""
    count = max(len(each.table.source.column(each.profile.index).distinct) for each in places)
    units = rows["units"].clip(lower=0).to_numpy()
    if count <= 5 * MOST_LEVELS:  # no joining of spellings would save more, and they take long to read
        levels = Levels.of(places, rows)
        count, units = len(levels.names), units[levels.codes != UNKNOWN]
        if count < 2:
            return None
        if count <= MOST_LEVELS and units.sum() >= LEAST_UNITS_A_LEVEL * count:
            return levels
    if units.sum() < LEAST_UNITS_A_LEVEL * count:
        remark_on_column(places[0], "has a value for nearly every unit", notices)
    else:
        remark_on_column(places[0], f"has {count:,} values, and the limit is {MOST_LEVELS:,}", notices)
    return None


def remark_on_column(place: Place, why: str, notices: Notices) -> None:
    message = f"In {place.table.name}, {place.title!r} {why}, so it is not searched for drivers."
    notices.add(Warn.FACTOR_NOT_SEARCHED, message)


def _text(cell: Cell) -> str:
    return "" if is_blank(cell) or cell in DASHES or is_error(cell) else " ".join(as_text(cell).split())[:_LONGEST]


def _key(text: str) -> str:
    return text.replace(" ", "").casefold()
