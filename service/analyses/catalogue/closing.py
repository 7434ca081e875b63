"""The closed products, booked: their accounts, the journal, and what next month needs."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from schemas.catalogue import CatalogueRequest, CatalogueResponse, Sums
from schemas.close import Accounts, Close, KnownAlert
from schemas.drivers import KnownDriver
from service.analyses.catalogue.accounts import Account, as_booked, describe_changes
from service.analyses.catalogue.adjustments import Adjustments
from service.analyses.catalogue.journal import write_journal
from service.analyses.catalogue.previous import Previous, closing_day, first_claim
from service.analyses.catalogue.products import Catalogue
from service.analyses.fleet.currencies import Currencies
from service.base.notices import Notices


@dataclass(frozen=True)
class Closing:
    """What is settled before any product is forecast."""

    request: CatalogueRequest
    catalogue: Catalogue
    currencies: Currencies
    previous: Previous | None
    adjustments: Adjustments
    since: int | None  # the period of the last close; None where there is no reserve in money

    @property
    def knows_opening(self) -> bool:
        return self.previous is not None and self.previous.close.reserve is not None


def book(response: CatalogueResponse, accounts: Sequence[Account], closing: Closing, notices: Notices) -> None:
    """It gives each reserve in the answer its roll-forward and adjustments, and the answer its journal."""
    request, catalogue = closing.request, closing.catalogue
    if closing.since is None or not accounts:
        return
    since = catalogue.rows.label(closing.since)
    half_a_period = catalogue.products[0].fleet.period_months / 24  # in years
    discount = (1 + (request.discount_percent or 0) / 100) ** -half_a_period

    def book_into(sums: Sums, own: Sequence[Account]) -> None:
        if sums.reserve and own:
            sums.reserve = as_booked(sums.reserve, own, since, closing.adjustments, discount)

    by_product = {each.booked.product: [each] for each in accounts if not each.is_carried}
    by_line = defaultdict(list)
    for account in accounts:
        by_line[account.booked.product_line].append(account)
    for product in response.products:
        book_into(product, by_product.get(product.product, ()))
    for line in response.product_lines:
        book_into(line, by_line[line.product_line])
    book_into(response, accounts)
    response.journal = write_journal(accounts, request.accounts or Accounts(), closing_day(catalogue))
    if closing.knows_opening:
        present = {each.product for each in response.products} | {each.product for each in response.left_out}
        response.product_changes = describe_changes(accounts, present, notices)


def next_close(
    closing: Closing, accounts: Sequence[Account], alerts: list[KnownAlert], drivers: list[KnownDriver]
) -> Close:
    catalogue, adjustments = closing.catalogue, closing.adjustments
    kept = [each for each in accounts if each.booked.reserve or not each.is_carried]
    in_force = sorted({place for each in kept for place in each.effects if not adjustments.has_ended(place)})
    first = first_claim(catalogue)
    known_currency = closing.previous.close.currency if closing.previous else None
    return Close(
        as_of=catalogue.as_of.label,
        closing_date=catalogue.rows.closing.label if catalogue.rows.closing else None,
        resolution=catalogue.as_of.resolution,
        currency=closing.currencies.own or known_currency,
        reserve=math.fsum(each.booked.reserve for each in kept) if accounts else None,
        first_claim=None if first is None else catalogue.rows.label(first),
        products=[each.booked for each in kept],
        adjustments=[adjustments.given[place] for place in in_force],
        alerts=alerts,
        drivers=drivers,
    )
