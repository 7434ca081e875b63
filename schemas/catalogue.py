"""/predict-catalogue and /backtest-catalogue."""

from typing import Annotated, NotRequired

from pydantic import Field, with_config

from schemas.backtest import UNUSED_IN_A_BACKTEST, Score
from schemas.base import WIRE, Result, Schema
from schemas.close import Accounts, Accrual, Adjustment, AlertKind, ClearedAlert, Close, JournalLine, ProductChange
from schemas.common import ROWS, Amount, Estimate, Name, Notice, PeriodLabel, Response, Share, Unused, example
from schemas.drivers import ClearedDriver, Driver, EvidenceRow, UnitColumns
from schemas.examples import CATALOGUE
from schemas.field_data import Basis, HistoryRow, Periods, Removal, Return, Shipment, Usage, UsageRate
from schemas.forecast import Cost, ForecastOptions, ForecastRow, Prior, SparesPolicy, Stock
from schemas.model import Model
from schemas.notes import EmergingPhrase, ParetoBar
from schemas.reserve import Reserve

_Product = Annotated[Name, Field(description="The product.")]


@with_config(WIRE)
class CatalogueShipment(Shipment):
    """Units of one product shipped in one period."""

    product: _Product


@with_config(WIRE)
class CatalogueReturn(Return):
    """Units of one product that came back."""

    product: _Product
    built: NotRequired[Annotated[PeriodLabel | None, Field(description="The period in which they were built.")]]


@with_config(WIRE)
class CatalogueRemoval(Removal):
    """Units of one product that left service without a return."""

    product: _Product


class Item(Schema):
    """What is known of one product. An option that is absent or null here is the request's."""

    product: Name
    """The product, as the rows name it."""
    product_line: Name | None = None
    """Products of one line are taken to be alike, and are added up."""
    description: Annotated[str, Field(max_length=1000)] | None = None
    """It is passed on to the answer."""
    failure_rate_fit: Amount | None = None
    """Its predicted rate per 10⁹ hours, which a `high_rate` alert then compares with, in place of its peers."""
    warranty: Periods | None = None
    """The age in service, in periods, at which cover ends."""
    cost_per_return: Amount | None = None
    """The cost of one return, in the catalogue's one currency."""
    prior: Prior | None = None
    """A first guess, which takes the place of its peers."""
    model: Model | None = None
    """A saved model, which takes the place of its peers and of a fit."""
    spares: SparesPolicy | None = None
    """Its own turnaround and service level."""
    install_delay: Annotated[float, Field(ge=0, le=5000)] | None = None
    """The typical time from shipping to service, in periods."""
    reporting_delay: Annotated[list[Share], Field(max_length=5000)] | None = None
    """Cumulative shares of a period's returns that are known after 0, 1, 2… periods."""
    records_from: PeriodLabel | None = None
    """The first period in which its returns were recorded."""
    service_life: Periods | None = None
    """The age in service, in periods, at which units are retired."""
    returns_after_warranty: bool | None = None
    """Count returns past the warranty too."""
    repairable: bool | None = None
    """A returned unit goes back into service."""
    replaced: bool | None = None
    """A return is swapped for a new unit."""
    exclude_shipped: Annotated[list[PeriodLabel], ROWS] | None = None
    """Shipping periods that are left out of the fit, but still forecast."""
    usage: Usage | None = None
    """Its life runs on a meter. It is then forecast from its own data alone."""
    formerly: Name | None = None
    """The name that it has in `previous`, where it was renamed."""


class CatalogueOptions(ForecastOptions):
    # Lists are invariant, but these are only ever read.
    shipments: Annotated[list[CatalogueShipment], ROWS] = []  # type: ignore[assignment]
    """Units shipped, by product and period. Repeated rows add up."""
    returns: Annotated[list[CatalogueReturn], ROWS] = []  # type: ignore[assignment]
    """Units returned, by product and period: with `shipped`, without it, or a mix."""
    removals: Annotated[list[CatalogueRemoval], ROWS] = []  # type: ignore[assignment]
    """Units that left service without a return. Those after `as_of` are a plan."""
    planned_shipments: Annotated[list[CatalogueShipment], ROWS] = []  # type: ignore[assignment]
    """Units to be shipped after `as_of`."""
    products: Annotated[list[Item], ROWS] = []
    """Each product's own warranty, cost, line and options. A product need not be listed."""


class CatalogueRequest(CatalogueOptions):
    """Field data with a product on every row. The options are each product's defaults."""

    model_config = example(CATALOGUE | {"horizon": 6})

    reserve_since: PeriodLabel | None = None
    """The period of the last close, for the reserve's `roll_forward`; by default the period before `as_of`."""
    previous: Close | None = None
    """The last month-end's `close`. The opening is then what was booked, and its options hold unless given again."""
    booked_opening: Amount | None = None
    """The ledger's balance, for a first close. It is shared out over the products."""
    adjustments: Annotated[list[Adjustment], Field(max_length=10_000)] | None = None
    """Judgements to book beside the forecast. They replace those of `previous`, so `[]` withdraws them all."""
    accounts: Accounts | None = None
    """Other names for the journal's accounts."""
    builds: UnitColumns | None = None
    """Build records, whose attributes are searched for `drivers`. They are never more sales."""
    sales: UnitColumns | None = None
    """The units of `shipments` again, by attributes such as the customer, in place of those rows' own `factors`."""


class Sums(Result):
    total: Estimate
    """Returns over the whole horizon, in units."""
    forecast: list[ForecastRow]
    """By period. The values add up to `total`; the bounds do not."""
    cost: Cost | None
    """The cost of `total`, planned sales included; null where no cost is known. Book `reserve`."""
    reserve: Reserve | None
    """What the units shipped so far will still claim under warranty; null without a `warranty`."""
    accrual: Accrual | None = None
    """The rate to accrue on sales; null with no reserve in money, or nothing shipped."""


class _OfProduct(Result):
    product: str
    """The product."""
    description: str | None
    """As given."""
    product_line: str | None
    """As given."""
    warranty: float | None
    """Its warranty, in periods."""
    units: float
    """Units shipped up to `as_of`."""
    returns: float
    """Returns counted up to `as_of`, in units."""


class ProductForecast(Sums, _OfProduct):
    """One product's month-end."""

    spares: list[Stock] | None
    """The stock and the pool of spares by period; null unless asked for."""
    pooled_weight: float
    """The share of its forecast, in logarithms, that is the catalogue's model's. The rest is its own alone."""
    history: list[HistoryRow]
    """Reported against fitted returns by past period; empty unless the product has an alert."""
    warnings: list[Notice]
    """Those that concern this product."""
    usage: UsageRate | None = None
    """The usage rate that was given or learnt; null without `usage`."""


class _OfLine(Result):
    product_line: str | None
    """The line; null for the products that have none."""
    products: int
    """How many products it sums."""


class LineForecast(Sums, _OfLine):
    """The sums of one product line."""


class Alert(Result):
    """A product that needs a look."""

    product: str
    """The product."""
    kind: AlertKind
    """A rate far above its peers' or its prediction, a run of bad shipping periods, a rate that climbs with age, or
    a recent rise."""
    start: str
    """The first period concerned: of shipping for `bad_batch`, and else of the calendar."""
    end: str
    """The last period concerned."""
    ratio: Estimate
    """The rate ÷ the usual one."""
    excess_returns: float
    """Returns so far beyond the usual, in units."""
    excess_cost: float | None
    """Their cost; null where no cost is known."""
    codes: list[str]
    """The return codes that carry the excess, if any stand out."""
    message: str
    """The finding in a sentence."""
    is_new: bool = True
    """False where `previous` has it too."""
    first_seen: str | None = None
    """The close that first raised it."""
    cost_to_come: Estimate | None = None
    """The cost of the excess that is still to come under cover, which the reserve holds; null with no reserve in
    money."""
    driver: str | None = None
    """The `level` of the driver that explains it; null where none does."""
    driver_factor: str | None = None
    """That driver's `factor`."""
    evidence: list[EvidenceRow] = []
    """The returns concerned, against the usual at equal age."""
    symptoms: list[str] = []
    """The symptoms, from the returns' notes, that carry the excess, if any stand out."""


class LeftOut(Result):
    """A product that no sum includes."""

    product: str
    """The product."""
    code: str
    """The error that a request for it alone would get."""
    location: str
    """The field or row at fault."""
    reason: str
    """What is wrong, and the remedy."""


class CatalogueResponse(Sums, Response):
    """The month-end. Values are the products' sums, and bounds come from joint paths."""

    alerts: list[Alert]
    """Dearest first."""
    products: list[ProductForecast]
    """In order of name."""
    product_lines: list[LineForecast]
    """In order of name; empty where no product has a line."""
    left_out: list[LeftOut]
    """The products whose data gives no forecast."""
    history: list[HistoryRow]
    """All products' reported against fitted returns by past period."""
    basis: Basis
    """Which data and method were used."""
    learnt: list[str] = []
    """What the rows showed of the books, in words: delays, mixed cover and the trend in costs."""
    journal: list[JournalLine] = []
    """The entries that take the ledger from the opening to the reserve, by product line. They balance."""
    cleared_alerts: list[ClearedAlert] = []
    """Those of `previous` that no longer stand."""
    product_changes: list[ProductChange] = []
    """Against `previous`: the products that are new, renamed, gone or left out, with their balances."""
    drivers: list[Driver] = []
    """The lots, plants, versions or customers whose units come back far more often than others; dearest first."""
    cleared_drivers: list[ClearedDriver] = []
    """Those of `previous` that no longer stand."""
    factors_searched: list[str] = []
    """The attributes that were searched for drivers."""
    codes: list[ParetoBar] = []
    """The Pareto of the claims' codes, which takes in the uncoded ones by their notes; the commonest first."""
    emerging: list[EmergingPhrase] = []
    """A watch list of phrases that have become far more common in the notes. They are not costed."""
    close: Close | None = None
    """What next month needs, as `previous`; null only in an answer that was saved before there was this field."""


class CatalogueBacktestRequest(CatalogueOptions):
    """A catalogue, and the dates from which to check its forecast."""

    model_config = example(CATALOGUE | {"horizon": 1})

    origins: Annotated[list[PeriodLabel], Field(min_length=1, max_length=60)] | None = None
    """The periods as of which to forecast; by default up to 6, spread over those with a full horizon after them."""

    @property
    def unused_options(self) -> list[Unused]:
        return UNUSED_IN_A_BACKTEST


class Comparison(Result):
    forecasts: int
    """How many forecasts of single products are scored: those that can also be made alone."""
    coverage: float | None
    """The share of their intervals that held; null with none."""
    error: float | None
    """The sum of their misses ÷ the sum of the actuals; null where nothing came back."""
    alone: Score
    """The same, with each product forecast alone, as by `/predict-returns`."""


class _OfOrigin(Result):
    as_of: str
    """The last period that the forecast knew."""
    actual: float
    """All products' returns in the horizon after it, in units."""
    forecast: Estimate
    """The forecast of those, in units."""
    held: bool
    """Whether its interval held the actual."""


class CatalogueOrigin(Comparison, _OfOrigin):
    """One past forecast of the total, and how its products' did."""


class _Named(Result):
    product: str
    """The product."""


class ProductScore(Comparison, _Named):
    """One product's forecasts over all origins."""


class CatalogueBacktestResponse(Comparison, Response):
    """Past forecasts of the catalogue beside what happened."""

    horizon: int
    """The length of each forecast, in periods."""
    origins: list[CatalogueOrigin]
    """Each forecast of the total, earliest first."""
    products: list[ProductScore]
    """In order of name."""
    left_out: list[LeftOut]
    """The products whose data gives no forecast."""
    basis: Basis
    """Which data and method were used."""
