"""A rate that climbs with age inside the warranty."""

import numpy as np
from scipy.special import ndtr, xlogy

from service.core.catalogue.alerts.finding import WORTH_A_LOOK, Finding
from service.core.catalogue.alerts.table import Table
from service.core.numerics.arrays import Array, divide

# In months. A ramp after installation is not wear, and early failures can hide a late climb.
FROM_AGES = (3, 12)
NULL_SLOPE = 0.25  # of the log rate in log age: a Weibull shape of 1.25
_SLOPE_DEVIATION = 0.1  # that drift in the calendar or in quality gives, however many the returns


def _slope_score(groups: Array, log_age: Array, returns: Array, time: Array, dispersion: float) -> float:
    """The score test of the null slope, with a level for each group."""
    weights = time * np.exp(NULL_SLOPE * log_age)
    sums = np.bincount(groups, weights)
    centred = log_age - divide(np.bincount(groups, weights * log_age), sums)[groups]
    information = (weights * divide(np.bincount(groups, returns), sums)[groups]) @ centred**2
    variance = information * (dispersion + _SLOPE_DEVIATION**2 * information)
    return float(returns @ centred / np.sqrt(variance)) if information > 1e-6 else 0.0


def _p_value(table: Table, cells: Array, shape: Array) -> float:
    """The climb must show within cohorts and within periods, and against the peers' shape as well as against none.

    A rise in the calendar gives the first alone, and quality that improves gives the second alone.
    """
    log_age, returns, time = np.log(table.age[cells]), table.returns[cells], table.traced_time[cells]
    worst = 0.0
    for weights in (time, time * shape[table.band[cells]]):
        for groups in (table.cohort, table.period):
            worst = max(worst, float(ndtr(-_slope_score(groups[cells], log_age, returns, weights, table.dispersion))))
            if worst > WORTH_A_LOOK:
                return 1.0
    return worst


def wearing_out(table: Table, shape: Array) -> Finding | None:
    if not table.is_traced:
        return None
    found = []
    for months in FROM_AGES:
        youngest = (months - 0.25) / table.steps.months
        cells = table.covered & (table.age >= youngest) & (table.traced_time > 0)
        if table.returns[cells].any() and (p_value := _p_value(table, cells, shape)) < 1:
            found.append(_older_against_younger(table, cells, youngest, p_value * len(FROM_AGES)))
    return min(found, key=lambda each: (not each.is_large, each.p_value), default=None)


def _older_against_younger(table: Table, cells: Array, youngest: float, p_value: float) -> Finding:
    """Split at the likeliest age."""
    lags = (table.period - table.cohort)[cells]
    returns, time = (np.bincount(lags, each[cells]).cumsum() for each in (table.returns, table.traced_time))
    young, old = divide(returns, time), divide(returns[-1] - returns, time[-1] - time)
    likelihood = xlogy(returns, young) + xlogy(returns[-1] - returns, old)
    possible = (time > 0) & (time < time[-1])
    split = int(np.where(possible & (old > young), likelihood, np.where(possible, -1e300, -np.inf)).argmax())
    before, after = max(returns[split], 0.5), max(returns[-1] - returns[split], 0.5)
    older = np.flatnonzero(cells)[lags > split]
    return Finding(
        "wearing_out",
        p_value,
        int(table.period[older].min()),
        int(table.period[older].max()),
        ratio=after / (time[-1] - time[split]) / (before / time[split]),
        log_error=float(np.sqrt(table.dispersion * (1 / before + 1 / after))),
        returns=after * table.time[older].sum() / table.traced_time[older].sum(),
        dispersion=table.dispersion,
        from_age=float(table.age[older].min()),
        usual_from_age=youngest,
    )
