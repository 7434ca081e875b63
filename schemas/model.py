"""The life model that fits return, users keep, and forecasts take back."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.base import ABSENT_IF_NULL, Schema
from schemas.common import Name, Positive

DistributionName = Literal["exponential", "weibull", "lognormal", "normal", "gamma", "loglogistic"]

MOST_MODES = 30
_VALUES = Field(max_length=2 * MOST_MODES + 1)


class LifeDistribution(Schema):
    distribution: DistributionName
    """The family."""
    parameters: dict[str, float] = Field(max_length=8)
    """`exponential` {mean}; `weibull`, `gamma` and `loglogistic` {shape, scale}; `lognormal` and `normal`
    {mu, sigma}. Means and scales are in `time_unit`."""


class Component(LifeDistribution):
    """One subpopulation."""

    share: float = Field(1, gt=0, le=1)
    """Its share of all units. Shares that sum to less than 1 leave units that never fail."""


class Phase(LifeDistribution):
    """One stretch of life. Its hazard is taken at the unit's age, not at the time since `start`."""

    start: float = Field(ge=0, le=1e18)
    """The age at which it begins, in `time_unit`; 0 for the first."""


class Mode(LifeDistribution):
    """One way to fail. Every unit is open to every mode, and fails of the first that strikes."""

    code: Name | None = None
    """The code of its failures; null for those that have none."""


class HazardStep(Schema):
    """A step in the return rate where the warranty ends."""

    age: Positive
    """The age of the step, in `time_unit`."""
    ratio: Positive
    """The hazard after it ÷ the hazard that the distribution alone would give."""


class Model(Schema):
    """A life model, with `components`, `phases` or `modes`. One typed by hand needs no `version` or `covariance`."""

    version: Literal[1] = 1
    """The format's version."""
    time_unit: Name | None = None
    """The unit of age, such as `hour`, `day` or `month`. Where absent, it is taken to be one period."""
    components: Annotated[list[Component], Field(min_length=1, max_length=8)] | None = None
    """One distribution, or a mixture."""
    phases: Annotated[list[Phase], Field(min_length=1, max_length=8)] | None = None
    """Distributions that follow one another with age."""
    sharpness: Positive | None = None
    """The steepness of the sigmoid that joins phases, per `time_unit`; a step if absent."""
    after_warranty: HazardStep | None = None
    """Present where the fit had `returns_after_warranty`."""
    covariance: Annotated[list[Annotated[list[float], _VALUES]], _VALUES] | None = None
    """Of, in order: each part's parameters (their natural logarithms, but `mu` itself); ln(share ÷ remainder) of
    each component or ln(start) of each later phase; ln(`after_warranty.ratio`). The remainder is the share that
    never fails or, where all fail, the last component's, which is left out. Without it, bounds hold counting noise
    only."""
    modes: Annotated[Annotated[list[Mode], Field(min_length=1, max_length=MOST_MODES)] | None, ABSENT_IF_NULL] = None
    """Independent failure modes, whose hazards add up."""
