"""Life data: ages at failure, and of units still running."""

from typing import Annotated, NotRequired

from pydantic import with_config
from typing_extensions import TypedDict

from schemas.base import WIRE
from schemas.common import ROWS, Amount, Name
from schemas.field_data import CountOfOne, Factors, FieldData


@with_config(WIRE)
class Observation(TypedDict):
    """Units with the same fate."""

    time: Amount
    """The age, in `time_unit`, at failure or when last seen running."""
    failed: bool
    """True for a failure, false for a unit still running."""
    count: NotRequired[CountOfOne]
    """The number of units."""
    after: NotRequired[Amount | None]
    """The failure happened between this age and `time`; 0 where it is only known to be before `time`."""
    entry: NotRequired[Amount | None]
    """The age, in `time_unit`, from which the unit was watched (left truncation)."""
    code: NotRequired[Name | None]
    """The mode of the failure, which `/failure-modes` uses."""
    factors: NotRequired[Factors]


class FieldOrLifeData(FieldData):
    observations: Annotated[list[Observation], ROWS] = []
    """Life data, in place of field data."""
    time_unit: Name | None = None
    """The unit of the observations' ages, such as `hour`, `month` or `cycle`."""
