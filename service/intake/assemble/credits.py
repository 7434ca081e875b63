"""Credit notes and negative quantities, which take units off the latest earlier shipments."""

from collections import Counter

import numpy as np
import pandas as pd

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.periods import Resolution, parse_period
from service.intake.assemble.joining import Frames, drop_rows
from service.intake.assemble.revenue import less_credits
from service.intake.cells.dates import end_of
from service.intake.read.pieces import Piece
from service.intake.wanted import factor_columns


def apply_credits(frames: Frames, pieces: list[Piece], resolution: Resolution, notices: Notices) -> None:
    """A cohort keeps as many units as have come back from it, since those were surely sold."""
    shipments = frames.get("shipments")
    if shipments is None or not (shipments["units"] < 0).any():
        return
    labels = [name for name in ("product", "customer", "process") if name in shipments]
    labels = [name for name in labels if name == "product" or name in frames.get("returns", ())]
    factors = factor_columns(list(shipments))
    labels += factors
    goods = [place for place, name in enumerate(labels) if name in ("product", *factors)]
    cohorts = _cohorts(shipments, "period", labels, resolution)
    spare = Counter[tuple[object, ...]]()
    for cohort, units in zip(cohorts, shipments["units"].clip(lower=0).tolist(), strict=True):
        spare[cohort] += units
    for events in (frames[name] for name in ("returns", "removals") if "shipped" in frames.get(name, ())):
        if all(name in events for name in labels):
            for cohort, count in zip(_cohorts(events, "shipped", labels, resolution), events["count"], strict=True):
                spare[cohort] -= count

    ends = {label: end_of(label) for label in shipments["period"].unique()}
    given, days = shipments["units"].tolist(), shipments["period"].map(ends).to_numpy()
    units, stacks = list(given), dict[object, list[int]]()
    takings: list[tuple[int, int, float]] = []
    for row in np.lexsort([shipments["units"].to_numpy() < 0, days]).tolist():
        earlier = stacks.setdefault(tuple(cohorts[row][place] for place in goods), [])
        if given[row] > 0:
            earlier.append(row)
        while units[row] < 0 and earlier:
            sale = earlier[-1]
            taken = max(min(-units[row], units[sale], spare[cohorts[sale]]), 0)
            units[sale], units[row], spare[cohorts[sale]] = (
                units[sale] - taken,
                units[row] + taken,
                spare[cohorts[sale]] - taken,
            )
            takings.append((row, sale, taken))
            if units[row] < 0:
                earlier.pop()

    shipments = less_credits(shipments, takings)
    before, after = shipments["units"], pd.Series(units, shipments.index)
    if unmatched := -after[after < 0].sum():
        first = shipments[after < 0].iloc[0]
        place = pieces[first["table"]].table.source.place(first["row"])
        message = (
            f"Credits for {plural(unmatched, 'unit')} have no earlier shipment, and are left out. The first is at "
            f"{place}."
        )
        notices.add(Warn.CREDITS_UNMATCHED, message)
    kept = drop_rows(shipments.assign(units=after), (after == before) & (before < 0), pieces, "nothing_to_credit")
    frames["shipments"] = kept[kept["units"] > 0]


def _cohorts(frame: pd.DataFrame, dates: str, labels: list[str], resolution: Resolution) -> list[tuple[object, ...]]:
    numbers = {
        text: period and period.span(resolution)[1] for text in frame[dates].unique() for period in [parse_period(text)]
    }
    return list(zip(*(frame[name].tolist() for name in labels), frame[dates].map(numbers).tolist(), strict=True))
