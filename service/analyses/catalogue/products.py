"""A catalogue's rows, split into a fleet for each product."""

import re
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from schemas.catalogue import CatalogueOptions, Item, LeftOut
from schemas.forecast import ForecastOptions
from service.analyses.catalogue.work import check_products, check_work, size_of
from service.analyses.common.columns import Columns
from service.analyses.fleet.as_of import known_at, last_observed
from service.analyses.fleet.build import build_fleet, has_excluded_code, read_checked_rows, require_shipments
from service.analyses.fleet.claim_dates import Habits
from service.analyses.fleet.currencies import converted
from service.analyses.fleet.field_rows import FieldRows, read_field_rows, refuse_impossible_rows
from service.analyses.fleet.return_rules import remark_on_later_returns
from service.analyses.forecast.forecasters import check_size
from service.base.limits import check_rows
from service.base.notices import Notices, ending_at, listed
from service.base.progress import counted
from service.base.warnings import BY_CODE, Warn
from service.core.catalogue.drivers.excess import Excess
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.periods import Period

TABLES = ("shipments", "planned_shipments", "returns", "removals")
OWN_OPTIONS = Item.model_fields.keys() & ForecastOptions.model_fields.keys()
_OF_THE_WHOLE = {"previous", "adjustments", "builds", "sales"}  # too large to travel with each product

Places = Mapping[str, Sequence[int]]  # by table: where a product's rows stand in the request


@dataclass(frozen=True)
class Product:
    item: Item
    options: ForecastOptions  # with its own rows
    rows: FieldRows
    fleet: Fleet
    places: Places
    notices: Notices = field(default_factory=Notices)
    excesses: Sequence[Excess] = ()  # of its drivers
    usual_fleet: Fleet | None = None  # apart from those

    @property
    def fleet_to_fit(self) -> Fleet:
        return self.usual_fleet or self.fleet

    @property
    def name(self) -> str:
        return self.item.product


@dataclass(frozen=True)
class Catalogue:
    as_of: Period
    products: list[Product]  # in order of name
    left_out: list[LeftOut]
    rows: FieldRows  # of all the sound products


def read_catalogue(request: CatalogueOptions, notices: Notices) -> Catalogue:
    places, items = _places_by_product(request), _items(request)
    check_products(len(places))
    check_rows(sum(len(getattr(request, table)) for table in TABLES), "returns")
    if not places:
        require_shipments(read_field_rows(request))
    if unused := sorted(items.keys() - places.keys()):
        notices.add(Warn.OPTION_IGNORED, f"No row names {listed(unused)} of products. Check the spelling and case.")
    has_excluded_code(request, notices)
    converted(Columns(request.returns, "returns"), "cost", request)  # a rate that is missing is no one product's fault
    sound, left_out = {}, []
    for name in counted("Check each product", sorted(places)):
        item = items.setdefault(name, Item(product=name))
        try:
            options = _own_options(request, item, places[name])
            sound[name] = options, read_checked_rows(options, options.planned_shipments)
        except Refusal as refusal:
            left_out.append(leave_out(name, refusal, places[name]))
    require_products(sound, left_out)
    kept = {table: [row for row in getattr(request, table) if row["product"] in sound] for table in TABLES}
    whole = read_field_rows(request.model_copy(update=kept), kept["planned_shipments"])
    as_of = _read_as_of(whole, {name: rows for name, (_, rows) in sound.items()}, notices)
    sizes = [size_of(items[name], options, rows, as_of) for name, (options, rows) in sound.items()]
    check_work(request, [each for each in sizes if each], as_of)
    products = []
    for name, (options, rows) in sound.items():
        try:
            products.append(_product(items[name], options, rows, places[name], as_of, whole.habits))
        except Refusal as refusal:
            left_out.append(leave_out(name, refusal, places[name]))
    require_products(products, left_out)
    return Catalogue(as_of, _alone_if_only(products), sorted(left_out, key=lambda each: each.product), whole)


def _read_as_of(whole: FieldRows, sound: Mapping[str, FieldRows], notices: Notices) -> Period:
    # A year's plan still holds the months that are over.
    as_of = Period(whole.resolution, last_observed(replace(whole, plan_units=0 * whole.plan_units), notices))
    remark_on_later_returns(whole.returns.count[whole.returns.on_record_from > as_of.number], notices)
    ends = sorted(
        (int(np.r_[rows.shipment_periods, rows.returns.period, rows.removals.period].max()), name)
        for name, rows in sound.items()
        if len(rows.shipment_periods) and rows.resolution == whole.resolution
    )
    if whole.request.as_of is None and whole.closing is None and len(ends) > 2 and ends[-2][0] < as_of.number - 1:
        notices.add(
            Warn.QUIET_PERIODS,
            f"Only {ends[-1][1]!r} has rows after {whole.label(ends[-2][0])}, so the other products count as having no "
            f"returns from then to {as_of.label}. Look for a mistyped date, or set as_of.",
            ending_at(whole.label(ends[-2][0])),
        )
    return as_of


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


def _own_options(request: CatalogueOptions, item: Item, places: Places) -> ForecastOptions:
    own: dict[str, Any] = {name: value for name in OWN_OPTIONS if (value := getattr(item, name)) is not None}
    if item.prior or item.model:  # its own replaces either of the request's
        own |= {"prior": item.prior, "model": item.model}
    own |= {table: list(map(getattr(request, table).__getitem__, places[table])) for table in TABLES}
    if request.exclude_codes:
        own["exclude_codes"] = sorted({row.get("code") for row in own["returns"]} & {*request.exclude_codes})
    return request.model_copy(
        update=own | {"products": []} | dict.fromkeys(_OF_THE_WHOLE & type(request).model_fields.keys())
    )


def _product(
    item: Item, options: ForecastOptions, rows: FieldRows, places: Places, as_of: Period, habits: Habits | None
) -> Product:
    options, notices = options.model_copy(update={"resolution": as_of.resolution, "as_of": as_of.label}), Notices()
    is_alike = rows.resolution == as_of.resolution
    rows = replace(rows, request=options) if is_alike else read_checked_rows(options, options.planned_shipments)
    rows = replace(rows, habits=habits)  # the books are kept in one way for all products
    if (is_past := rows.plan_periods <= as_of.number).any() and rows.plan_units[is_past].any():
        notices.add(
            Warn.PLAN_IN_PAST, f"The plan's rows up to as_of ({as_of.label}) are not used: shipments stand for them."
        )
        rows = replace(rows, plan_units=rows.plan_units * ~is_past)
        require_shipments(rows)
        refuse_impossible_rows(rows)
    fleet = build_fleet(rows, as_of.number, notices)
    check_size(fleet, options)
    seed = 1 + zlib.crc32(item.product.encode(errors="replace"))
    return Product(item, options, rows, fleet.among_many(seed), places, notices)


def as_known_at(products: Sequence[Product], then: int) -> list[Product]:
    """At an earlier close, without those that a request would then have left out."""
    earlier = []
    for product in products:
        with suppress(Refusal):
            rows = known_at(product.rows, then, product.fleet.as_of)
            fleet = build_fleet(rows, then, Notices()).among_many(product.fleet.seed)
            earlier.append(replace(product, rows=rows, fleet=fleet, notices=Notices(), excesses=(), usual_fleet=None))
    return _alone_if_only(earlier)


def _alone_if_only(products: list[Product]) -> list[Product]:
    """A catalogue of one product gives the answer of /predict-returns."""
    return [replace(products[0], fleet=products[0].fleet.alone())] if len(products) == 1 else products


def leave_out(name: str, refusal: Refusal, places: Places) -> LeftOut:
    """With the row at fault numbered as the request has it."""
    fault = refusal.faults[0]
    location = re.sub(rf"^({'|'.join(TABLES)})\[(\d+)", lambda m: f"{m[1]}[{places[m[1]][int(m[2])]}", fault.location)
    return LeftOut(product=name, code=refusal.code, location=location, reason=fault.message)


def require_products(products: Sized, left_out: Sequence[LeftOut]) -> None:
    if not products:
        first = left_out[0]
        raise Refusal(first.code, first.location, f"No product can be forecast. Of {first.product!r}: {first.reason}")


def remark_on_left_out(left_out: Sequence[LeftOut], notices: Notices) -> None:
    if left_out:
        names = listed([each.product for each in left_out])
        notices.add(Warn.PRODUCTS_LEFT_OUT, f"Every sum lacks {names}. See left_out for the reason and the remedy.")


def remark_on_products(by_product: Mapping[str, Notices], notices: Notices) -> None:
    """Each kind of warning that products have, once."""
    by_kind: dict[Warn, list[tuple[str, str]]] = defaultdict(list)
    for name, own in by_product.items():
        for notice in own.all():
            is_own = notice.remedy is not None and notice.remedy.options.keys() <= OWN_OPTIONS
            advice = " Set it for that product alone, in the item list or in products." * is_own
            by_kind[BY_CODE[notice.code]].append((name, notice.message + advice))
    by_kind.pop(Warn.RETURNS_AFTER_AS_OF, None)  # the whole catalogue's are counted already
    for kind, found in by_kind.items():
        (first, message), names = found[0], listed([name for name, _ in found])
        if len({each for _, each in found}) == 1:
            notices.add(kind, f"For {names}: {message}")
        else:
            notices.add(kind, f'{len(found):,} products have this warning. That of {first!r} is: "{message}"')
