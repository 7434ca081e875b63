"""Whether the last period of a window has the same index as the earlier ones."""

import numpy as np

from service.core.monitoring.qmp import LEAST_PREDICTED
from service.core.numerics.arrays import Array, divide
from service.core.numerics.counts import binomial_at_least

SIGNIFICANCE = 0.05


def change_p_values(returns: Array, predicted: Array) -> Array:
    """A two-sided binomial test of the last period's share of its window's returns. Both are (windows, periods).

    The count seen weighs half (a mid-p value), or few returns would make the test far stricter than its level.
    NaN where nothing is predicted for the last period, or for any earlier one.
    """
    used = predicted > LEAST_PREDICTED
    (earlier, last), (earlier_due, last_due) = (
        ((each * used)[:, :-1].sum(1), (each * used)[:, -1]) for each in (returns, predicted)
    )
    higher = last * earlier_due > earlier * last_due
    chances = divide(np.where(higher, last_due, earlier_due), earlier_due + last_due, 0)
    count, total = np.where(higher, last, earlier), earlier + last
    beyond = np.where(count < total, binomial_at_least(count + 1, total, chances), 0)
    both_sides = binomial_at_least(count, total, chances) + beyond
    return np.where((earlier_due > 0) & (last_due > 0), np.minimum(both_sides, 2 - both_sides), np.nan)
