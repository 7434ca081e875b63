"""One product's month-end. It takes and gives plain data and changes nothing, so any process can do it."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass

from schemas.catalogue import LeftOut, ProductForecast
from schemas.reserve import RollForward
from service.analyses.catalogue.forecasters import forecaster_among
from service.analyses.catalogue.ledger import Ledger
from service.analyses.catalogue.peers import Peers
from service.analyses.catalogue.products import Product, leave_out
from service.analyses.fleet.history import describe_history
from service.analyses.fleet.terms import read_terms
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.outlook import describe_spares
from service.analyses.forecast.reserve import has_reserve, run_off
from service.analyses.forecast.roll_forward import opening_reserve, roll_forward
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.forecast.amounts import Price
from service.core.numerics.arrays import Array


@dataclass(frozen=True)
class LastClose:
    since: int
    product: Product | None  # as it was then
    peers: Peers | None
    price: Price | None


@dataclass(frozen=True)
class ProductToClose:
    product: Product
    peers: Peers | None
    price: Price | None
    last_close: LastClose | None
    has_alert: bool


@dataclass(frozen=True)
class ClosedProduct:
    forecast: ProductForecast
    ledger: Ledger
    fitted: Array
    notices: Notices


def close_product(task: ProductToClose) -> ClosedProduct | LeftOut:
    product, notices = task.product, deepcopy(task.product.notices)
    try:
        forecaster, share = forecaster_among(task.peers, product, notices)
    except Refusal as refusal:
        return leave_out(product.name, refusal, product.places)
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
        history=describe_history(fleet, forecaster.fitted) if task.has_alert else [],
        # An option that suits one product would be given to them all.
        warnings=[each.model_copy(update={"remedy": None}) for each in notices.all()],
        usage=forecaster.usage() if forecaster.usage else None,
    )
    return ClosedProduct(forecast, ledger, forecaster.fitted, notices)


def _longest_cover(product: Product) -> float | None:
    if product.rows.covers is None:
        return product.options.warranty
    return float(read_terms(product.rows, product.fleet.as_of, Notices()).covers.max(initial=0)) or None


def _ledger(task: ProductToClose, forecaster: Forecaster, notices: Notices) -> Ledger:
    options, fleet, price = task.product.options, forecaster.fleet, task.price
    returns = forecaster.returns(options.horizon, options.confidence)
    cost = price.of(returns, fleet.seed) if price else None
    if not has_reserve(fleet, notices):
        return Ledger(returns, cost, None, None)
    rolled = None
    if price and task.last_close:
        rolled = _roll_forward(task.product, task.last_close, forecaster, price, notices)
    return Ledger(returns, cost, run_off(forecaster, task.product.rows, price, options.confidence), rolled)


def _roll_forward(product: Product, last: LastClose, now: Forecaster, price: Price, notices: Notices) -> RollForward:
    then = None
    if product.rows.cohorts[0][0] <= last.since:
        if last.product:
            with suppress(Refusal):
                then, _ = forecaster_among(last.peers, last.product, Notices())
        if then is None:
            message = (
                f"What was on record by {product.rows.label(last.since)} gives no reserve, so the roll-forward "
                "opens at 0, and change_in_estimate holds the difference."
            )
            notices.add(Warn.OPENING_UNKNOWN, message)
    opening = opening_reserve(then, last.product.rows, last.price or price) if then and last.product else 0.0
    return roll_forward(last.since, opening, now, product.rows, price)
