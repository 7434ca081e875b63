"""/predict-catalogue."""

from collections.abc import Mapping, Sequence
from functools import reduce

from schemas.catalogue import CatalogueRequest, CatalogueResponse, LineForecast, ProductForecast
from service.analyses.catalogue.alerts import find_alerts
from service.analyses.catalogue.forecasters import Forecasters
from service.analyses.catalogue.last_close import LastClose
from service.analyses.catalogue.ledger import Ledger
from service.analyses.catalogue.prices import read_prices
from service.analyses.catalogue.products import (
    Catalogue,
    Product,
    leave_out,
    read_catalogue,
    remark_on_left_out,
    remark_on_products,
    require_products,
)
from service.analyses.fleet.gaps import remark_on_gaps
from service.analyses.fleet.history import describe_basis, describe_history, remark_on_last_period
from service.analyses.forecast.forecasters import Forecaster
from service.analyses.forecast.outlook import describe_spares
from service.analyses.forecast.reserve import has_reserve, require_reserve_inputs, run_off
from service.analyses.forecast.roll_forward import read_last_close
from service.base.notices import Notices, listed
from service.base.progress import announce, counted
from service.base.warnings import Warn
from service.core.catalogue.whole import whole_fleet
from service.core.errors import Refusal
from service.core.forecast.amounts import Price
from service.core.numerics.arrays import sum_by_period


def predict_catalogue(request: CatalogueRequest) -> CatalogueResponse:
    """Close the month for a whole catalogue: each product's forecast, reserve, roll-forward and spares, their sums
    with bounds from joint paths, and alerts for the products that need a look. Like products learn from each other."""
    notices = Notices()
    catalogue = read_catalogue(request, notices)
    prices = read_prices(catalogue.products)
    last_close = _last_close(catalogue, prices, request)
    announce("Look for alerts")
    costs = {name: price.mean if price else None for name, price in prices.items()}
    alerts = find_alerts(catalogue.products, costs, request.confidence)
    alerted, forecasters = {alert.product for alert in alerts}, Forecasters(catalogue.products)

    kept, described, fitted, left_out = [], [], [], list(catalogue.left_out)
    lines: dict[str | None, Ledger] = {}
    for product in counted("Forecast each product", catalogue.products):
        try:
            forecaster, share = forecasters.of(product, product.notices)
        except Refusal as refusal:
            left_out.append(leave_out(product.name, refusal, product.places))
            continue
        ledger, line = _ledger(product, forecaster, prices[product.name], last_close), product.item.product_line
        lines[line] = ledger.plus(lines.get(line))
        kept.append(product)
        fitted.append(forecaster.fitted)
        described.append(_describe(product, forecaster, ledger, share, product.name in alerted))
    require_products(kept, left_out)

    whole, expected = whole_fleet([product.fleet for product in kept]), sum_by_period(fitted)
    remark_on_left_out(left_out, notices)
    _remark_on_missing_reserves(described, notices)
    remark_on_gaps(whole, [product.fleet for product in kept], notices)
    remark_on_last_period(whole, expected, notices)
    remark_on_products(kept, notices)
    return CatalogueResponse(
        **reduce(Ledger.plus, lines.values()).describe(whole, request),
        alerts=alerts,
        products=described,
        product_lines=[
            LineForecast(product_line=line, products=lines[line].products, **lines[line].describe(whole, request))
            for line in (sorted(lines, key=lambda line: (line is None, line)) if any(lines) else ())
        ],
        left_out=sorted(left_out, key=lambda each: each.product),
        history=describe_history(whole, expected),
        basis=describe_basis(whole, request.method_used),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _last_close(
    catalogue: Catalogue, prices: Mapping[str, Price | None], request: CatalogueRequest
) -> LastClose | None:
    has_warranty, has_cost = any(each.options.warranty for each in catalogue.products), any(prices.values())
    require_reserve_inputs(request, has_warranty, has_cost)
    if not (has_warranty and has_cost):
        return None
    since = read_last_close(request.reserve_since or (catalogue.as_of + -1).label, catalogue.as_of)
    return LastClose.of(catalogue.products, since)


def _ledger(product: Product, forecaster: Forecaster, price: Price | None, last_close: LastClose | None) -> Ledger:
    options, fleet = product.options, forecaster.fleet
    returns = forecaster.returns(options.horizon, options.confidence)
    reserve = run_off(forecaster, price, options.confidence) if has_reserve(fleet, product.notices) else None
    rolled = last_close.roll_forward(product, forecaster, price) if reserve and price and last_close else None
    return Ledger(returns, price.of(returns, fleet.seed) if price else None, reserve, rolled)


def _describe(product: Product, forecaster: Forecaster, ledger: Ledger, share: float, alerted: bool) -> ProductForecast:
    fleet = forecaster.fleet
    return ProductForecast(
        product=product.name,
        description=product.item.description,
        product_line=product.item.product_line,
        warranty=product.options.warranty,
        units=fleet.units[fleet.shipped_at < fleet.periods].sum(),
        returns=fleet.actual.sum(),
        **ledger.describe(fleet, product.options),
        spares=describe_spares(forecaster, product.options),
        pooled_weight=share,
        history=describe_history(fleet, forecaster.fitted) if alerted else [],
        # An option that suits one product would be given to them all.
        warnings=[each.model_copy(update={"remedy": None}) for each in product.notices.all()],
        usage=forecaster.usage() if forecaster.usage else None,
    )


def _remark_on_missing_reserves(products: Sequence[ProductForecast], notices: Notices) -> None:
    lacking = [each.product for each in products if each.warranty is None]
    if 0 < len(lacking) < len(products):
        message = f"No warranty is known for {listed(lacking)}, so the reserve lacks them. Give each its warranty."
        notices.add(Warn.WARRANTY_MISSING, message)
