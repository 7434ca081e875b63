"""The cost of a return: as given, or as the settled claims show it, at today's prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.forecast import ForecastOptions
from service.analyses.common.labels import MISSING
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.forecast.claims import claim_counts
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Price
from service.core.forecast.costs import capped, cost_slopes
from service.core.numerics.arrays import Array, divide

FEW_COSTS = 10
RECENT_YEARS = 4 / 12
FAR_OFF = 0.2
MOST_TO_COME = 20


@dataclass(frozen=True)
class Settled:
    """One product's settled claims that have a cost."""

    costs: Array
    counts: Array
    years_ago: Array  # from the end of the last period
    ages: Array  # in years since shipping
    ageing: float = 0.0  # how far the root of the age of the claims to come lies above that of these

    @classmethod
    def of(cls, rows: FieldRows | None, fleet: Fleet) -> "Settled":
        if rows is None or np.isnan(rows.returns.cost).all():
            none = np.zeros(0)
            return cls(none, none, none, none)
        returns, counts, years = rows.returns, claim_counts(rows, fleet), fleet.period_months / 12
        used = ~np.isnan(returns.cost) & (counts > 0) & (returns.paid_from <= fleet.as_of)
        ages = np.where(returns.shipped == MISSING, 0, returns.period - returns.shipped)
        years_ago = (fleet.as_of + 0.5 - returns.period) * years
        ageing = _ageing(fleet, ages[used], counts[used]) * np.sqrt(years)
        return cls(returns.cost[used], counts[used], years_ago[used], ages[used] * years, ageing)

    @property
    def is_recent(self) -> Array:
        return np.asarray((self.years_ago < RECENT_YEARS) | (self.years_ago == self.years_ago.min(initial=np.inf)))

    def at_todays_prices(self, trend: float) -> Array:
        return np.asarray(self.costs * np.exp(trend * self.years_ago))


def _ageing(fleet: Fleet, lags: Array, counts: Array) -> float:
    """Each claim stands for as many to come as there are units still short of its age, for each that has reached it."""
    shipped = np.r_[0, fleet.units[fleet.shipped_at < fleet.periods].cumsum()]
    reached = shipped[np.searchsorted(fleet.shipped_at, fleet.periods - lags)]
    to_come = counts * np.minimum(divide(shipped[-1] - reached, reached), MOST_TO_COME)
    if not to_come.any():
        return 0.0
    return float(np.average(np.sqrt(lags), weights=to_come) - np.average(np.sqrt(lags), weights=counts))


@dataclass(frozen=True)
class CostPattern:
    """What is learnt from all products' claims together."""

    trend: float = 0.0  # of the log cost, a year
    loading: float = 1.0  # on capped costs, for the huge claims
    by_age: float = 0.0  # the slope of the log cost in the root of the age in years

    @classmethod
    def of(cls, products: Sequence[Settled]) -> "CostPattern":
        if not (products := [each for each in products if len(each.costs)]):
            return cls()
        owners = np.repeat(np.arange(len(products)), [len(each.costs) for each in products])
        costs, counts, years_ago, ages = (
            np.concatenate([getattr(each, name) for each in products])
            for name in ("costs", "counts", "years_ago", "ages")
        )
        trend, by_age = cost_slopes(owners, -years_ago, ages, costs, counts)
        whole = sum(each.at_todays_prices(trend) @ each.counts for each in products)
        ordinary = sum(capped(each.at_todays_prices(trend), each.counts) @ each.counts for each in products)
        return cls(trend, float(whole / ordinary) if ordinary else 1.0, by_age)

    @property
    def percent(self) -> float:
        return float(100 * np.expm1(self.trend))


def read_price(options: ForecastOptions, settled: Settled, pattern: CostPattern, notices: Notices) -> Price | None:
    if has_given_price(options, settled):
        price = Price(options.cost_per_return or 0.0)
    elif len(settled.costs):
        costs = capped(settled.at_todays_prices(pattern.trend), settled.counts) * pattern.loading
        price = Price.learnt(costs * np.exp(np.clip(pattern.by_age * settled.ageing, -1, 1)), settled.counts)
        if (count := settled.counts.sum()) < FEW_COSTS:
            message = f"The cost of a return is learnt from only {plural(count, 'claim')}. Give cost_per_return."
            notices.add(Warn.FEW_COSTS, message)
    else:
        return None
    _remark_on_recent_costs(price, settled, notices)
    return price


def has_given_price(options: ForecastOptions, settled: Settled) -> bool:
    return options.cost_per_return is not None and not (options.costs_from == "claims" and len(settled.costs))


def with_inflation(price: Price | None, options: ForecastOptions, fleet: Fleet) -> Price | None:
    if price is None or not options.inflation_percent:
        return price
    return replace(price, growth=float(np.log1p(options.inflation_percent / 100)) * fleet.period_months / 12)


def price_of_one(
    options: ForecastOptions, rows: FieldRows | None, fleet: Fleet, notices: Notices
) -> tuple[Price | None, CostPattern]:
    """For a product that has no catalogue."""
    settled = Settled.of(rows, fleet)
    pattern = CostPattern.of([settled])
    remark_on_trend(pattern, options, notices)
    return with_inflation(read_price(options, settled, pattern, notices), options, fleet), pattern


def remark_on_trend(pattern: CostPattern, options: ForecastOptions, notices: Notices) -> None:
    if pattern.percent >= 1 and options.inflation_percent is None:
        percent = round(min(pattern.percent, 100), 1)
        notices.add(
            Warn.COSTS_RISING,
            f"Costs have risen {percent:g}% a year, but those to come are at today's prices. If the rise will go on, "
            "give inflation_percent; if not, give 0.",
            setting(f"Let costs rise {percent:g}% a year", inflation_percent=percent),
        )


def _remark_on_recent_costs(price: Price, settled: Settled, notices: Notices) -> None:
    is_recent = settled.is_recent
    if settled.counts[is_recent].sum() < FEW_COSTS:
        return
    recent = Price.learnt(settled.costs[is_recent], settled.counts[is_recent])
    if abs(recent.mean - price.mean) > recent.mean * max(FAR_OFF, 3 * recent.error):
        notices.add(
            Warn.COST_CONTRADICTED,
            f"A return is priced at {price.mean:,.2f}, but the latest claims cost {recent.mean:,.2f} on average. "
            "If that will last, give it as cost_per_return.",
            setting(f"Price a return at {recent.mean:,.2f}", cost_per_return=round(float(recent.mean), 2)),
        )
