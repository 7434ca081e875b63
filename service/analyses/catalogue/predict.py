"""/predict-catalogue."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

from schemas.catalogue import CatalogueRequest, CatalogueResponse, LineForecast, ProductForecast
from service.analyses.catalogue.accounts import adjust, open_accounts
from service.analyses.catalogue.adjustments import read_adjustments
from service.analyses.catalogue.chunks import close_products
from service.analyses.catalogue.close_product import AsItWas, ProductToClose
from service.analyses.catalogue.closing import Closing, book, next_close
from service.analyses.catalogue.drivers.attributes import UnitTable, read_unit_tables
from service.analyses.catalogue.drivers.search import search_for_drivers
from service.analyses.catalogue.journal import line_order
from service.analyses.catalogue.ledger import Ledger
from service.analyses.catalogue.peers import PeersByLine, learn_peers, start_learning
from service.analyses.catalogue.previous import read_previous
from service.analyses.catalogue.prices import read_prices
from service.analyses.catalogue.products import (
    Catalogue,
    as_known_at,
    read_catalogue,
    remark_on_left_out,
    remark_on_products,
    require_products,
)
from service.analyses.catalogue.watch import Watch, describe_watch, watch
from service.analyses.catalogue.work import LARGE_CATALOGUE
from service.analyses.fleet.currencies import Currencies
from service.analyses.fleet.gaps import remark_on_gaps
from service.analyses.fleet.history import describe_basis, describe_history, remark_on_last_period
from service.analyses.forecast.claims import remark_on_undated_settlement
from service.analyses.forecast.learnt import describe_learnt
from service.analyses.forecast.prices import remark_on_trend
from service.analyses.forecast.reserve import require_reserve_inputs
from service.analyses.forecast.roll_forward import read_last_close
from service.base.cores import Spread, spreading
from service.base.notices import Notices, listed, plural
from service.base.warnings import Warn
from service.core.catalogue.terms import shared_drop
from service.core.catalogue.whole import whole_fleet
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Price
from service.core.numerics.arrays import sum_by_period


def predict_catalogue(request: CatalogueRequest) -> CatalogueResponse:
    """Close the month for a whole catalogue: each product's forecast, reserve, roll-forward and spares, their sums
    with bounds from joint paths, and alerts for the products that need a look. Like products learn from each other."""
    with spreading(len({row["product"] for row in request.shipments}) >= LARGE_CATALOGUE) as spread:
        return _close_the_month(request, spread)


def _close_the_month(request: CatalogueRequest, spread: Spread) -> CatalogueResponse:
    notices = Notices()
    catalogue = read_catalogue(request, notices)
    priced = read_prices(catalogue.products, notices)
    remark_on_trend(priced.pattern, request, notices)
    closing = _read_closing(request, catalogue, priced.by_product, notices)
    tables = read_unit_tables(request, catalogue.as_of.resolution, notices)
    searched = search_for_drivers(request, catalogue.products, tables, priced.pattern.trend, notices)
    wait_for_peers = start_learning(searched.products, spread)
    found = watch(closing, priced, searched, notices)
    books = close_products(_tasks(closing, priced.by_product, found, tables, wait_for_peers, spread), spread)
    books.left_out += catalogue.left_out
    require_products(books.products, books.left_out)
    accounts = open_accounts(books.standings, closing.previous, request.booked_opening, closing.currencies, notices)
    adjust(accounts, closing.adjustments, notices)
    for line in {each.booked.product_line for each in accounts if each.is_carried}:
        books.lines[line] = Ledger.empty(request.horizon).plus(books.lines.get(line))
    unseen = {each.booked.product for each in accounts if each.is_carried} | {each.product for each in books.left_out}
    watched = describe_watch(found, closing, priced, books.costs_to_come, unseen - books.notices.keys(), notices)

    fleets = [product.fleet for product in catalogue.products if product.name in books.notices]
    whole, expected = whole_fleet(fleets), sum_by_period(books.fitted)
    lines = {line: books.lines[line] for line in sorted(books.lines, key=line_order)}
    remark_on_left_out(books.left_out, notices)
    _remark_on_missing_reserves(books.products, notices)
    remark_on_gaps(whole, fleets, notices)
    _remark_on_undeclared_terms(fleets, notices)
    remark_on_last_period(whole, expected, notices)
    remark_on_products(books.notices, notices)
    response = CatalogueResponse(
        **reduce(Ledger.plus, lines.values()).describe(whole, request),
        **watched.fields,
        products=books.products,
        product_lines=[
            LineForecast(product_line=line, products=lines[line].products, **lines[line].describe(whole, request))
            for line in (lines if any(lines) else ())
        ],
        left_out=sorted(books.left_out, key=lambda each: each.product),
        history=describe_history(whole, expected),
        basis=describe_basis(whole, request.method_used),
        learnt=describe_learnt(catalogue.rows, whole.as_of, priced.pattern),
        close=next_close(closing, accounts, watched.alerts, watched.drivers),
        confidence=request.confidence,
    )
    book(response, accounts, closing, notices)
    response.warnings = notices.all()
    return response


def _read_closing(
    request: CatalogueRequest, catalogue: Catalogue, prices: Mapping[str, Price | None], notices: Notices
) -> Closing:
    has_warranty = any(each.fleet.rules.warranty for each in catalogue.products)
    has_cost = any(prices.values())
    require_reserve_inputs(request, has_warranty, has_cost)
    currencies = Currencies.of(request)
    previous = read_previous(request, catalogue, currencies, notices)
    adjustments = read_adjustments(request, previous.renamed if previous else {}, catalogue.as_of, notices)
    closing = Closing(request, catalogue, currencies, previous, adjustments, since=None)
    if previous and closing.knows_opening:
        if not (has_warranty and has_cost):
            message = "previous booked a reserve, and this close has none to follow it. Give this, as last time."
            raise Refusal("invalid_request", "cost_per_return" if has_warranty else "warranty", message)
        return replace(closing, since=previous.since)
    if not (has_warranty and has_cost):
        return closing
    remark_on_undated_settlement(catalogue.rows, notices)
    before = catalogue.as_of.number - 1
    usual = catalogue.rows.label(min(previous.since, before) if previous else before)
    return replace(closing, since=read_last_close(request.reserve_since or usual, catalogue.as_of))


def _tasks(
    closing: Closing,
    prices: Mapping[str, Price | None],
    found: Watch,
    tables: Sequence[UnitTable],
    wait_for_peers: Callable[[], PeersByLine],
    spread: Spread,
) -> list[ProductToClose]:
    since, previous = closing.since, closing.previous if closing.knows_opening else None
    alerts = defaultdict(list)
    for alert in found.alerts:
        alerts[alert.product].append(alert)
    peers = wait_for_peers()
    as_they_were = {} if since is None or previous else _as_they_were(closing, tables, since, spread)
    return [
        ProductToClose(
            product,
            peers.of(product),
            prices[product.name],
            closing.currencies,
            since=previous.since_for(product.name) if previous else since,
            as_it_was=as_they_were.get(product.name),
            factors=closing.adjustments.factors_of(product.name, product.item.product_line),
            alerts=alerts.get(product.name, ()),
        )
        for product in found.searched.products
    ]


def _as_they_were(closing: Closing, tables: Sequence[UnitTable], since: int, spread: Spread) -> dict[str, AsItWas]:
    """With nothing of today's, so that the opening is what this request would have given then."""
    products = closing.catalogue.products
    earlier = as_known_at(products, since)
    priced = read_prices(earlier, Notices())
    earlier = search_for_drivers(closing.request, earlier, tables, priced.pattern.trend, Notices()).products
    peers, prices = learn_peers(earlier, spread), priced.by_product
    then = {product.name: product for product in earlier}
    return {each.name: AsItWas(then.get(each.name), peers.of(each), prices.get(each.name)) for each in products}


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
