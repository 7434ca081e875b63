"""The stock that covers returns while units are away for repair."""

import numpy as np

from service.core.forecast.paths import generator
from service.core.numerics.arrays import Array


def spare_stock(counts: Array, turnaround: float, service_level: float) -> Array:
    """For each period that has a whole turnaround after its start, that quantile of the returns in it.

    `counts` is (paths, periods). Of a part of a period, each return falls inside with that chance.
    """
    periods = int(np.ceil(turnaround))
    running = np.pad(counts.cumsum(1), ((0, 0), (1, 0)))
    last = generator(3).binomial(counts[:, periods - 1 :].astype(np.int64), turnaround - periods + 1)
    demand = running[:, periods - 1 : -1] - running[:, :-periods] + last
    return np.asarray(np.quantile(demand, service_level, axis=0, method="inverted_cdf"))
