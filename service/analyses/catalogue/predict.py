"""/predict-catalogue."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

from schemas.catalogue import CatalogueRequest, CatalogueResponse, LeftOut, LineForecast, ProductForecast
from schemas.close import Close
from service.analyses.catalogue.alerts import find_alerts
from service.analyses.catalogue.close_product import ClosedProduct, LastClose, ProductToClose, close_product
from service.analyses.catalogue.ledger import Ledger
from service.analyses.catalogue.peers import learn_peers
from service.analyses.catalogue.prices import read_prices
from service.analyses.catalogue.products import (
    Catalogue,
    Product,
    as_known_at,
    read_catalogue,
    remark_on_left_out,
    remark_on_products,
    require_products,
)
from service.analyses.fleet.gaps import remark_on_gaps
from service.analyses.fleet.history import describe_basis, describe_history, remark_on_last_period
from service.analyses.forecast.claims import remark_on_undated_settlement
from service.analyses.forecast.learnt import describe_learnt
from service.analyses.forecast.prices import remark_on_trend
from service.analyses.forecast.reserve import require_reserve_inputs
from service.analyses.forecast.roll_forward import read_last_close
from service.base.notices import Notices, listed, plural
from service.base.progress import announce, counted
from service.base.warnings import Warn
from service.core.catalogue.terms import shared_drop
from service.core.catalogue.whole import whole_fleet
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Price
from service.core.numerics.arrays import Array, sum_by_period


@dataclass
class Books:
    """Closed products, added up as they come so that their paths need not be kept."""

    left_out: list[LeftOut]
    products: list[ProductForecast] = field(default_factory=list)
    lines: dict[str | None, Ledger] = field(default_factory=dict)
    fitted: list[Array] = field(default_factory=list)
    notices: dict[str, Notices] = field(default_factory=dict)


def predict_catalogue(request: CatalogueRequest) -> CatalogueResponse:
    """Close the month for a whole catalogue: each product's forecast, reserve, roll-forward and spares, their sums
    with bounds from joint paths, and alerts for the products that need a look. Like products learn from each other."""
    notices = Notices()
    catalogue = read_catalogue(request, notices)
    priced = read_prices(catalogue.products, notices)
    prices = priced.by_product
    remark_on_trend(priced.pattern, request, notices)
    since = _read_since(catalogue, prices, request)
    if since is not None:
        remark_on_undated_settlement(catalogue.rows, notices)
    announce("Look for alerts")
    costs = {name: price.mean if price else None for name, price in prices.items()}
    alerts = find_alerts(catalogue.products, costs, request.confidence)
    tasks = _tasks(catalogue.products, prices, since, {alert.product for alert in alerts})
    books = _add_up(map(close_product, tasks), catalogue.left_out)
    require_products(books.products, books.left_out)

    fleets = [product.fleet for product in catalogue.products if product.name in books.notices]
    whole, expected, lines = whole_fleet(fleets), sum_by_period(books.fitted), books.lines
    remark_on_left_out(books.left_out, notices)
    _remark_on_missing_reserves(books.products, notices)
    remark_on_gaps(whole, fleets, notices)
    _remark_on_undeclared_terms(fleets, notices)
    remark_on_last_period(whole, expected, notices)
    remark_on_products(books.notices, notices)
    return CatalogueResponse(
        **reduce(Ledger.plus, lines.values()).describe(whole, request),
        alerts=alerts,
        products=books.products,
        product_lines=[
            LineForecast(product_line=line, products=lines[line].products, **lines[line].describe(whole, request))
            for line in (sorted(lines, key=lambda line: (line is None, line)) if any(lines) else ())
        ],
        left_out=sorted(books.left_out, key=lambda each: each.product),
        history=describe_history(whole, expected),
        basis=describe_basis(whole, request.method_used),
        learnt=describe_learnt(catalogue.rows, whole.as_of, priced.pattern),
        close=Close(as_of=catalogue.as_of.label, resolution=catalogue.as_of.resolution),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _read_since(catalogue: Catalogue, prices: Mapping[str, Price | None], request: CatalogueRequest) -> int | None:
    """The period of the last close; None where there is no reserve in money to roll forward."""
    has_warranty, has_cost = any(each.fleet.rules.warranty for each in catalogue.products), any(prices.values())
    require_reserve_inputs(request, has_warranty, has_cost)
    if not (has_warranty and has_cost):
        return None
    return read_last_close(request.reserve_since or (catalogue.as_of + -1).label, catalogue.as_of)


def _tasks(
    products: Sequence[Product], prices: Mapping[str, Price | None], since: int | None, alerted: set[str]
) -> Iterator[ProductToClose]:
    peers = learn_peers(products)
    earlier = [] if since is None else as_known_at(products, since)
    earlier_peers = learn_peers(earlier)  # with nothing of today's, so that the opening is what was booked
    earlier_prices = read_prices(earlier, Notices()).by_product
    then = {product.name: product for product in earlier}
    for product in counted("Forecast each product", products):
        last_close = None
        if since is not None:
            name = product.name
            last_close = LastClose(since, then.get(name), earlier_peers.of(product), earlier_prices.get(name))
        yield ProductToClose(product, peers.of(product), prices[product.name], last_close, product.name in alerted)


def _add_up(closed: Iterable[ClosedProduct | LeftOut], left_out: Sequence[LeftOut]) -> Books:
    books = Books(list(left_out))
    for each in closed:
        if isinstance(each, LeftOut):
            books.left_out.append(each)
            continue
        line = each.forecast.product_line
        books.lines[line] = each.ledger.plus(books.lines.get(line))
        books.products.append(each.forecast)
        books.fitted.append(each.fitted)
        books.notices[each.forecast.product] = each.notices
    return books


def _remark_on_missing_reserves(products: Sequence[ProductForecast], notices: Notices) -> None:
    lacking = [each.product for each in products if each.warranty is None]
    if 0 < len(lacking) < len(products):
        message = f"No warranty is known for {listed(lacking)}, so the reserve lacks them. Give each its warranty."
        notices.add(Warn.WARRANTY_MISSING, message)


def _remark_on_undeclared_terms(fleets: Sequence[Fleet], notices: Notices) -> None:
    if len(fleets) > 1 and (drop := shared_drop(fleets)):
        age, ratio = drop
        message = (
            f"Across the products, the rate drops by {1 - ratio:.0%} at an age of about "
            f"{plural(age, fleets[0].start.resolution)}, as when some units' cover ends there. If the terms differ or "
            "have changed, the reserve is wrong: give each shipment its warranty, or upload a table of terms."
        )
        notices.add(Warn.WARRANTY_SUSPECTED, message)
