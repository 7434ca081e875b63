"""/predict-returns."""

import math
from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Result, Schema
from schemas.common import ROWS, Amount, Estimate, Name, Percent, PeriodLabel, Response, example
from schemas.examples import FLEET
from schemas.field_data import Basis, FieldData, HistoryRow, Shipment, Usage, UsageRate
from schemas.fit import FitOptions
from schemas.life_data import FieldOrLifeData
from schemas.model import Model
from schemas.reserve import Reserve
from schemas.yields import TestYields


class SparesPolicy(Schema):
    """What the stock of spares must cover."""

    turnaround: float = Field(ge=0.001, le=10**6)
    """The time until a returned unit is back in stock, in periods; may be fractional."""
    service_level: float = Field(0.95, ge=0.01, le=0.999)
    """The probability, as a share, that the stock lasts."""


class RateRange(Schema):
    """A return rate per 10⁹ hours, with a 90% range. A `corrected_fit` can be passed as it is."""

    value: Amount
    """The central rate; 0 where only an upper bound is known."""
    lower: Amount | None = None
    """By default a third of it."""
    upper: Amount | None = None
    """By default three times it."""


class Prior(Schema):
    """What is known before the returns: one of the two."""

    test_yields: TestYields | None = None
    """Rejection rates, which set the level, its fall with age, and its fall with each manufacturing year."""
    failure_rate_fit: RateRange | None = None
    """A rate that counts returns."""


class ForecastOptions(FitOptions, FieldData):
    horizon: int = Field(12, ge=1, le=10**6)
    """The number of periods to forecast."""
    planned_shipments: Annotated[list[Shipment], ROWS] = []
    """Units to be shipped after `as_of`."""
    method: Literal["adaptive", "distribution"] = "adaptive"
    """`adaptive` lets the rate follow age, vintage and calendar. `distribution` fits one life distribution, with the
    options of `/fit-distribution`, and is the method wherever there is `usage`."""
    model: Model | None = None
    """A saved or hand-typed model to forecast with, in place of a fit."""
    prior: Prior | None = None
    """A first guess, from which a plan alone can be forecast. Returns take over as they arrive."""
    cost_per_return: Amount | None = None
    """The cost of one return, in any currency; by default an item list's, or else learnt from the returns' own
    costs."""
    costs_from: Literal["items", "claims"] = "items"
    """With `claims`, a cost is learnt from the settled claims even where an item list or `cost_per_return` has one."""
    inflation_percent: Annotated[float, Field(ge=-50, le=100)] | None = None
    """The yearly rise of costs from now on."""
    currency: Name | None = None
    """The currency of the answer, such as `USD`."""
    exchange_rates: dict[Name, Annotated[float, Field(ge=1e-9, le=1e9)]] = Field({}, max_length=300)
    """The worth in `currency` of one unit of each other currency, such as `{"EUR": 1.25}`."""
    spares: SparesPolicy | None = None
    """Ask for the stock of spares by period."""
    project_removals: bool = False
    """Removals go on at the last year's rate, once any planned ones end."""
    replaced: bool = False
    """A return is swapped for a new unit, whose cover ends with the original's. A swapped unit's own return counts
    under the original's shipping period."""
    discount_percent: Percent | None = None
    """A yearly rate, for the reserve's `present_value`."""
    reserve_since: PeriodLabel | None = None
    """The period of the last close, for the reserve's `roll_forward`."""

    @property
    def swaps_units(self) -> bool:
        return self.replaced

    @property
    def meter(self) -> Usage | None:
        return self.usage

    @property
    def allows_for_shelf(self) -> bool:
        return self.method_used == "adaptive" and not self.prior and not self.returns_after_warranty

    @property
    def rates_of_exchange(self) -> tuple[str | None, dict[str, float]] | None:
        return self.currency, self.exchange_rates

    @property
    def method_used(self) -> str:
        return "model" if self.model else "distribution" if self.usage else self.method

    @property
    def reach(self) -> int:
        """The periods that must be simulated: the last one's spares cover a turnaround from its start."""
        return self.horizon + (math.ceil(self.spares.turnaround) - 1 if self.spares else 0)


class ForecastRequest(ForecastOptions, FieldOrLifeData):
    """Field data or life data, and how far to look ahead."""

    model_config = example(FLEET | {"horizon": 12, "warranty": 24, "cost_per_return": 80, "spares": {"turnaround": 2}})


class Cost(Estimate):
    """The total, priced."""

    trimmed_mean: float
    """The mean cost without the highest and lowest 1% of paths, whose tails have no finite mean."""


class Stock(Result):
    period: str
    """The period."""
    stock: int
    """The units that cover the returns of one turnaround from its start, at the service level."""
    pool: int
    """The units to own: enough, at the service level, for the most that are away at repair at any moment in it."""


class AgeEffect(Result):
    age: float
    """Periods since shipping, less `install_delay`."""
    rate_fit: Estimate
    """The return rate of an average vintage in an average period, per 10⁹ hours."""


class VintageEffect(Result):
    shipped: str
    """The shipping period."""
    ratio: Estimate
    """Its return rate ÷ that of the average vintage at the same age."""


class CalendarEffect(Result):
    period: str
    """The period."""
    ratio: Estimate
    """Its return rate ÷ that of the average past period, for the same units."""


class Effects(Result):
    """A cohort's rate in a period is the product of the three. Each runs on through the horizon."""

    age: list[AgeEffect]
    """By age."""
    vintage: list[VintageEffect]
    """By shipping period; empty with totals only, which cannot show it."""
    calendar: list[CalendarEffect]
    """By calendar period."""


class ForecastRow(Result):
    period: str
    """The period."""
    returns: Estimate
    """Returns in it, in units."""
    cumulative: Estimate
    """Returns from the start of the forecast through it, in units."""


class CohortForecast(Result):
    shipped: str
    """The shipping period."""
    units: float
    """Units shipped, or planned."""
    planned: bool
    """Whether it is after `as_of`."""
    survivors: float
    """Units with no counted return or removal by `as_of`; an estimate where some returns lack a shipping period."""
    returns: Estimate
    """Its returns over the horizon, in units."""


class ForecastResponse(Response):
    """Future returns with prediction intervals."""

    total: Estimate
    """Returns over the whole horizon, in units."""
    forecast: list[ForecastRow]
    """By period. The values add up to `total`; the bounds do not."""
    cost: Cost | None
    """The cost of `total`, planned sales included, in the currency of the costs; null with none. Book `reserve`."""
    spares: list[Stock] | None
    """The stock of spares by period; null unless asked for."""
    history: list[HistoryRow]
    """Reported against fitted returns by past period."""
    cohorts: list[CohortForecast]
    """The total, split by shipping period."""
    effects: Effects | None
    """Why the rate moves; null unless the method is `adaptive`."""
    prior_weight: float | None
    """The share of the fleet's level that still comes from the `prior`; null without one."""
    model: Model | None
    """The life model used, if any."""
    basis: Basis
    """Which data and method were used."""
    reserve: Reserve | None = None
    """What the units shipped so far will still claim under warranty; null without a `warranty`."""
    usage: UsageRate | None = None
    """The usage rate that was given or learnt; null without `usage`."""
    learnt: list[str] = []
    """What the rows showed of the books, in words: delays, mixed cover and the trend in costs."""
