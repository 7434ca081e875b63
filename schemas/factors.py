"""/fit-factors."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from schemas.base import Result
from schemas.common import Estimate, Name, Positive, Response, example
from schemas.field_data import Basis
from schemas.fit import BLife, CurvePoint, FamilyOptions, Parameter, PlotPoint
from schemas.life_data import FieldOrLifeData
from schemas.model import Model

Relation = Literal["arrhenius", "power", "linear", "category"]
FactorValue = Annotated[float, Field(ge=-1e18, le=1e18)] | Name

_OVEN_TEST = {
    "observations": [
        {"time": time, "failed": time < 3000, "count": 1 if time < 3000 else running, "factors": {"celsius": celsius}}
        for celsius, times, running in (
            (85, (1310, 2050, 2480, 2890, 3000), 16),
            (105, (420, 760, 1010, 1350, 1720, 2140, 2700, 3000), 3),
            (125, (150, 290, 380, 510, 640, 830, 1120), 0),
        )
        for time in times
    ],
    "time_unit": "hour",
    "relations": {"celsius": "arrhenius"},
    "at": {"celsius": 55},
}


class FactorsRequest(FamilyOptions, FieldOrLifeData):
    """Field data or `observations` whose rows have `factors`. The normal distribution is not among the families,
    since factors act on the logarithm of life."""

    model_config = example(_OVEN_TEST)

    relations: Annotated[dict[Name, Relation], Field(min_length=1, max_length=100)] | None = None
    """The factors to fit, and how each acts on log life: through 11,605 ÷ kelvin, from °C (`arrhenius`), ln x
    (`power`), x (`linear`), or level by level (`category`). By default every factor in the rows is fitted, as
    `linear` if all its values are numbers and as `category` if not."""
    at: Annotated[dict[Name, FactorValue], Field(max_length=100)] = {}
    """The factors' values in use. One that is left out is at its commonest level, or at its median over the units."""
    ages: Annotated[list[Positive], Field(min_length=1, max_length=1000)] | None = None
    """The ages of the curve, in periods or `time_unit`; by default up to 40 across the life at `at`."""
    b_lives: list[Annotated[float, Field(ge=1e-9, lt=100)]] = Field([10], max_length=20)
    """The percentages failed whose ages are wanted."""

    @field_validator("relations", mode="before")
    @classmethod
    def _in_any_case(cls, relations: object) -> object:
        if not isinstance(relations, dict):
            return relations
        return {name: each.lower() if isinstance(each, str) else each for name, each in relations.items()}


class Effect(Result):
    """What one factor, or one level of a category, does to life while the other factors stay the same."""

    factor: str
    """The factor's name."""
    level: str | None
    """The level of a category; null for a number."""
    coefficient: Estimate
    """The change in log life for one unit of 11,605 ÷ kelvin (so in eV), of ln x or of x, or from the first level."""
    p_value: float
    """Of the likelihood-ratio test that the coefficient is 0. Small means that the effect is real."""
    relation: Relation
    """How the factor acts."""
    baseline: float | str
    """What the life ratio starts from: the first level in sorted order, or the lowest value in the data."""
    compared: float | str
    """What it goes to: this level, or the highest value in the data."""
    life_ratio: Estimate
    """Life at `compared` ÷ life at `baseline`."""
    factor_p_value: float
    """Of the test of the whole factor. With many levels, read this first: some level will stand out by chance."""
    summary: str
    """The effect in a sentence."""
    shrunk: bool = False
    """Whether the level is drawn towards the rest. It is then compared with the typical level, and `p_value` is twice
    the probability that its effect has the other sign."""


class Shrinkage(Result):
    """A category whose levels are drawn towards each other: the less a level's data, the further."""

    factor: str
    """The factor's name."""
    levels: int
    """The number of its levels."""
    levels_without_failures: int
    """How many of them have no failure."""
    spread: Estimate
    """The standard deviation of log life between ordinary levels. At 0.1, they differ by about 10%."""


class LinePoint(Result):
    age: float
    """The age, in the model's `time_unit`."""
    failed_share: float
    """The share that the fit expects to have failed by then."""


class FactorGroup(Result):
    """Units with the same values of the factors: one series of a probability plot."""

    label: str
    """The values in words, such as `celsius 80, supplier B`."""
    factors: dict[str, float | str]
    """The values. Where a number has too many to plot, units are grouped in bands, and this is the band's median."""
    units: float
    """The number of units."""
    failures: float
    """How many of them failed."""
    plot_points: list[PlotPoint]
    """Up to 50 points of the probability plot."""
    line: list[LinePoint]
    """The fitted life of these units."""


class StressPoint(Result):
    value: float | str
    """The factor's value or level."""
    life: Estimate
    """The age, in the model's `time_unit`, by which `percent` have failed."""


class StressLine(Result):
    """Life against one factor, with the other factors at `at`."""

    factor: str
    """The factor's name."""
    relation: Relation
    """How the factor acts."""
    percent: float
    """The percentage failed: the first of `b_lives`, or 10."""
    points: list[StressPoint]
    """Each level, or ascending values across the data and `at`."""


class FactorsResponse(Response):
    """What each factor does to life, and the life at the conditions of use."""

    effects: list[Effect]
    """One for each number, and one for each level of a category but its first. A shrunk category has them all."""
    log_likelihood: float
    """Of the best family, on the time scale and with no combinatorial constants."""
    at: dict[str, float | str]
    """The conditions of use, with the defaults filled in."""
    model: Model
    """The life at `at`. Keep it, and send it to `/predict-returns`."""
    parameters: list[Parameter]
    """That model's parameters."""
    b_lives: list[BLife]
    """The ages by which the percentages asked for have failed, at `at`."""
    curve: list[CurvePoint]
    """The fitted life at `at`, by age."""
    shape_p_value: float | None
    """Of the test that the groups share one shape; small is bad. Null where there is nothing to compare."""
    groups: list[FactorGroup]
    """The data and the fit by group, for up to 30 groups: those with the most failures."""
    life_against_stress: list[StressLine]
    """One for each factor."""
    basis: Basis
    """Which data and estimator were used."""
    shrinkage: Shrinkage | None = None
    """The category that has over 30 levels, or levels with no failures, and so is shrunk; null where none is."""
