"""A catalogue's rows, split into a fleet for each product."""

import re
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from schemas.catalogue import CatalogueOptions, Item, LeftOut
from schemas.forecast import ForecastOptions
from service.analyses.fleet.as_of import known_at, last_observed
from service.analyses.fleet.build import build_fleet, has_excluded_code, read_checked_rows, require_shipments
from service.analyses.fleet.field_rows import FieldRows, read_field_rows
from service.analyses.fleet.return_rules import remark_on_later_returns
from service.analyses.forecast.forecasters import check_size
from service.base.limits import check_limit
from service.base.notices import Notices, listed
from service.base.progress import counted
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.periods import Period

TABLES = ("shipments", "planned_shipments", "returns", "removals")
OWN_OPTIONS = Item.model_fields.keys() & ForecastOptions.model_fields.keys()
SPLIT = "Send each product line in a request of its own; with files, name the line in product."

Places = Mapping[str, Sequence[int]]  # by table: where a product's rows stand in the request


@dataclass(frozen=True)
class Product:
    item: Item
    options: ForecastOptions  # with its own rows
    rows: FieldRows
    fleet: Fleet
    places: Places
    notices: Notices = field(default_factory=Notices)

    @property
    def name(self) -> str:
        return self.item.product


@dataclass(frozen=True)
class Catalogue:
    as_of: Period
    products: list[Product]  # in order of name
    left_out: list[LeftOut]


def read_catalogue(request: CatalogueOptions, notices: Notices) -> Catalogue:
    places, items = _places_by_product(request), _items(request)
    check_limit("max_products", len(places), "products", "products", SPLIT)
    whole = read_field_rows(request, request.planned_shipments)
    require_shipments(whole)
    # A plan that is dated too early is its own product's fault.
    as_of = Period(whole.resolution, last_observed(replace(whole, plan_units=0 * whole.plan_units), notices))
    has_excluded_code(request, notices)
    remark_on_later_returns(whole.returns.count[whole.returns.period > as_of.number], notices)
    if unused := sorted(items.keys() - places.keys()):
        notices.add("option_ignored", f"No row names {listed(unused)} of products. Check the spelling and case.")
    products, left_out, cells = [], [], 0
    for name in counted("Check each product", sorted(places)):
        try:
            products.append(_read_product(request, items.get(name) or Item(product=name), places[name], as_of))
        except Refusal as refusal:
            left_out.append(leave_out(name, refusal, places[name]))
        else:
            cells += products[-1].fleet.returns.size
            check_limit("max_cells", cells, "shipments", "for products × shipping periods × periods", SPLIT)
    return Catalogue(as_of, products, left_out)


def _places_by_product(request: CatalogueOptions) -> dict[str, dict[str, list[int]]]:
    places: dict[str, dict[str, list[int]]] = defaultdict(lambda: {table: [] for table in TABLES})
    for table in TABLES:
        for i, row in enumerate(getattr(request, table)):
            places[row["product"]][table].append(i)
    return places


def _items(request: CatalogueOptions) -> dict[str, Item]:
    items: dict[str, Item] = {}
    for i, item in enumerate(request.products):
        if items.setdefault(item.product, item) != item:
            message = f"{item.product!r} is listed twice, with different values. Keep one."
            raise Refusal("invalid_request", f"products[{i}]", message)
    return items


def _read_product(request: CatalogueOptions, item: Item, places: Places, as_of: Period) -> Product:
    own: dict[str, Any] = {name: value for name in OWN_OPTIONS if (value := getattr(item, name)) is not None}
    if item.prior or item.model:  # its own replaces either of the request's
        own |= {"prior": item.prior, "model": item.model}
    own |= {table: list(map(getattr(request, table).__getitem__, places[table])) for table in TABLES}
    if request.exclude_codes:
        own["exclude_codes"] = sorted({row.get("code") for row in own["returns"]} & {*request.exclude_codes})
    options = request.model_copy(update=own | {"resolution": as_of.resolution, "as_of": as_of.label})
    rows, notices = read_checked_rows(options, options.planned_shipments), Notices()
    fleet = build_fleet(rows, last_observed(rows, notices), notices)
    check_size(fleet, options)
    stream = 1 + zlib.crc32(item.product.encode(errors="replace"))
    return Product(item, options, rows, replace(fleet, stream=stream), places, notices)


def as_known_at(products: Sequence[Product], then: int) -> list[Product]:
    """At an earlier close, without those that a request would then have left out."""
    earlier = []
    for product in products:
        with suppress(Refusal):
            fleet = build_fleet(known_at(product.rows, then, product.fleet.as_of), then, Notices())
            earlier.append(replace(product, fleet=replace(fleet, stream=product.fleet.stream), notices=Notices()))
    return earlier


def leave_out(name: str, refusal: Refusal, places: Places) -> LeftOut:
    """With the row at fault numbered as the request has it."""
    fault = refusal.faults[0]
    location = re.sub(rf"^({'|'.join(TABLES)})\[(\d+)", lambda m: f"{m[1]}[{places[m[1]][int(m[2])]}", fault.location)
    return LeftOut(product=name, code=refusal.code, location=location, reason=fault.message)


def require_products(products: Sequence[Product], left_out: Sequence[LeftOut]) -> None:
    if not products:
        first = left_out[0]
        raise Refusal(first.code, first.location, f"No product can be forecast. Of {first.product!r}: {first.reason}")


def remark_on_left_out(left_out: Sequence[LeftOut], notices: Notices) -> None:
    if left_out:
        names = listed([each.product for each in left_out])
        notices.add("products_left_out", f"Every sum lacks {names}. See left_out for the reason and the remedy.")


def remark_on_products(products: Sequence[Product], notices: Notices) -> None:
    """Each kind of warning that products have, once."""
    by_code: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for product in products:
        for notice in product.notices.all():
            by_code[notice.code].append((product.name, notice.message))
    by_code.pop("returns_after_as_of", None)  # the whole catalogue's are counted already
    for code, found in by_code.items():
        (first, message), names = found[0], listed([name for name, _ in found])
        if len({each for _, each in found}) == 1:
            notices.add(code, f"For {names}: {message}")
        else:
            notices.add(code, f'{len(found):,} products have this warning. That of {first!r} is: "{message}"')
