"""What claims' costs show beyond their average: a trend, a change with age, and the rare huge claim."""

import numpy as np

from service.core.numerics.arrays import Array, divide, weighted_quantiles

LEAST_FOR_A_TREND = 100  # claims
LEAST_ROWS = 12
LEAST_YEARS = 0.25  # the standard deviation of their dates, within products
LEAST_AGEING = 0.1  # and that of the roots of their ages
SURE = 3.0  # standard errors
HUGE = 10.0  # times the product's median cost


def cost_slopes(products: Array, years: Array, ages: Array, costs: Array, counts: Array) -> tuple[float, float]:
    """The rise of the log cost with the year and with the root of the age, within products; each 0 unless sure."""
    used = (costs > 0) & (counts > 0)
    if counts[used].sum() < LEAST_FOR_A_TREND or used.sum() < LEAST_ROWS:
        return 0.0, 0.0
    products, weights = products[used], counts[used]

    def within_products(values: Array) -> Array:
        means = divide(np.bincount(products, weights * values), np.bincount(products, weights))
        return np.asarray((values - means[products]) * np.sqrt(weights))

    times, ageing, logs = map(within_products, (years[used], np.sqrt(ages[used]), np.log(costs[used])))
    trend, score = _slope(logs, times, ageing, LEAST_YEARS**2 * weights.sum())
    trend = trend if score > SURE else 0.0
    # Kinds of claim differ in their scatter, so the mix by age is judged on the costs and not on their logarithms.
    todays = costs[used] * np.exp(-trend * years[used])
    means = divide(np.bincount(products, weights * todays), np.bincount(products, weights))
    by_age, score = _slope(within_products(todays / means[products]), ageing, times, LEAST_AGEING**2 * weights.sum())
    # It comes in by degrees, or the reserve would jump in the month that it became sure.
    return trend, by_age * float(np.interp(score, [SURE - 2, SURE + 1], [0, 1]))


def _slope(values: Array, along: Array, beside: Array, least_spread: float) -> tuple[float, float]:
    """With its size in standard errors."""
    along = along - beside * divide(beside @ along, beside @ beside)
    values = values - beside * divide(beside @ values, beside @ beside)
    if along @ along < least_spread:
        return 0.0, 0.0
    slope = along @ values / (along @ along)
    error = np.sqrt(np.mean((values - slope * along) ** 2) / (along @ along))
    return float(slope), float(abs(slope) / max(error, 1e-4 / SURE))


def capped(costs: Array, counts: Array) -> Array:
    """One product's costs, with none above a multiple of the median."""
    order = np.argsort(costs)
    [median] = weighted_quantiles(costs[order], counts[order], np.array([0.5]))
    return np.minimum(costs, HUGE * median) if median > 0 else costs
