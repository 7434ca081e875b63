"""Array types and small array helpers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TINY = 1e-300


def safe_log(values: Array) -> Array:
    """A logarithm that stays finite at zero, so that a zero weight times it is zero."""
    return np.log(np.maximum(values, TINY))


def divide(top: Array | float, bottom: Array, otherwise: float = 0.0) -> Array:
    """top ÷ bottom where bottom is positive."""
    out = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=float)
    return np.asarray(np.divide(top, bottom, out=out, where=bottom > 0))


def joined(*parts: Array | float) -> Array:
    """Numbers and vectors end to end, as `np.r_` gives them but several times as fast."""
    return np.concatenate(parts, axis=None)


def tally(values: Array, counts: Array) -> tuple[Array, Array]:
    """The distinct values in ascending order, and the sum of the counts of each."""
    if (counts == counts[:1]).all():  # their order is then of no account, and a plain sort is faster
        ordered, sums = np.sort(values), counts.astype(float)
    else:
        order = values.argsort()
        ordered, sums = values[order], counts[order].astype(float, copy=False)
    is_new = ordered[1:] != ordered[:-1]
    if is_new.all():
        return ordered, sums
    firsts = np.flatnonzero(joined(True, is_new))
    return ordered[firsts], np.add.reduceat(sums, firsts)


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The distinct rows in ascending order, and each row's place among them. `np.unique(axis=0)` is far slower."""
    order = np.lexsort(rows.T[::-1])
    ordered, is_new = rows[order], np.ones(len(rows), dtype=bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(1)
    places = np.empty(len(rows), dtype=np.intp)
    places[order] = is_new.cumsum() - 1
    return ordered[is_new], places


def weighted_quantiles(values: Array, weights: Array, shares: Array) -> Array:
    """Quantiles of ascending `values`; each is one of the values."""
    running = np.cumsum(weights)
    return np.asarray(values[np.minimum(np.searchsorted(running, shares * running[-1]), len(values) - 1)])


def thin(size: int, most: int) -> Array:
    """At most `most` evenly spread positions out of `size`, with the first and the last."""
    return np.arange(size) if size <= most else np.linspace(0, size - 1, most).round().astype(int)


def sum_by_period(series: Sequence[Array]) -> Array:
    """Of series that all end in the same period."""
    sums = np.zeros(max(map(len, series)))
    for each in series:
        sums[len(sums) - len(each) :] += each
    return sums
