"""Field data: what every analysis of a fleet takes, and what it says about the past.

Rows are typed dictionaries, which validate several times as fast as models.
"""

from typing import Annotated, Literal, NotRequired

from pydantic import Field, with_config
from typing_extensions import TypedDict

from schemas.base import ABSENT_IF_NULL, WIRE, Result, Schema
from schemas.common import ROWS, Amount, Count, Estimate, Name, NoteText, PeriodLabel, Positive, Request, Share
from schemas.mapping import Resolution

CountOfOne = Annotated[Count, Field(default=1)]
Factors = Annotated[
    Annotated[dict[Name, Annotated[float, Field(ge=-1e18, le=1e18)] | Name], Field(max_length=100)] | None,
    Field(description="What may bear on these units' life, such as a supplier, for `/fit-factors` and for drivers."),
]
Periods = Annotated[float, Field(ge=0.001, le=100_000)]


@with_config(WIRE)
class Shipment(TypedDict):
    """Units shipped in one period."""

    period: PeriodLabel
    """`2025`, `2025-Q3`, `2025-07`, `2025-W27` or `2025-07-14`."""
    units: Count
    """The number of units."""
    warranty: NotRequired[Periods | None]
    """These units' own cover, in periods, in place of the request's."""
    revenue: NotRequired[Amount | None]
    """What the row's units sold for, in all."""
    currency: NotRequired[Name | None]
    """That of its revenue; by default the answer's."""
    factors: NotRequired[Factors]


@with_config(WIRE)
class Return(TypedDict):
    """Units that came back: a cell of a Nevada table, one RMA, or a period's total."""

    period: PeriodLabel
    """The period in which they came back."""
    shipped: NotRequired[PeriodLabel | None]
    """The period in which they were shipped. Leave it out where only totals are known."""
    count: NotRequired[CountOfOne]
    """The number of units."""
    serial: NotRequired[Name | None]
    """The unit's serial number."""
    code: NotRequired[Name | None]
    """The return or repair code."""
    note: NotRequired[NoteText | None]
    """What the technician wrote. The month-end and `/failure-modes` read it."""
    cost: NotRequired[Amount | None]
    """What one such return cost; absent while it is unsettled."""
    currency: NotRequired[Name | None]
    """That of its cost; by default the answer's."""
    in_service: NotRequired[PeriodLabel | None]
    """The period in which its cover began. The time on the shelf is learnt from these, without `install_delay`."""
    reported: NotRequired[PeriodLabel | None]
    """The period in which it came on record. The delay is learnt from these, without `reporting_delay`."""
    settled: NotRequired[PeriodLabel | None]
    """The period in which it was paid; by default that in which it came on record."""
    open: NotRequired[bool | None]
    """True while it is not paid. It is then still owed, and its `cost` is an estimate."""
    usage: NotRequired[Amount | None]
    """Its meter reading, such as kilometres or hours."""
    factors: NotRequired[Factors]


@with_config(WIRE)
class Removal(TypedDict):
    """Units that left service without a return."""

    period: PeriodLabel
    """The period in which they left."""
    shipped: PeriodLabel
    """The period in which they were shipped."""
    count: NotRequired[CountOfOne]
    """The number of units."""
    factors: NotRequired[Factors]


class Usage(Schema):
    """Life runs on a meter. A unit's usage a period is lognormal; what is not given is learnt from the readings."""

    rate_median: Positive | None = None
    """The median unit's usage in one period."""
    rate_sigma: Annotated[float, Field(ge=0, le=3)] | None = None
    """The standard deviation of the logarithm of that usage, between units."""
    limit: Positive | None = None
    """The reading at which cover ends, if that comes before `warranty`."""
    unit: Name | None = None
    """The meter's unit, such as `km`."""


class FieldData(Request):
    shipments: Annotated[list[Shipment], ROWS] = []
    """Units shipped, by period. A period with no row is zero, and repeated rows add up."""
    returns: Annotated[list[Return], ROWS] = []
    """Units returned, by period: with `shipped`, without it, or a mix."""
    removals: Annotated[list[Removal], ROWS] = []
    """Units that left service without a return. Those after `as_of` are a plan."""
    as_of: PeriodLabel | None = None
    """The last fully observed period; by default that of the latest row. Later shipments are a plan."""
    closing_date: Annotated[PeriodLabel | None, ABSENT_IF_NULL] = None
    """A day, for a close that is not at the end of a period. Rows of later days are not yet known."""
    resolution: Resolution | None = None
    """The length of a period; by default that of the labels, but `month` for days. Finer labels are grouped."""
    records_from: PeriodLabel | None = None
    """The first period in which returns were recorded. Earlier ones are unknown, not zero."""
    timing: Literal["spread", "interval", "exact"] = "spread"
    """How a return k periods after shipping becomes an age: units enter evenly through their period (`spread`),
    the age is between k−1 and k (`interval`, as in Minitab and JMP), or it is k (`exact`, as in Weibull++)."""
    install_delay: float = Field(0, ge=0, le=5000)
    """The typical time from shipping to service, in periods; may be fractional."""
    reporting_delay: list[Annotated[float, Field(ge=0, le=1)]] = Field([], max_length=5000)
    """Cumulative shares of a period's returns that are known after 0, 1, 2… periods, such as `[0.6, 0.9, 1]`."""
    warranty: Periods | None = None
    """The age in service, in periods, at which cover ends. Later returns are not counted."""
    returns_after_warranty: bool = False
    """Count returns past the warranty too, and let the rate step at that age."""
    service_life: Periods | None = None
    """The age in service, in periods, at which units are retired."""
    repairable: bool = False
    """A returned unit goes back into service at the same age, so the fleet does not shrink."""
    exclude_shipped: Annotated[list[PeriodLabel], ROWS] = []
    """Shipping periods that are left out of the fit, but still forecast."""
    exclude_codes: Annotated[list[Name], ROWS] = []
    """Return codes that count as removals; with `repairable`, those units stay in service."""
    past_cover_ratio: Annotated[Share | None, ABSENT_IF_NULL] = None
    """The rate of returns on record just past the cover ÷ that before its end, which splits the period in which it
    ends. By default it is learnt from the later rows; `/screen-data` sets it where it takes those out."""
    usage: Annotated[Usage | None, ABSENT_IF_NULL] = None
    """Measure life on the meter, in `/fit-distribution` and the forecasts."""

    @property
    def swaps_units(self) -> bool:
        """Only a forecast can be told so."""
        return False

    @property
    def allows_for_shelf(self) -> bool:
        """Whether its rate by time since shipping is free enough to take in a mixture of waits."""
        return False

    @property
    def rates_of_exchange(self) -> tuple[str | None, dict[str, float]] | None:
        """The answer's currency and the others' worth in it, in an analysis that takes them."""
        return None

    @property
    def meter(self) -> Usage | None:
        """`usage`, in an analysis that follows it."""
        return None


class UsageRate(Result):
    """How hard the whole fleet is used. A value that was given has itself as its bounds."""

    unit: str
    """The meter's unit, as the model's `time_unit` has it."""
    rate_median: Estimate
    """The median unit's usage in one period."""
    rate_sigma: Estimate
    """The standard deviation of the logarithm of that usage, between units."""
    learnt: list[Literal["rate_median", "rate_sigma"]]
    """Those of the two that were learnt from the returns."""
    limit: float | None
    """The reading at which cover ends; null with none."""
    readings: float
    """Returns whose reading was used, in units."""


class HistoryRow(Result):
    """One past period: what came back, and what the model makes of it."""

    period: str
    """The period."""
    actual: float | None
    """Returns reported, in units; null before `records_from`."""
    fitted: float | None
    """Returns that the model expects to have been reported by now, in units; null before `records_from`."""
    index: float | None
    """The trend index, actual ÷ fitted; null where nothing is expected."""


class Basis(Result):
    """What an answer rests on."""

    data: Literal["life", "cohorts", "totals", "mixed", "plan"]
    """Life data; returns that all name their shipping period, that none do, or a mix; or a plan alone."""
    method: str
    """The method or estimator."""
    resolution: Resolution | None = None
    """The length of a period; null for life data."""
    as_of: str | None = None
    """The last observed period; null for life data and for a plan alone."""
    units: float
    """Units shipped up to `as_of`, or observed."""
    returns: float
    """Returns or failures counted, in units."""
