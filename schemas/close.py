"""From close to close: what one month-end hands to the next, and what goes into the ledger."""

from typing import Annotated, Any, Literal

from pydantic import Field

from schemas.base import Result, Schema
from schemas.common import ROWS, Estimate, Name, PeriodLabel
from schemas.drivers import KnownDriver
from schemas.mapping import Resolution, UploadMapping

AlertKind = Literal["high_rate", "bad_batch", "wearing_out", "rising"]
Money = Annotated[float, Field(ge=-1e30, le=1e30)]
Quantity = Annotated[float, Field(ge=0, le=1e30)]
PERIODS_KEPT = 13  # of a product's run-off: a year of months, or a quarter of weeks


class Adjustment(Schema):
    """A judgement that the data cannot show. Give `product` or `product_line`, and `amount` or `factor`."""

    product: Name | None = None
    """The product that it bears on."""
    product_line: Name | None = None
    """The line that it bears on. An amount is shared out by the products' reserves."""
    amount: Annotated[float, Field(ge=-1e15, le=1e15)] | None = None
    """A sum to add to the reserve, such as the cost of a recall. It stays whole until `end`."""
    factor: Annotated[float, Field(ge=0, le=1000)] | None = None
    """What the claims to come are multiplied by, such as 0.5 for a fix that halves them."""
    start: PeriodLabel | None = None
    """The first period whose claims a factor bears on; by default the next. An amount is booked at once."""
    end: PeriodLabel | None = None
    """The last period that it covers. It has no effect from that period's close on."""
    reason: Annotated[str, Field(min_length=1, max_length=1000)]
    """Why, for the auditor."""


class Accounts(Schema):
    """The journal's accounts, as your ledger names or numbers them."""

    expense: Annotated[Name, Field(min_length=1)] = "Warranty expense"
    """The account that new sales and changes in estimate are charged to."""
    reserve: Annotated[Name, Field(min_length=1)] = "Warranty reserve"
    """The liability."""
    paid: Annotated[Name, Field(min_length=1)] = "Claims paid"
    """The account that settled claims were posted to."""


class BookedProduct(Schema):
    """One product at a close."""

    product: Name
    """The product."""
    product_line: Name | None = None
    """The line that it was booked under."""
    as_of: PeriodLabel
    """The close at which it was last forecast. Its balance has been carried since."""
    reserve: Money
    """What was booked."""
    adjusted: Money = 0
    """The part of that which came from adjustments' factors."""
    added: Money = 0
    """The part that came from their amounts."""
    warranty: float | None = None
    """Its longest cover, in periods."""
    units: Quantity
    """Units shipped so far."""
    first_shipped: PeriodLabel
    """The period of its first shipment."""
    covered_until: PeriodLabel
    """The period in which the last unit's cover ends."""
    claims_happened: Quantity
    """The claims that were open or not yet reported, in units."""
    claims_to_happen: Quantity
    """The claims that were yet to happen, before adjustments, in units."""
    expected: list[Quantity] = Field([], max_length=PERIODS_KEPT)
    """Those of them that fall in each of the next periods."""
    expected_adjusted: list[Money] = Field([], max_length=PERIODS_KEPT)
    """What factors added to the cost of each of those periods."""
    paid: dict[Name, Quantity] = Field({}, max_length=300)
    """All that its claims have cost so far, by currency. The empty name is the close's own."""
    claims_paid: Quantity = 0
    """All the claims paid so far, in units."""
    claims_unpriced: Quantity = 0
    """Those of them that had no cost of their own."""


class KnownAlert(Schema):
    """An alert that a close raised."""

    product: Name
    """The product."""
    kind: AlertKind
    """As in the alert."""
    start: PeriodLabel
    """The first period concerned."""
    end: PeriodLabel
    """The last period concerned."""
    first_seen: PeriodLabel
    """The close that first raised it."""


class Close(Schema):
    """Keep it as it is, and send it as `previous` with next month's data."""

    version: Literal[1] = 1
    """The format's version."""
    as_of: PeriodLabel
    """The period that was closed."""
    closing_date: PeriodLabel | None = None
    """The day, where the close was not at the end of that period."""
    resolution: Resolution
    """The length of a period."""
    currency: Name | None = None
    """That of its amounts; null where nothing named one."""
    reserve: Money | None = None
    """What was booked in all; null where there was no reserve in money."""
    first_claim: PeriodLabel | None = None
    """The period of the earliest claim on record, which shows next time whether the history was cut."""
    products: Annotated[list[BookedProduct], ROWS] = []
    """In order of name."""
    adjustments: Annotated[list[Adjustment], ROWS] = []
    """Those that are still in force."""
    alerts: Annotated[list[KnownAlert], ROWS] = []
    """Those that stand."""
    drivers: Annotated[list[KnownDriver], ROWS] = []
    """Those that stand."""
    options: dict[str, Any] = {}
    """Those that were given, but for the ones that date a close. They hold until they are given again."""
    mapping: UploadMapping | None = None
    """How the files were read; null for a request in JSON."""


class JournalLine(Result):
    """One side of an entry."""

    as_of: str
    """The day of the close, such as `2025-12-31`."""
    account: str
    """The account."""
    product_line: str | None
    """The line; null for the products that have none."""
    debit: float
    """Rounded to cents; 0 for a credit."""
    credit: float
    """Rounded to cents; 0 for a debit."""
    memo: str
    """What the entry is for."""


class Accrual(Result):
    """The whole warranty cost of a unit sold now, before adjustments. A sum's is weighted by the latest sales."""

    per_unit: Estimate
    """In money."""
    revenue_percent: Estimate | None
    """As a percentage of what the latest sales sold for; null where they have no revenue."""


class ProductChange(Result):
    """A product that the last close and this one do not simply share."""

    product: str
    """The product."""
    product_line: str | None
    """Its line."""
    change: Literal["new", "renamed", "gone", "left_out"]
    """It was not booked; it was booked under another name; the data no longer has it; or it has no reserve this time.
    The balance of the last two is carried until their cover ends."""
    formerly: str | None
    """The name that it was booked under; null unless it is renamed."""
    opening: float
    """What was booked for it."""
    closing: float
    """What the reserve now holds for it."""
    adjustments: float
    """How much of the difference is from adjustments."""


class ClearedAlert(Result):
    """An alert of the last close that no longer stands."""

    product: str
    """The product."""
    kind: AlertKind
    """As in the alert."""
    start: str
    """The first period concerned."""
    end: str
    """The last period concerned."""
    first_seen: str
    """The close that first raised it."""
