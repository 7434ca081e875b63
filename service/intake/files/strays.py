"""Lone cells far from a sheet's table. A sheet is laid out in full, so one of them could take all memory."""

import numpy as np

from service.core.numerics.arrays import Array
from service.intake.files.grid import check_size, column_letter

MOST_STRAYS = 10
ROW_GAP, COLUMN_GAP = 1000, 100


def find_strays(rows: Array, columns: Array, location: str) -> dict[int, str]:
    """Of the filled cells at these places, the strays' indices and addresses. Refuses if the rest is too large."""
    below, beside = _beyond_gap(rows, ROW_GAP), _beyond_gap(columns, COLUMN_GAP)
    table = columns[~below & ~beside]
    is_list = len(table) > 1 and table.min() == table.max()
    kept, strays = np.ones(len(rows), bool), {}
    for i in np.flatnonzero(below | beside).tolist():
        has_neighbour = np.sum((abs(rows - rows[i]) <= 1) & (abs(columns - columns[i]) <= 1)) > 1
        is_in_row = np.sum((rows == rows[i]) & ~beside) > 1 or (is_list and columns[i] == table[0])
        if not has_neighbour and (beside[i] or not is_in_row):
            kept[i], strays[i] = False, f"{column_letter(int(columns[i]))}{rows[i] + 1}"
    check_size(int(rows[kept].max(initial=-1)) + 1, int(columns[kept].max(initial=-1)) + 1, location)
    return strays


def _beyond_gap(places: Array, gap: int) -> Array:
    last = np.sort(np.append(places, -1))[-MOST_STRAYS - 1 :]
    edges = last[:-1][np.diff(last) > gap]
    return places > edges[0] if len(edges) else np.zeros(len(places), bool)
