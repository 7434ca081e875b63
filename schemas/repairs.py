"""/repair-rate."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field, with_config
from typing_extensions import TypedDict

from schemas.base import WIRE, Result
from schemas.common import ROWS, Amount, Estimate, Name, Positive, Response, Unused, example
from schemas.field_data import Basis, CountOfOne, FieldData

_PUMPS = {  # made up: the ages at its repairs, and the age to which it was watched
    "P1": ((310, 620, 790, 880), 900),
    "P2": ((540, 850), 900),
    "P3": ((), 820),
    "P4": ((150, 480, 700), 760),
    "P5": ((660,), 700),
    "P6": ((420, 590), 610),
    "P7": ((), 450),
    "P8": ((360,), 400),
}
_EXAMPLE = {
    "repairs": [{"serial": pump, "time": age, "cost": 240} for pump, (ages, _) in _PUMPS.items() for age in ages],
    "ends": [{"serial": pump, "time": end} for pump, (_, end) in _PUMPS.items()],
    "time_unit": "day",
}


@with_config(WIRE)
class Repair(TypedDict):
    """Repairs of one unit at one age."""

    serial: Name
    """The unit's serial number."""
    time: Amount
    """The unit's age, in `time_unit`: from the start of its service, not from its last repair."""
    count: NotRequired[CountOfOne]
    """The number of repairs."""
    cost: NotRequired[Amount | None]
    """What one such repair cost; absent while it is unsettled."""


@with_config(WIRE)
class WatchEnd(TypedDict):
    """How long one unit was watched."""

    serial: Name
    """The unit's serial number."""
    time: Amount
    """The age, in `time_unit`, up to which its repairs are on record."""


class RepairRateRequest(FieldData):
    """`repairs` and `ends`, or field data with `repairable`."""

    model_config = example(_EXAMPLE)

    repairs: Annotated[list[Repair], ROWS] = []
    """Every repair, in any order."""
    ends: Annotated[list[WatchEnd], ROWS] = []
    """One row for each unit, including those that were never repaired."""
    time_unit: Name | None = None
    """The unit of the ages in `repairs` and `ends`, such as `day`, `hour` or `km`. With field data, the unit
    of time for `ages` and the answer, by default the period; `warranty` stays in periods."""
    ages: Annotated[list[Positive], Field(min_length=1, max_length=1000)] | None = None
    """The ages of the curve, in periods or `time_unit`; by default up to 40 across the data."""

    @property
    def unused_options(self) -> list[Unused]:
        return [Unused(["usage"], "A repair rate from field data is by age, so {names} has no effect.")]


class RepairPoint(Result):
    age: float
    """The age, in `time_unit`."""
    at_risk: float
    """The number of units watched to this age."""
    mean_repairs: Estimate | None
    """Repairs a unit by this age (Nelson's estimate); null past the oldest unit."""
    mean_cost: Estimate | None
    """Their cost a unit; null where no repair has a cost, or past the oldest unit."""
    fitted_repairs: Estimate | None
    """Repairs a unit by this age on the power law, which goes on past the data; null without a power law."""


class PowerLaw(Result):
    """The Crow-AMSAA model: a unit has (age ÷ scale)^shape repairs on average."""

    shape: Estimate
    """Above 1, repairs come faster with age; below 1, more slowly."""
    scale: Estimate
    """The age, in `time_unit`, by which a unit has had one repair on average."""


class RepairRateResponse(Response):
    """How repairs and their cost add up with age, and whether they come faster."""

    curve: list[RepairPoint]
    """By age."""
    power_law: PowerLaw | None
    """Null, with a warning, where the repairs cannot settle one."""
    trend_p_value: float | None
    """Of the test that repairs come at the same rate at all ages; small means a trend. Null where there is no test."""
    trend: Literal["rising", "falling", "not_shown"]
    """Which way the rate goes with age, where `trend_p_value` is below 1 − `confidence`."""
    robust: bool
    """Whether the bounds allow for some units needing more repairs than others, which takes serial numbers."""
    time_unit: str | None
    """The unit of the ages: the request's, or else the period of field data."""
    basis: Basis
    """Which data and estimator were used."""
