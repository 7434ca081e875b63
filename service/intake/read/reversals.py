"""Negative quantities in a list of returns."""

import numpy as np

from service.base.notices import Notices
from service.core.numerics.arrays import Array
from service.intake.read.table import TableReader


def net_returns(
    table: TableReader, column: int | None, counts: Array, periods: Array, shipped: Array, notices: Notices
) -> Array:
    """A ledger books every return with a minus. Elsewhere a minus undoes the latest like row that is not after it."""
    if (counts[table.live] <= 0).all():
        notices.add("layout_assumed", f"In {table.name}, every quantity has a minus, so each is taken without it.")
        return np.abs(counts)
    labels = [shipped, *(table.texts(table.find(role)) for role in ("product", "serial", "customer"))]
    labels += map(table.texts, table.factors.values())
    rows, is_reversed = np.flatnonzero(table.live & (counts != 0)), np.zeros(len(counts), dtype=bool)
    standing: dict[tuple[object, ...], list[int]] = {}
    for row in rows[np.lexsort([counts[rows] < 0, periods[rows].astype(str)])].tolist():
        alike = standing.setdefault((abs(counts[row]), *(each[row] for each in labels)), [])
        if counts[row] > 0:
            alike.append(row)
        elif alike:
            is_reversed[[row, alike.pop()]] = True
    table.skip("reversed", is_reversed)
    message = (
        "{} is below 0, and undoes no earlier row of that size. If it corrects a row, take it off that row and remove "
        "this one. If its units came back, write it without the minus."
    )
    table.reject(counts < 0, column, message)
    return np.abs(counts)
