"""One product's month-end. It takes and gives plain data and changes nothing, so any process can do it."""

from collections.abc import Sequence
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import dataclass, replace

from schemas.catalogue import Alert, LeftOut, ProductForecast
from schemas.common import Estimate
from schemas.forecast import ForecastOptions
from service.analyses.catalogue.accrual import latest_sales
from service.analyses.catalogue.adjustments import Factor, combined
from service.analyses.catalogue.alert_costs import cost_to_come
from service.analyses.catalogue.drivers.reserve import priced_for_the_mix
from service.analyses.catalogue.forecasters import forecaster_among
from service.analyses.catalogue.ledger import Ledger
from service.analyses.catalogue.peers import Peers
from service.analyses.catalogue.products import Product, leave_out
from service.analyses.catalogue.standing import Standing, standing_of
from service.analyses.fleet.currencies import Currencies
from service.analyses.fleet.history import describe_history
from service.analyses.fleet.terms import read_terms
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.outlook import describe_spares
from service.analyses.forecast.reserve import has_reserve, periods_of_cover, run_off
from service.analyses.forecast.roll_forward import Position, position_of
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.forecast.amounts import Amounts, Price
from service.core.numerics.arrays import Array


@dataclass(frozen=True)
class AsItWas:
    """A product at the last close, where that must be fitted again because no `previous` says what was booked."""

    product: Product | None
    peers: Peers | None
    price: Price | None


@dataclass(frozen=True)
class ProductToClose:
    product: Product
    peers: Peers | None
    price: Price | None
    currencies: Currencies
    since: int | None = None  # the period of its last close; None with no reserve in money
    as_it_was: AsItWas | None = None
    factors: Sequence[Factor] = ()
    alerts: Sequence[Alert] = ()


@dataclass(frozen=True)
class ClosedProduct:
    forecast: ProductForecast
    ledger: Ledger
    standing: Standing | None
    costs_to_come: list[Estimate | None]  # one for each of its alerts
    fitted: Array
    notices: Notices


def close_product(task: ProductToClose) -> ClosedProduct | LeftOut:
    # On copies of its fleets, so that their tables go when it is closed.
    product, notices = _with_fresh_fleets(task.product), deepcopy(task.product.notices)
    task = replace(task, product=product)
    try:
        forecaster, share = forecaster_among(task.peers, product, notices)
    except Refusal as refusal:
        return leave_out(product.name, refusal, product.places)
    if task.price:
        task = replace(task, price=priced_for_the_mix(task.price, forecaster, product))
    fleet, ledger = forecaster.fleet, _ledger(task, forecaster, notices)
    forecast = ProductForecast(
        product=product.name,
        description=product.item.description,
        product_line=product.item.product_line,
        warranty=_longest_cover(product),
        units=fleet.units[fleet.shipped_at < fleet.periods].sum(),
        returns=fleet.actual.sum(),
        **ledger.describe(fleet, product.options),
        spares=describe_spares(forecaster, product.options),
        pooled_weight=share,
        history=describe_history(fleet, forecaster.fitted) if task.alerts else [],
        # An option that suits one product would be given to them all.
        warnings=[each.model_copy(update={"remedy": None}) for each in notices.all()],
        usage=forecaster.usage() if forecaster.usage else None,
    )
    standing = _standing(task, forecaster, forecast, notices)
    price = task.price if ledger.reserve else None
    costs = [
        cost_to_come(each, forecaster, price, product.options.confidence) if price else None for each in task.alerts
    ]
    return ClosedProduct(forecast, ledger, standing, costs, forecaster.fitted, notices)


def _with_fresh_fleets(product: Product) -> Product:
    return replace(product, fleet=copy(product.fleet), usual_fleet=copy(product.usual_fleet))


def _longest_cover(product: Product) -> float | None:
    if product.rows.covers is None:
        return product.options.warranty
    return float(read_terms(product.rows, product.fleet.as_of, Notices()).covers.max(initial=0)) or None


def _ledger(task: ProductToClose, forecaster: Forecaster, notices: Notices) -> Ledger:
    options, fleet, price = task.product.options, forecaster.fleet, task.price
    returns = _returns(forecaster, options)
    cost = price.of(returns, fleet.seed) if price else None
    if not has_reserve(fleet, notices):
        return Ledger(returns, cost, None)
    factors = combined(task.factors, fleet.as_of, periods_of_cover(fleet)) if task.factors else None
    reserve = run_off(forecaster, task.product.rows, price, options.confidence, factors)
    sales = latest_sales(task.product, forecaster, price, task.currencies) if price else None
    return Ledger(returns, cost, reserve, sales)


def _returns(forecaster: Forecaster, options: ForecastOptions) -> Amounts:
    """With no plan and none past the cover, they are the start of the run-off, which is simulated anyway."""
    fleet = forecaster.fleet
    is_all_covered = fleet.rules == fleet.rules.covered and fleet.shipped_at[-1] < fleet.periods
    if fleet.is_one_of_many and is_all_covered and has_reserve(fleet, Notices()) and not options.spares:
        periods = periods_of_cover(fleet)
        if periods >= options.horizon:
            return forecaster.returns(periods, options.confidence, covered=True).first(options.horizon)
    return forecaster.returns(options.horizon, options.confidence)


def _standing(
    task: ProductToClose, forecaster: Forecaster, forecast: ProductForecast, notices: Notices
) -> Standing | None:
    if task.since is None or task.price is None or forecast.reserve is None:
        return None
    standing = standing_of(task.product, forecast, forecaster, task.price, task.since, task.factors, task.currencies)
    if task.as_it_was is None:
        return standing
    return replace(standing, refitted=_refit(task.product, task.since, task.as_it_was, task.price, notices))


def _refit(product: Product, since: int, was: AsItWas, price: Price, notices: Notices) -> Position | None:
    if product.rows.cohorts[0][0] > since:
        return None
    if was.product:
        with suppress(Refusal):
            then, _ = forecaster_among(was.peers, _with_fresh_fleets(was.product), Notices())
            return position_of(then, was.product.rows, priced_for_the_mix(was.price or price, then, was.product))
    message = (
        f"What was on record by {product.rows.label(since)} gives no reserve, so the roll-forward "
        "opens at 0, and change_in_estimate holds the difference."
    )
    notices.add(Warn.OPENING_UNKNOWN, message)
    return None
