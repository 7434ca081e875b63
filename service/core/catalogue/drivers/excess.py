"""A driver's excess: one more way to fail, with a hazard that is a power of age, fitted once for all its products."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from service.core.field.fleet import Fleet
from service.core.forecast.paths import balanced_normals
from service.core.numerics.arrays import Array, divide
from service.core.numerics.streams import Stream, generator

POWERS = np.linspace(-0.9, 2.1, 21)
# Cauchy's, about a constant hazard: a few months' claims hardly move the power, and clear wear moves it freely.
LOG_PRIOR = -np.log1p((POWERS / 0.12) ** 2)
LEVELS = np.linspace(-4, 4, 17)  # in standard errors, about each power's best
PRODUCT_CLAIMS = 20.0  # that it takes to move one product's excess half way from the common one
DRIFT = 0.2  # the standard deviation of the log hazard to come, beyond what the fit leaves open
DRAWS = 200


@dataclass(frozen=True)
class Exposed:
    """A driver's units in one product."""

    fleet: Fleet
    cohorts: Array  # the fleet's that have any
    units: Array  # of each
    covers: Array  # none with no warranty
    cover_shares: Array  # by cohort and cover
    waits: Array
    seen: Array  # by lag
    usual: Array  # by lag
    lags: int  # as far as anything is forecast

    @property
    def recorded(self) -> Array:
        """By cohort and lag."""
        periods = self.fleet.shipped_at[self.cohorts, None] + np.arange(self.lags)
        return np.asarray(np.append(self.fleet.recorded, 0)[np.minimum(periods, self.fleet.periods)])

    def hazards(self, oldest_years: float) -> Array:
        """By power, cohort and lag, for a level of 1. Past three times the oldest age seen, a climb is halved."""
        rules = replace(self.fleet.rules.covered, warranty=None)
        years = np.maximum(rules.typical_age(self.lags), 0.1) * self.fleet.period_months / 12
        beyond = np.maximum(years / (3 * oldest_years), 1) ** -(np.maximum(POWERS, 0)[:, None] / 2)
        shapes = years ** POWERS[:, None] * beyond
        times = np.array([rules.time_in_service(self.lags, cover) for cover in self.covers.tolist() or [np.inf]])
        from_start = shapes[:, None, :] * (self.cover_shares @ times)
        hazards = np.zeros_like(from_start)
        for wait, share in enumerate(self.waits[: self.lags].tolist()):
            hazards[..., wait:] += share * from_start[..., : self.lags - wait]
        return np.asarray(hazards)


@dataclass(frozen=True)
class Excess:
    """One driver's in one product. Its draws are those of all the driver's products, so their paths move together."""

    shipped_at: Array
    claims: Array  # by power, cohort and lag
    weights: Array  # by power, for the expected value
    drawn_powers: Array
    drawn_levels: Array
    relative_cost: float = 1.0  # of one of its claims, to one of the product's others

    def in_periods(self, shipped_at: Array, periods: Array) -> Array:
        """By power, by these cohorts, and by these periods."""
        is_shared = np.isin(self.shipped_at, shipped_at)
        lags = periods - self.shipped_at[is_shared, None]
        within = (lags >= 0) & (lags < self.claims.shape[2])
        table = np.zeros((len(self.claims), len(shipped_at), len(periods)))
        own = self.claims[:, np.flatnonzero(is_shared)[:, None], lags * within] * within
        table[:, np.searchsorted(shipped_at, self.shipped_at[is_shared])] = own
        return table

    def expected(self, by_power: Array) -> Array:
        return np.asarray(np.tensordot(self.weights, by_power, 1))

    def drawn(self, by_power: Array, paths: int) -> Array:
        """(paths, n), from (powers, n)."""
        return np.asarray(np.resize(self.drawn_levels, paths)[:, None] * by_power[np.resize(self.drawn_powers, paths)])


def fit_excess(products: Sequence[Exposed], dispersion: float, seed: int) -> list[Excess]:
    lags = max(each.lags for each in products)

    def added(by_lag: Sequence[Array]) -> Array:
        return np.asarray(
            sum(np.pad(each, [(0, 0)] * (each.ndim - 1) + [(0, lags - each.shape[-1])]) for each in by_lag)
        )

    seen, usual = added([each.seen for each in products]), added([each.usual for each in products])
    oldest = max(np.flatnonzero(usual).max(initial=0), 1) * products[0].fleet.period_months / 12
    extra = max(seen.sum() - usual.sum(), 1.0)
    hazards = [each.hazards(oldest) for each in products]
    claims = [each.units[:, None] * own for each, own in zip(products, hazards, strict=True)]
    for _ in range(4):  # the level is found with the units that are left at the last level
        watched = [(own * each.recorded).sum(1) for each, own in zip(products, claims, strict=True)]
        level = divide(extra, added(watched).sum(1))
        claims = [_of_survivors(each, own * level[:, None, None]) for each, own in zip(products, hazards, strict=True)]
        claims = [divide(each, level[:, None, None]) for each in claims]
    watched = [(own * each.recorded).sum(1) for each, own in zip(products, claims, strict=True)]
    level = divide(extra, added(watched).sum(1))
    error = min(np.sqrt(dispersion * max(seen.sum(), 1)) / extra, 0.5)
    multiples = np.exp(error * LEVELS)
    means = usual + (level[:, None] * added(watched))[:, None, :] * multiples[:, None]
    logs = (xlogy(seen, means + 1e-9) - means).sum(2) / dispersion + LOG_PRIOR[:, None]
    chances = np.exp(logs - logs.max())
    kept = np.flatnonzero(chances.sum(1) > 1e-4 * chances.sum())
    chances = chances[kept] / chances[kept].sum()
    places = np.searchsorted(chances.ravel().cumsum(), (np.arange(DRAWS) + 0.5) / DRAWS)
    powers, levels = np.divmod(generator(Stream.DRIVERS, seed).permutation(places), len(LEVELS))
    drift = np.exp(DRIFT * balanced_normals(DRAWS, 1, seed)[:, 0] - DRIFT**2 / 2)
    weights, found = chances @ multiples, []
    for each, own, time in zip(products, claims, watched, strict=True):
        common = weights @ (level * time.sum(1))[kept]
        scale = level[kept, None, None] * _own_multiple(each, common)
        shipped_at = each.fleet.shipped_at[each.cohorts]
        found.append(Excess(shipped_at, own[kept] * scale, weights, powers, multiples[levels] * drift))
    return found


def _of_survivors(exposed: Exposed, hazards: Array) -> Array:
    if exposed.fleet.rules.repairable:
        return np.asarray(exposed.units[:, None] * hazards)
    before = hazards.cumsum(2) - hazards
    return np.asarray(exposed.units[:, None] * np.exp(-before) * -np.expm1(-hazards))


def _own_multiple(exposed: Exposed, common: float) -> float:
    """A product's excess ÷ the common one, shrunk by what its own claims can show."""
    if common <= 0:
        return 1.0
    information = common**2 / (common + exposed.usual.sum())
    own = max(exposed.seen.sum() - exposed.usual.sum(), 0) / common
    return float((information * own + PRODUCT_CLAIMS) / (information + PRODUCT_CLAIMS))
