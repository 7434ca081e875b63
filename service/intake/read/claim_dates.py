"""A claim's other dates, and whether it is still open. A bad one is set aside, and its claim still counts."""

import numpy as np
import pandas as pd

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells.dates import end_of
from service.intake.read.meanings import RowMeanings
from service.intake.read.table import TableReader
from service.intake.roles import CLAIM_DATE_ROLES


def read_claim_dates(
    table: TableReader, periods: Array, shipped: Array, meanings: RowMeanings, notices: Notices
) -> dict[str, Array]:
    found, is_blank = {}, {}
    for role in (each for each in CLAIM_DATE_ROLES if each in table.roles):
        column = table.dates(index := table.roles[role])
        read = table.labels(column.distinct, index)
        labels = column.spread([label or "" for label in read])
        is_bad = column.spread([label is None for label in read], bool)
        is_blank[role] = (labels == "") & ~is_bad
        is_bad |= _last_days(labels) < _last_days(shipped if role == "in_service" else periods)
        if (unused := is_bad & table.live).any():
            message = (
                f"{table.source.title(index)!r} cannot be read, or is before the "
                f"{'shipment' if role == 'in_service' else 'return'}, on {plural(unused.sum(), 'claim')}: it is not "
                f"used there. The first is at {table.source.place(int(unused.argmax()), index)}."
            )
            notices.add(Warn.CLAIM_DATES_NOT_READ, message)
        found[role] = np.where(is_bad, "", labels)
    is_open = meanings.open
    if "settled" in found:
        has_status = any(table.columns[index].role == "status" for index in meanings.by_column)
        is_open = is_blank["settled"] & (is_open | (not has_status))
    if table.wanted.needs.costs and is_open.any():
        found["open"] = np.where(is_open, np.array(True, dtype=object), "")
    return found


def _last_days(labels: Array) -> Array:
    """NaN where there is no date."""
    places, distinct = pd.factorize(labels)
    return np.asarray(np.array([end_of(label) or np.nan for label in distinct])[places])
