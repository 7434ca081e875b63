"""A driver counts once: its excess is taken out of each product's fit, and added to its forecast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from service.analyses.catalogue.products import Product
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.prices import Settled, has_given_price
from service.analyses.forecast.reserve import claims_to_come, periods_of_cover
from service.core.catalogue.drivers.excess import Excess
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Price
from service.core.forecast.paths import Expectations, Forecast
from service.core.numerics.arrays import Array, divide


def so_far(excess: Excess, fleet: Fleet) -> Array:
    """By cohort and past period, on record or not."""
    return excess.expected(excess.in_periods(fleet.shipped_at, np.arange(fleet.periods)))


def to_come(excess: Excess, fleet: Fleet) -> Array:
    """By power and coming period. The first also holds those that are not yet reported."""
    periods = fleet.periods + np.arange(max(periods_of_cover(fleet), 1))
    claims = excess.in_periods(fleet.shipped_at, periods).sum(1)
    claims[:, 0] += excess.in_periods(fleet.shipped_at, np.arange(fleet.periods)).sum(1) @ fleet.unreported_share
    return np.asarray(claims)


def apart_from_excess(fleet: Fleet, excesses: Sequence[Excess], usual: Array) -> Fleet:
    """Each cell keeps the share of its returns that is usual. `usual` is what is expected on record, by cell."""
    excess = sum(so_far(each, fleet) for each in excesses) * fleet.recorded
    if fleet.early is not None:  # those cells also hold the returns from before service
        excess = excess * (fleet.lags > fleet.rules.first_lag)
    returns = fleet.returns * divide(usual, usual + excess, 1)
    unassigned = fleet.unassigned * divide(usual.sum(0), (usual + excess).sum(0), 1)
    taken = (fleet.returns - returns).sum(0) + fleet.unassigned - unassigned
    return replace(fleet, returns=returns, unassigned=unassigned, actual=np.maximum(fleet.actual - taken, 0))


def with_excess(usual: Forecaster, product: Product) -> Forecaster:
    """`usual` was fitted to the product apart from its drivers' excess."""
    if not product.excesses:
        return usual
    whole = product.fleet
    returns = usual.fleet.returns + whole.returns - product.fleet_to_fit.returns
    fleet = replace(usual.fleet, returns=returns, unassigned=whole.unassigned, actual=whole.actual)

    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        forecast = usual.simulate(periods, paths, covered)
        for excess in product.excesses:
            cells = excess.in_periods(forecast.fleet.shipped_at, whole.periods + np.arange(periods))
            by_period, by_cohort, drawn = cells.sum(1), cells.sum(2), forecast.expected
            count = len(drawn.by_period)
            forecast = replace(
                forecast,
                by_period=forecast.by_period + excess.expected(by_period),
                by_cohort=forecast.by_cohort + excess.expected(by_cohort),
                expected=Expectations(
                    drawn.by_period + excess.drawn(by_period, count),
                    drawn.by_cohort + excess.drawn(by_cohort, count),
                    drawn.at_risk,
                ),
            )
        return forecast

    cells = usual.cells + sum(so_far(each, whole) for each in product.excesses)
    return replace(usual, fleet=fleet, simulate=cache(simulate), cells=cells)


def usual_cost(product: Product, price: Price) -> float:
    """Of a claim that is no driver's. A learnt price is that of the past mix of the two."""
    fleet = product.fleet
    if has_given_price(product.options, Settled.of(product.rows, fleet)) or not fleet.actual.any():
        return price.mean
    dearer = sum((each.relative_cost - 1) * (so_far(each, fleet) @ fleet.recorded).sum() for each in product.excesses)
    return price.mean / max(1 + float(dearer / fleet.actual.sum()), 0.1)


def cost_of_excess(excess: Excess, product: Product, price: Price) -> float:
    """Of one of its claims."""
    is_given = has_given_price(product.options, Settled.of(product.rows, product.fleet))
    return price.mean if is_given else usual_cost(product, price) * excess.relative_cost


def priced_for_the_mix(price: Price, forecaster: Forecaster, product: Product) -> Price:
    """The claims to come hold more or less of the drivers' than the past ones did."""
    if not product.excesses or product.fleet.rules.warranty is None:
        return price
    all_to_come = claims_to_come(forecaster, price)
    claims = float(all_to_come.future.sum() + all_to_come.unreported.sum())
    mean = usual = usual_cost(product, price)
    for excess in product.excesses if claims else ():
        share = excess.expected(to_come(excess, product.fleet)).sum() / claims
        mean += min(float(share), 1) * (cost_of_excess(excess, product, price) - usual)
    return replace(price, mean=max(mean, 0.0))
