"""What claims' costs show beyond their average: a trend in prices, and the rare huge claim."""

import numpy as np

from service.core.numerics.arrays import Array, divide

LEAST_FOR_A_TREND = 100  # claims
LEAST_ROWS = 12
LEAST_YEARS = 0.25  # the standard deviation of their dates, within products
SURE = 3.0  # standard errors
HUGE = 10.0  # times the product's median cost


def yearly_trend(products: Array, years: Array, ages: Array, costs: Array, counts: Array) -> float:
    """The rise of the log cost a year, within products and at equal age; 0 unless it is sure."""
    used = (costs > 0) & (counts > 0)
    if counts[used].sum() < LEAST_FOR_A_TREND or used.sum() < LEAST_ROWS:
        return 0.0
    products, weights = products[used], counts[used]

    def within_products(values: Array) -> Array:
        means = divide(np.bincount(products, weights * values), np.bincount(products, weights))
        return np.asarray((values - means[products]) * np.sqrt(weights))

    times, logs, ageing = map(within_products, (years[used], np.log(costs[used]), np.sqrt(ages[used])))
    times = times - ageing * divide(ageing @ times, ageing @ ageing)
    logs = logs - ageing * divide(ageing @ logs, ageing @ ageing)
    if times @ times < LEAST_YEARS**2 * weights.sum():
        return 0.0
    slope = times @ logs / (times @ times)
    error = np.sqrt(np.mean((logs - slope * times) ** 2) / (times @ times))
    return float(slope) if abs(slope) > max(SURE * error, 1e-4) else 0.0


def capped(costs: Array, counts: Array) -> Array:
    """One product's costs, with none above a multiple of the median."""
    order = np.argsort(costs)
    median = costs[order][np.searchsorted(counts[order].cumsum(), counts.sum() / 2)]
    return np.minimum(costs, HUGE * median) if median > 0 else costs
