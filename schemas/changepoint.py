"""/changepoint."""

from typing import Literal

from pydantic import Field

from schemas.base import Result
from schemas.common import Estimate, Positive, Response, Unused, example
from schemas.examples import FLEET
from schemas.field_data import Basis
from schemas.fit import CurvePoint, FamilyOptions
from schemas.life_data import FieldOrLifeData
from schemas.model import DistributionName, Model

Axis = Literal["age", "shipped", "calendar"]


class ChangePointRequest(FamilyOptions, FieldOrLifeData):
    """Field data or `observations`, and where to look for changes."""

    model_config = example(FLEET | {"axis": "age"})

    axis: Axis = "age"
    """Look along a unit's age, its shipping period, or the calendar."""
    max_change_points: int = Field(2, ge=1, le=3)
    """The most changes to report."""
    significance: float = Field(0.05, gt=0, le=0.5)
    """The false-alarm rate, as a share, for the whole search."""
    sharpness: Positive | None = None
    """For `age`: the steepness of the sigmoid that joins phases, per unit of age; by default chosen from the data."""
    estimator: Literal["maximum_likelihood", "rank_regression"] = "maximum_likelihood"
    """For `age`: how the forward and backward windows are fitted."""

    @property
    def unused_options(self) -> list[Unused]:
        if self.axis == "age":
            return []
        return [Unused(["sharpness", "distributions", "estimator"], '{names} are for axis "age".')]


class ChangePoint(Result):
    age: Estimate | None = None
    """For `age`: the age of the change, in periods or `time_unit`."""
    period: str | None = None
    """For `shipped` and `calendar`: the first period at the new level."""
    earliest: str | None = None
    """The lower bound of `period`."""
    latest: str | None = None
    """The upper bound of `period`."""
    ratio: Estimate | None = None
    """For `shipped` and `calendar`: the rate after ÷ the rate before, at equal age."""
    p_value: float
    """Of the test against leaving this change out, allowing for the search."""


class LifePhase(Result):
    name: Literal["early_failures", "useful_life", "wear_out"]
    """By the course of its hazard."""
    start: float
    """Its first age, in the model's `time_unit`."""
    end: float
    """Its last age; for the last phase, the oldest observed."""
    distribution: DistributionName
    """Its family."""
    parameters: dict[str, float]
    """As in the model."""


class AgeWindow(Result):
    start: float
    """Its first age, in periods or `time_unit`."""
    end: float
    """Its last age, in the same unit."""
    failures: float
    """The failures within it, in units."""
    distribution: DistributionName | None = None
    """The best family by BIC; null where none fits."""
    parameters: dict[str, float] | None = None
    """As in a model."""
    log_likelihood: float | None = None
    """Of the window's data at those parameters."""
    trend: Literal["falling", "constant", "rising"] | None = None
    """The course of that hazard across the window."""


class RateRow(Result):
    age: float | None = None
    """For `age`: the middle of a band of ages, in periods or `time_unit`."""
    period: str | None = None
    """For `shipped` and `calendar`: the period."""
    failures: float
    """The failures in it, in units."""
    observed: float
    """For `age`, failures per unit of time at risk; else the rate at equal age ÷ the first level."""
    fitted: float
    """The same, by the model."""
    by_phase: list[float | None] = []
    """For `age`: each phase's own hazard at this age, per unit of time."""


class ChangePointResponse(Response):
    """Where the rate changes."""

    axis: Axis
    """Where it was looked for."""
    change_points: list[ChangePoint]
    """In ascending order; empty where there is none."""
    phases: list[LifePhase] = []
    """For `age`: the stretches between the changes."""
    model: Model | None = None
    """For `age`: the phases joined, or one distribution where there is no change. Send it to `/predict-returns`."""
    rates: list[RateRow]
    """The observed and the fitted rate along the axis."""
    curve: list[CurvePoint] = []
    """For `age`: the model's life, with bounds."""
    forward: list[AgeWindow] = []
    """For `age`: windows that grow from age 0."""
    backward: list[AgeWindow] = []
    """For `age`: windows that end at the oldest age, each left-truncated at its start."""
    basis: Basis
    """Which data and estimator were used."""
