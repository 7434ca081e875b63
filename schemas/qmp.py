"""/qmp-index and /qmp-ranking."""

from typing import Annotated, Literal, NotRequired, get_args

from pydantic import Field, with_config
from typing_extensions import TypedDict

from schemas.base import WIRE, Result, Schema
from schemas.common import (
    ROWS,
    Amount,
    Count,
    Estimate,
    Name,
    OpenEstimate,
    PeriodLabel,
    Positive,
    Request,
    Response,
    Unused,
    example,
)
from schemas.examples import QMP_PERIODS, QMP_RECORDS
from schemas.field_data import CountOfOne, FieldData, Periods
from schemas.mapping import Resolution
from schemas.model import Model

GroupKey = Literal["product", "product_line", "customer", "process"]
GROUP_KEYS: tuple[str, ...] = get_args(GroupKey)


class ActionRule(Schema):
    """Action is flagged where all three are exceeded."""

    returns: Amount = 1
    """Returns in the period, in units."""
    best_measure: Amount = 1.5
    """The best measure, as an index."""
    lower: Amount = 1
    """Its 5th percentile, whatever `confidence` is."""


class QmpOptions(Request):
    failure_rate_fit: Amount | None = None
    """The predicted failure rate, per 10⁹ hours, for rows that have none of their own."""
    no_fault_share: float = Field(1 / 3, ge=0, le=0.99)
    """The share of returns in which no fault is expected to be found."""
    hours_per_period: Positive | None = None
    """Operating hours of a unit in one period; by default all, so 730 in a month."""
    window: int = Field(6, ge=1, le=120)
    """The periods that an estimate looks at, the current one included."""
    action_rule: ActionRule = ActionRule()
    """When to flag action."""


# Typed dictionaries do not inherit descriptions, so the fields that they share carry their own.
_Period = Annotated[PeriodLabel, Field(description="The period.")]
_Returns = Annotated[Count, Field(description="Returns in it, in units.")]
_InService = Annotated[Amount | None, Field(description="Units in service.")]
_Predicted = Annotated[
    Amount | None, Field(description="Predicted returns in units, no-fault ones included. It overrules `units`.")
]
_Rate = Annotated[Amount | None, Field(description="The predicted failure rate, per 10⁹ hours.")]
_Product = Annotated[Name, Field(description="The product.")]
_Line = Annotated[Name | None, Field(description="The product's line.")]
_Customer = Annotated[Name | None, Field(description="The customer, or group of customers.")]
_Cost = Annotated[Amount | None, Field(description="The cost of one return, in any one currency.")]
_Condition = Annotated[Literal["new", "repaired"], Field(default="new", description="How they were last shipped.")]


@with_config(WIRE)
class PeriodRecord(TypedDict):
    """Returns in one period, with `units` or `predicted`. Repeated rows add up."""

    period: _Period
    returns: _Returns
    units: NotRequired[_InService]
    predicted: NotRequired[_Predicted]
    failure_rate_fit: NotRequired[_Rate]


@with_config(WIRE)
class QmpRecord(PeriodRecord):
    """One product's returns in one period, with `units` or `predicted`. Repeated rows add up."""

    product: _Product
    product_line: NotRequired[_Line]
    customer: NotRequired[_Customer]
    process: NotRequired[Name | None]
    """The process class, such as `new`, `repaired` or `steady_state`."""
    cost_per_return: NotRequired[_Cost]


@with_config(WIRE)
class ProductShipment(TypedDict):
    """New or repaired units of one product that went into the field."""

    product: _Product
    period: _Period
    units: Count
    """The number of units."""
    process: NotRequired[_Condition]
    product_line: NotRequired[_Line]
    customer: NotRequired[_Customer]
    failure_rate_fit: NotRequired[_Rate]
    cost_per_return: NotRequired[_Cost]
    warranty: NotRequired[Periods | None]
    """The age in service, in periods, at which their cover ends."""


@with_config(WIRE)
class ProductReturn(TypedDict):
    """Units of one product that came back."""

    product: _Product
    period: _Period
    shipped: NotRequired[PeriodLabel | None]
    """When they were last shipped. Without it, they are shared out over the product's units in service."""
    count: NotRequired[CountOfOne]
    """The number of units."""
    process: NotRequired[_Condition]
    customer: NotRequired[_Customer]


class QmpIndexRequest(QmpOptions, FieldData):
    """`periods`, or field data with a `failure_rate_fit` or a `model`."""

    model_config = example({"failure_rate_fit": 9627, "periods": QMP_PERIODS})

    periods: Annotated[list[PeriodRecord], ROWS] = []
    """Returns by period, in place of field data."""
    model: Model | None = None
    """With field data: a standard that follows the fleet's age. It counts returns, no-fault ones included."""

    @property
    def unused_options(self) -> list[Unused]:
        if self.model is None:
            return []
        return [Unused(["hours_per_period"], "{names} is for a failure_rate_fit, not a model.")]


class Where(Schema):
    """Rows must match every field given: one name, or any of a list."""

    product: Name | list[Name] | None = None
    """The products."""
    product_line: Name | list[Name] | None = None
    """The product lines."""
    customer: Name | list[Name] | None = None
    """The customers."""
    process: Name | list[Name] | None = None
    """The process classes."""


class QmpRankingRequest(QmpOptions):
    """`records`, or `shipments` and `returns` from which the process classes are derived."""

    model_config = example({"records": QMP_RECORDS, "cost_per_return": 120})

    records: Annotated[list[QmpRecord], ROWS] = []
    """Returns by product and period."""
    shipments: Annotated[list[ProductShipment], ROWS] = []
    """In place of records. Units are `new` or `repaired` for a year, and then `steady_state`."""
    returns: Annotated[list[ProductReturn], ROWS] = []
    """The returns of those shipments."""
    resolution: Resolution | None = None
    """The length of a period; by default that of the labels, but `month` for days."""
    period: PeriodLabel | None = None
    """The period to rank; by default `as_of`, or else the latest."""
    group_by: list[GroupKey] = Field(["product"], min_length=1, max_length=4)
    """What makes a group."""
    where: Where = Where()
    """The rows to use; by default all."""
    sort_by: Literal["best_measure", "excess_returns", "excess_cost"] = "best_measure"
    """The order of the ranking, highest first."""
    limit: int | None = Field(None, ge=1, le=100_000)
    """The most groups to list; by default all, up to 10,000."""
    cost_per_return: Amount | None = None
    """The cost of one return, in any currency, for rows that have none of their own."""
    as_of: PeriodLabel | None = None
    """The last fully observed period; by default that of the latest row. Later rows are left out."""
    warranty: Periods | None = None
    """The age, in periods, at which cover ends, for shipments with none of their own. Later returns are not counted."""

    @property
    def unused_options(self) -> list[Unused]:
        if not self.records:
            return []
        return [Unused(["warranty"], "{names} has no effect on records, whose units in service are taken as given.")]


class QmpFigures(Result):
    returns: float
    """Returns in the period, in units."""
    expected_failures: float
    """Predicted returns that have a fault, in units."""
    predicted: float
    """Predicted returns, in units."""
    current_index: float | None
    """Returns ÷ predicted. Like every index, null where nothing is predicted."""
    window_index: float | None
    """The same plain ratio over the window."""
    process_average: float | None
    """QMP's weighted mean of the window's indices."""
    best_measure: Estimate | None
    """The estimate of the true index in this period."""
    probability_worse: float | None
    """The probability, as a share, that the true index is above 1."""
    action: bool
    """Whether the action rule is met."""


class _InPeriod(Result):
    period: str
    """The period."""


class QmpPeriod(QmpFigures, _InPeriod):
    """One period against its prediction."""

    change_p_value: float | None
    """Of the test that this period has the same index as the rest of its window; null with nothing to compare."""


class _InGroup(Result):
    group: dict[str, str | None]
    """Its names, such as `{"product": "A"}`; empty for the composite."""


class QmpGroup(QmpFigures, _InGroup):
    """One group against its prediction."""

    units: float | None
    """Units in service; null where a row gives only `predicted`."""
    excess_returns: float | None
    """(best measure − 1) × predicted, in units a period."""
    excess_cost: float | None
    """The sum over its products of their excess returns, each at its own price; null without a `cost_per_return`."""
    false_discovery_rate: float | None
    """The share of false alarms to expect if this group, and all with stronger evidence, are called worse."""
    change_p_value: float | None
    """Of the test that this period has the same index as the rest of its window; null with nothing to compare."""


class Difference(_InGroup):
    """A customer or class that differs significantly from the rest of its product."""

    returns: float
    """Its returns over the window, in units."""
    predicted: float
    """Its predicted returns over the window, in units."""
    ratio: OpenEstimate
    """Its index ÷ that of the rest."""
    p_value: float
    """Of the exact two-sided test."""


class QmpIndexResponse(Response):
    """The QMP trend of one product."""

    periods: list[QmpPeriod]
    """Every period from the first to the last."""


class QmpRankingResponse(Response):
    """A catalogue against its predictions."""

    period: str
    """The period ranked."""
    groups: int
    """The number of groups with a record in the window."""
    groups_above_one: int
    """The number whose best measure is above 1."""
    groups_with_action: int
    """The number that meet the action rule."""
    composite: QmpGroup
    """All of them together."""
    ranking: list[QmpGroup]
    """Worst first."""
    differences: list[Difference]
    """Strongest first, at a false-discovery rate of 5%. Empty where nobody differs."""
    average_rate_fit: float | None = None
    """The catalogue's failure rate over the window, per 10⁹ hours, where it stands in for a prediction; else null."""
