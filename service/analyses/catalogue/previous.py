"""The last close: whether it fits this one, and which of its products are which of today's."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from schemas.catalogue import CatalogueRequest
from schemas.close import BookedProduct, Close
from service.analyses.catalogue.products import Catalogue, Product
from service.analyses.catalogue.standing import units_by
from service.analyses.common.labels import read_period
from service.analyses.fleet.currencies import Currencies
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.periods import Period, Resolution, parse_period

SAME_UNITS = 0.01  # how far late invoices and credit notes may move a renamed product's sales
_DAMAGED = "Send the close just as it was given."


@dataclass(frozen=True)
class Previous:
    close: Close
    since: int
    booked: dict[str, BookedProduct]  # by today's names
    renamed: dict[str, str]  # today's name, by the former one
    is_history_cut: bool

    def since_for(self, product: str) -> int:
        """Earlier, for one whose balance has been carried."""
        return number_of(self.booked[product].as_of) if product in self.booked else self.since


def number_of(label: str) -> int:
    """Of a label that has been checked."""
    return read_period(label, "previous").number


def closing_day(catalogue: Catalogue) -> date:
    return (catalogue.rows.closing or catalogue.as_of).last_day


def first_claim(catalogue: Catalogue) -> int | None:
    returns = catalogue.rows.returns
    periods = returns.period[(returns.count > 0) & (returns.on_record_from <= catalogue.as_of.number)]
    return int(periods.min()) if len(periods) else None


def read_previous(
    request: CatalogueRequest, catalogue: Catalogue, currencies: Currencies, notices: Notices
) -> Previous | None:
    if (close := request.previous) is None:
        return None
    _require_whole(close)
    _require_fit(close, request, catalogue, currencies)
    since = number_of(close.as_of)
    renamed = _renamed(close, catalogue, since, notices)
    booked = {renamed.get(each.product, each.product): each for each in close.products}
    now = first_claim(catalogue)
    is_cut = close.first_claim is not None and (now is None or now > number_of(close.first_claim))
    if is_cut:
        message = (
            f"The last close had claims from {close.first_claim}, and the earliest of them are no longer here. So "
            "`paid` holds only the claims that are dated since, and no correction of older ones."
        )
        notices.add(Warn.HISTORY_SHORTENED, message)
    return Previous(close, since, booked, renamed, is_cut)


def _require_whole(close: Close) -> None:
    labels = [close.as_of, *filter(None, [close.first_claim])]
    labels += [label for each in close.products for label in (each.as_of, each.first_shipped, each.covered_until)]
    labels += [label for each in close.alerts for label in (each.start, each.end)]
    for label in set(labels):
        _require_period(label, close.resolution)
    if close.closing_date is not None:
        _require_period(close.closing_date, "day")
    total = math.fsum(each.reserve for each in close.products)
    is_balanced = math.isclose(total, close.reserve or 0, rel_tol=1e-12, abs_tol=0.005)
    is_distinct = len({each.product for each in close.products}) == len(close.products)
    if not is_balanced or not is_distinct:
        raise Refusal("invalid_request", "previous.products", f"It is damaged: they do not add up. {_DAMAGED}")
    if any(number_of(each.as_of) > number_of(close.as_of) for each in close.products):
        raise Refusal("invalid_request", "previous.products", f"It is damaged: one is later than as_of. {_DAMAGED}")


def _require_period(label: str, resolution: Resolution) -> None:
    period = parse_period(label)
    if period is None or period.resolution != resolution:
        raise Refusal("invalid_request", "previous", f"It is damaged: {label!r} is no {resolution}. {_DAMAGED}")


def _require_fit(close: Close, request: CatalogueRequest, catalogue: Catalogue, currencies: Currencies) -> None:
    as_of = catalogue.as_of
    if close.resolution != as_of.resolution:
        message = (
            f"It was closed by {close.resolution}, and this data is by {as_of.resolution}. Set resolution to "
            f"{close.resolution!r}, or start afresh with booked_opening."
        )
        raise Refusal("invalid_request", "previous", message)
    then = close.closing_date or close.as_of
    if read_period(then, "previous").last_day >= closing_day(catalogue):
        now = request.closing_date or as_of.label
        message = f"It closed {then}, which is not before this close ({now}). Give the close before, or newer data."
        raise Refusal("invalid_request", "previous", message)
    if close.currency and currencies.own and close.currency.upper() != currencies.own:
        message = (
            f"It was booked in {close.currency}, and this close is in {currencies.own}. Keep the currency, or start "
            "afresh with the converted balance as booked_opening."
        )
        raise Refusal("invalid_request", "previous", message)
    if request.booked_opening is not None and close.reserve is not None:
        raise Refusal("invalid_request", "booked_opening", "previous gives the opening already. Leave one out.")
    if request.reserve_since is not None:
        given = read_period(request.reserve_since, "reserve_since").span(as_of.resolution)[1]
        if given != number_of(close.as_of):
            message = f"previous is the close of {close.as_of}. Leave reserve_since out."
            raise Refusal("invalid_request", "reserve_since", message)


def _renamed(close: Close, catalogue: Catalogue, since: int, notices: Notices) -> dict[str, str]:
    """As the items say; else where one product is gone and one other has just its past."""
    present = {each.name for each in catalogue.products} | {each.product for each in catalogue.left_out}
    booked = {each.product for each in close.products}
    new = [each for each in catalogue.products if each.name not in booked]
    renamed: dict[str, str] = {}
    for product in catalogue.products:
        former = product.item.formerly
        if former is None or (product.name in booked and former not in booked):  # it was renamed at an earlier close
            continue
        if product.name in booked:
            message = (
                f"{product.name!r} was booked itself, so it cannot take over {former!r}. To merge the two, leave "
                f"`formerly` out, and release {former!r} by an adjustment with a factor of 0."
            )
            raise Refusal("invalid_request", "products", message)
        if former not in booked or former in present or former in renamed:
            message = f"{product.name!r} cannot have been {former!r}, which is no product that previous alone has."
            raise Refusal("invalid_request", "products", f"{message} Correct its `formerly`.")
        renamed[former] = product.name
    gone = [each for each in close.products if each.product not in present and each.product not in renamed]
    guessed = _with_the_same_past(gone, [each for each in new if each.item.formerly is None], since)
    if guessed:
        pairs = listed([f"{former} to {name}" for former, name in guessed.items()])
        message = f"Taken as renamed, since their sales so far agree: {pairs}. Each keeps its balance and its alerts."
        notices.add(Warn.PRODUCTS_RENAMED, message)
    return renamed | guessed


def _with_the_same_past(gone: Sequence[BookedProduct], new: Sequence[Product], since: int) -> dict[str, str]:
    by_start: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for product in new if gone else ():
        start = Period(product.rows.resolution, int(product.rows.cohorts[0][0]))
        by_start[start.label].append((product.name, units_by(product, since)))
    formers: dict[str, list[str]] = defaultdict(list)
    for each in gone:
        alike = [(abs(units - each.units), name) for name, units in by_start[each.first_shipped]]
        exact = [name for gap, name in alike if gap == 0]
        near = exact or [name for gap, name in alike if gap <= SAME_UNITS * each.units]
        if len(near) == 1 and each.units:
            formers[near[0]].append(each.product)
    return {names[0]: name for name, names in formers.items() if len(names) == 1}
