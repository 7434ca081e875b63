"""What returns show of the end of cover: how many go on past a known end, and where an undeclared one lies."""

from dataclasses import replace

import numpy as np
from scipy.linalg import toeplitz

from service.core.field.ages import ServiceRules
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide, joined, safe_log
from service.core.numerics.counts import binomial_at_least

SHARP_DROP = 0.4  # the rate just past an age ÷ what the run-up to it calls for
MILD_DROP = 0.65  # which the drop must be significantly below
FALSE_ALARMS = 0.002
NEAR_LAGS = 3
MOST_TOTALS = 400  # periods, as the search costs their square


def uncovered_time(rules: ServiceRules, lags: int) -> Array:
    """The share of each lag that a unit spends in service past the last counted age."""
    endless = replace(rules, warranty=None, service_life=None, returns_after_warranty=False)
    return np.asarray(np.maximum(endless.time_in_service(lags) - rules.time_in_service(lags), 0).round(9))


def past_cover_ratio(rules: ServiceRules, returns: Array, watched: Array) -> float:
    """The rate on record just past the cover ÷ that just before its end, from returns and units by lag."""
    inside, outside = rules.time_in_service(len(returns)), uncovered_time(rules, len(returns))
    before, after = np.flatnonzero((inside > 0) & (outside == 0)), np.flatnonzero((outside > 0) & (inside == 0))
    near = max(NEAR_LAGS, len(before) // 8)
    before, after = before[-near:], after[:near]
    if not returns[after].any():
        return 0.0
    if not returns[before].any():
        return 1.0
    rates = [returns[lags].sum() / (watched * (inside + outside))[lags].sum() for lags in (before, after)]
    return float(min(rates[1] / rates[0], 1))


def suspected_warranty(fleet: Fleet) -> float | None:
    """The age, in periods, at which returns stop or drop sharply though the rules say nothing of it."""
    if fleet.periods < 6 or fleet.fitted_returns < 10:
        return None
    lag = _drop_in_totals(fleet) if fleet.unassigned.sum() > fleet.returns.sum() else _drop_by_age(fleet)
    if lag is None:
        return None
    age, declared = lag - fleet.rules.install_delay, fleet.rules.warranty
    return None if declared and abs(age - declared) <= max(1, declared / 12) else age


def _last_share(fleet: Fleet) -> float:
    """How much of the lag in which a whole number of periods' cover ends is covered."""
    return 0.5 if fleet.rules.timing == "spread" else 1.0


def _drop_by_age(fleet: Fleet) -> int | None:
    time = fleet.by_cell(fleet.rules.time_in_service(fleet.periods))
    watched = fleet.known_at_risk * time * (fleet.recorded * fleet.assigned_share) * fleet.fitted_cells
    cells = fleet.returns * fleet.fitted_cells
    returns, exposure = fleet.by_lag(cells), fleet.by_lag(watched)
    lags = np.arange(fleet.rules.first_lag + 3, fleet.periods - 1)
    chances = _drop_p_values(returns, exposure, lags, fleet.rules.first_lag)
    if not len(lags) or chances.min() > FALSE_ALARMS / min(len(lags), 10):
        return None
    lag = _best_step(returns, exposure, int(lags[chances.argmin()]), _last_share(fleet))
    # Only the oldest cohorts reach that age, and they may simply be better ones.
    old = (watched * (fleet.lags > lag)).any(1)[:, None]
    own = _drop_p_values(fleet.by_lag(cells * old), fleet.by_lag(watched * old), np.array([lag]), fleet.rules.first_lag)
    return lag if own[0] < FALSE_ALARMS else None


def _drop_p_values(returns: Array, exposure: Array, lags: Array, first: int) -> Array:
    """Of the rate after each lag against that before it, allowing for a fall that was already under way."""
    counts, times = joined(0, returns.cumsum()), joined(0, exposure.cumsum())

    def between(start: Array, stop: Array) -> tuple[Array, Array]:
        start, stop = np.clip(start, first + 1, len(returns)), np.clip(stop, first + 1, len(returns))
        return counts[stop] - counts[start], times[stop] - times[start]

    width = np.maximum((lags - first) // 4, 1)
    earlier, before = between(lags - 2 * width, lags - width), between(lags - width, lags)
    near, far = between(lags + 1, lags + 1 + width), between(lags + 1, lags + 1 + 3 * width)
    trend = np.minimum(divide(divide(*before), divide(*earlier), 1), 1)
    is_sharp = (near[1] > 0) & (divide(*near) < SHARP_DROP * trend * divide(*before))
    shares = divide(before[1], before[1] + MILD_DROP * trend**2 * far[1], 1)
    return np.where(is_sharp, binomial_at_least(before[0], before[0] + far[0], shares), 1)


def _best_step(returns: Array, exposure: Array, near: int, last_share: float) -> int:
    """The lag, about `near`, at which one step between two constant rates fits best."""
    reach = max(near // 4, 2)
    lags = np.arange(max(near - reach - 1, 1), min(near + reach + 2, len(returns)))
    covered = np.where(lags == lags[1:-1, None], last_share, lags < lags[1:-1, None])
    before, after = (divide(side @ returns[lags], side @ exposure[lags]) for side in (covered == 1, covered == 0))
    rates = covered * before[:, None] + (1 - covered) * after[:, None]
    return int(lags[1 + np.argmax(safe_log(rates) @ returns[lags] - rates @ exposure[lags])])


def _drop_in_totals(fleet: Fleet) -> int | None:
    """A power of age that stops at some lag must explain the totals, and far better than one that goes on."""
    if fleet.periods > MOST_TOTALS or fleet.actual.sum() < 30:
        return None
    past = fleet.shipped_at < fleet.periods
    shipped = np.bincount(fleet.shipped_at[past], fleet.units[past], fleet.periods)
    seen = fleet.recorded > 0
    units = (toeplitz(shipped, 0 * shipped) * fleet.recorded[:, None])[seen]  # by period and lag
    actual, rules = fleet.actual[seen], fleet.rules
    ages, time = np.maximum(rules.typical_age(fleet.periods), 0.05), rules.time_in_service(fleet.periods)
    deviances = []
    for power in np.linspace(-0.8, 2.4, 17):
        by_lag = units * (time * ages**power)
        stopped = by_lag.cumsum(1) - (1 - _last_share(fleet)) * by_lag
        expected = np.column_stack([stopped, by_lag.sum(1)])
        expected *= divide(actual.sum(), expected.sum(0))
        deviances.append(2 * (actual @ safe_log(actual) - actual @ safe_log(expected)))
    best, first = np.min(deviances, axis=0), rules.first_lag + 3
    lag = first + int(best[first:].argmin()) if first < fleet.periods else fleet.periods
    dispersion = max(best[lag] / max(len(actual) - 3, 1), 1)
    return lag if lag < fleet.periods - 2 and dispersion < 2 and best[-1] - best[lag] > 25 * dispersion else None
