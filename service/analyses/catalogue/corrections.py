"""Claims that are dated before the last close, but were settled, credited or struck out since."""

from collections.abc import Sequence
from dataclasses import replace

from schemas.close import BookedProduct
from service.analyses.catalogue.previous import number_of
from service.analyses.catalogue.standing import Standing
from service.analyses.fleet.currencies import Currencies
from service.analyses.forecast.roll_forward import Movements
from service.base.notices import Notices, listed
from service.base.warnings import Warn

# What a month's corrections may do to the count of old claims that are paid.
FEW_CLAIMS = 5
MOST_STRUCK_OUT = 0.1
MOST_ADDED = 0.25  # beyond those that were open, unreported or about to happen


def with_corrected_payments(standing: Standing, then: BookedProduct, currencies: Currencies) -> Movements | None:
    """None where the two closes do not see the same past."""
    moved, now = standing.moved, standing.paid_then
    names = sorted(now.costs.keys() | then.paid.keys())
    if not _has_same_past(standing, then) or not all(name in currencies.rates for name in names):
        return None
    cost = sum((now.costs.get(name, 0) - then.paid.get(name, 0)) * currencies.rates[name] for name in names)
    cost += (now.unpriced - then.claims_unpriced) * moved.price
    claims = now.claims - then.claims_paid
    return replace(moved, paid=replace(moved.paid, claims=moved.paid.claims + claims, cost=moved.paid.cost + cost))


def _has_same_past(standing: Standing, then: BookedProduct) -> bool:
    now, paid = standing.booked, standing.paid_then
    if number_of(now.first_shipped) > number_of(then.first_shipped) or (now.warranty or 0) < (then.warranty or 0):
        return False
    has_new_currency = bool(paid.costs.keys() - then.paid.keys())
    if has_new_currency and any(paid.costs.get(name, 0) < 0.99 * amount for name, amount in then.paid.items()):
        return False
    due = 2 * (then.claims_happened + sum(then.expected[:1]))
    fewest = then.claims_paid - max(MOST_STRUCK_OUT * then.claims_paid, FEW_CLAIMS)
    most = then.claims_paid + due + max(MOST_ADDED * then.claims_paid, FEW_CLAIMS)
    return fewest <= paid.claims <= most


def remark_on_other_pasts(products: Sequence[str], notices: Notices) -> None:
    if products:
        message = (
            f"For {listed(products)}, the claims, sales or cover up to the last close are not what that close saw. So "
            "`paid` holds only their claims that are dated since. If rows are missing or doubled, their reserves are "
            "wrong too: check the export before you book."
        )
        notices.add(Warn.PAST_CHANGED, message)
