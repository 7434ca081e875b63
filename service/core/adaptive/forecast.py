"""Carrying a fleet forward along each path of its effects."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from service.core.adaptive.draws import Draw, Effects
from service.core.adaptive.rates import Rates
from service.core.field.ages import ServiceRules
from service.core.field.fleet import Fleet
from service.core.forecast.paths import Forecast, can_carry_at_once, carry_at_once, carry_forward
from service.core.numerics.arrays import Array, divide

MOST_EFFECT = 15.0  # on the log rate; keeps the wildest path finite


@dataclass(frozen=True)
class _Factors:
    """Of the hazard, with a column for each path."""

    by_lag: Array  # the last row is 0, for the time before shipping
    vintage: Array
    calendar: Array  # by future period


def forecast_from_effects(rates: Rates, draw: Draw, periods: int, paths: int, covered: bool = False) -> Forecast:
    """With `covered`, of the claims under warranty of the units shipped so far."""
    fleet, rows = rates.design.fleet.scope(covered)
    survivors = rates.survivors[rows]

    def by_axis(central: bool) -> _Factors:
        effects = draw(periods, paths, central)
        age = _before_step(effects.age, rates.design.fleet.rules) if covered else effects.age
        return _factors(fleet, Effects(age, effects.vintage[rows], effects.calendar), periods)

    factors = by_axis(central=False)
    if fleet.unassigned.sum() > rates.design.fleet.returns.sum():
        hazards = _linearised(fleet, survivors, _hazards(fleet, factors), _hazards(fleet, by_axis(central=True)))
        expected = carry_forward(fleet, survivors, (each.T for each in hazards))
    elif can_carry_at_once(fleet, periods * paths):
        expected = carry_at_once(fleet, survivors, _all_hazards(fleet, factors))
    else:
        expected = carry_forward(fleet, survivors, (each.T for each in _hazards(fleet, factors)))
    medians = _central(expected.by_period)
    by_period = rates.overall.expected(medians, None if fleet.rules.repairable else survivors.sum())
    mean_to_median = float(divide(by_period.sum(), medians.sum(), 1))
    by_cohort = _shared_out(
        by_period.sum(), _median(expected.by_cohort), np.inf if fleet.rules.repairable else survivors
    )
    return Forecast(fleet, by_period, by_cohort, expected, survivors, rates.scatter.burstiness, mean_to_median)


def _before_step(age: Array, rules: ServiceRules) -> Array:
    """The lag in which the warranty ends mixes two rates. Its covered part has that of the lag before."""
    if rules.step_age is None:
        return age
    whole = np.flatnonzero((rules.share_past(len(age), rules.step_age) < 1e-9) & (rules.time_in_service(len(age)) > 0))
    return age[np.minimum(np.arange(len(age)), whole[-1])] if len(whole) else age


def _central(paths: Array) -> Array:
    """Each period's median. Medians can add up to more or less than any path does, so their running sum is held
    within the middle fifth of the paths'."""
    running = np.sort(paths.T.cumsum(0, dtype=float))
    low, high = running[:, len(paths) * 2 // 5], running[:, len(paths) * 3 // 5]
    return np.asarray(np.diff(np.clip(_median(paths).cumsum(), low, high), prepend=0))


def _median(paths: Array) -> Array:
    middle = len(paths) // 2
    return np.asarray(np.sort(paths.T)[:, middle - 1 : middle + 1].mean(1, dtype=float))


def _shared_out(total: float, shares: Array, room: Array | float) -> Array:
    """The cohorts' medians, scaled to add up to the total without passing their survivors."""
    for _ in range(20):
        full = shares >= room
        shares = np.where(full, room, shares * divide(total - np.where(full, room, 0).sum(), (shares * ~full).sum()))
        if (shares <= room).all():
            break
    return np.clip(shares, 0, room)


def _factors(fleet: Fleet, effects: Effects, periods: int) -> _Factors:
    """Single precision halves the time, and is far finer than the paths."""
    age, vintage, calendar = (
        np.exp(each.astype(np.float32).clip(-3 * MOST_EFFECT, MOST_EFFECT))
        for each in (effects.age, effects.vintage, effects.calendar[fleet.periods : fleet.periods + periods])
    )
    age *= fleet.rules.time_in_service(len(age))[:, None]
    return _Factors(np.vstack([age, 0 * age[:1]]), vintage, calendar)


def _hazards(fleet: Fleet, factors: _Factors) -> Iterator[Array]:
    """(cohorts, paths) for each future period."""
    for step, calendar in enumerate(factors.calendar):
        hazards = factors.by_lag[np.maximum(fleet.periods + step - fleet.shipped_at, -1)]
        hazards *= factors.vintage
        hazards *= calendar
        yield hazards


def _all_hazards(fleet: Fleet, factors: _Factors) -> Array:
    """(periods, cohorts, paths)."""
    steps = np.arange(len(factors.calendar))[:, None]
    hazards = factors.by_lag[np.maximum(fleet.periods + steps - fleet.shipped_at, -1)]
    hazards *= factors.vintage
    hazards *= factors.calendar[:, None]
    return np.asarray(hazards)


def _linearised(fleet: Fleet, survivors: Array, drawn: Iterator[Array], central: Iterator[Array]) -> Iterator[Array]:
    """Totals pin down a sum over cohorts, and not its terms, so drawing the terms alone would lift the sum.

    Each period is scaled so that its logarithm moves by the weighted mean of its cohorts' moves.
    """
    alive, tiny = survivors[:, None].astype(np.float32), np.float32(1e-30)
    for hazards, centre in zip(drawn, central, strict=True):
        weights, ratios = alive * centre, (hazards + tiny) / (centre + tiny)
        weights /= weights.sum(0) + tiny
        hazards *= np.exp(np.einsum("cp,cp->p", weights, np.log(ratios))) / (
            np.einsum("cp,cp->p", weights, ratios) + tiny
        )
        yield hazards
        if not fleet.rules.repairable:
            alive = alive * np.exp(-np.minimum(centre, 5))
