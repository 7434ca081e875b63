"""The stock that covers returns while units are away for repair."""

import numpy as np

from service.core.numerics.arrays import Array
from service.core.numerics.streams import Stream, generator

MOST_STEPS = 16  # a period; a shorter turnaround is taken to be one step long


def spare_stock(counts: Array, turnaround: float, service_level: float) -> Array:
    """For each period that has a whole turnaround after its start, that quantile of the returns in it.

    `counts` is (paths, periods). Of a part of a period, each return falls inside with that chance.
    """
    periods = int(np.ceil(turnaround))
    running = np.pad(counts.cumsum(1), ((0, 0), (1, 0)))
    last = generator(Stream.SPARE_STOCK).binomial(counts[:, periods - 1 :].astype(np.int64), turnaround - periods + 1)
    demand = running[:, periods - 1 : -1] - running[:, :-periods] + last
    return np.asarray(np.quantile(demand, service_level, axis=0, method="inverted_cdf"))


def repair_pool(past: Array, counts: Array, turnaround: float, service_level: float) -> Array:
    """For each period of `counts`, that quantile of the most units away at any moment in it.

    `past` is (paths, periods) for a turnaround or more before them. Returns fall at random within their period. Over a
    step no longer than the turnaround, the units away go up and down like a bridge, whose peak has a known tail.
    """
    turnaround, random = max(turnaround, 1 / MOST_STEPS), generator(Stream.REPAIR_POOL)
    steps = int(np.ceil(1 / turnaround - 1e-9))
    moments = past.shape[1] + np.arange(counts.shape[1] * steps + 1) / steps
    arrived, repaired = _returns_by(np.hstack([past, counts]), [moments, moments - turnaround], random)
    ups, downs = np.diff(arrived).astype(float), np.diff(repaired).astype(float)  # squares overflow integers
    net, spread = ups - downs, 2 * (ups + downs + 1) * random.exponential(size=ups.shape)
    peaks = (arrived - repaired)[:, :-1] + np.minimum(np.floor((net + np.sqrt(net * net + spread)) / 2), ups)
    most = peaks.reshape(len(counts), -1, steps).max(2)
    return np.asarray(np.quantile(most, service_level, axis=0, method="inverted_cdf"))


def _returns_by(counts: Array, moments: list[Array], random: np.random.Generator) -> list[Array]:
    """Each path's running count at each list of moments, which are in periods from the first one's start."""
    whole, parts = np.divmod(np.round(moments, 9), 1)
    cuts, places = np.unique(parts.round(9), return_inverse=True)
    left = np.pad(counts, ((0, 0), (0, 1))).astype(np.int64)
    running, last = [left.cumsum(1) - left], 0.0
    for cut in cuts.tolist():
        taken = random.binomial(left, (cut - last) / (1 - last))
        running.append(running[-1] + taken)
        left, last = left - taken, cut
    by_cut = np.stack(running[1:], axis=2)
    return [by_cut[:, at, cut] for at, cut in zip(whole.astype(int), places.reshape(parts.shape), strict=True)]
