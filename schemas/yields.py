"""/yield-prediction."""

from typing import Annotated

from pydantic import Field

from schemas.base import Result, Schema
from schemas.common import Amount, Count, Estimate, Name, Percent, Positive, Request, Response, example

Coefficient = Annotated[float, Field(ge=-1e30, le=1e30)]
ByYear = Annotated[list[Count], Field(max_length=1000)]


class YieldConstants(Schema):
    """Those of Hallberg and Löfberg by default. The index is board_weight · board test + system test, in percent."""

    maturity: list[Annotated[float, Field(ge=1e-6, le=1e6)]] = Field([50, 25, 12, 7.5, 6], min_length=1, max_length=100)
    """Equation 1's factor b for each manufacturing year; the last holds from then on."""
    decay_years: float = Field(1, ge=0.001, le=1000)
    """The age in years over which early failures fall to 1/e."""
    floor: float = Field(0.1, ge=0, le=1e6)
    """The lasting rate ÷ the early failures' rate at age 0."""
    board_weight: float = Field(0.1, ge=0, le=1e6)
    """The weight of the board test in the index."""
    rate_slope: Coefficient = 335
    """Equation 3: the base rate in FIT is rate_slope · index + rate_offset."""
    rate_offset: Coefficient = -87
    """In FIT."""
    level_slope: Coefficient = 1.48
    """Equation 2: the five-year level in percent is level_slope · (index + level_shift) + level_offset."""
    level_shift: Coefficient = 0.4
    """In percent."""
    level_offset: Coefficient = -0.38
    """In percent."""
    lower_ratio: float = Field(1 / 3, ge=1e-6, le=1)
    """The lower level ÷ the upper."""


class TestYields(Schema):
    """Rejection rates in production."""

    board_test_percent: Percent | None = None
    """The percentage rejected at board test."""
    system_test_percent: Percent | None = None
    """The percentage rejected at system test."""
    base_rate_fit: Positive | None = None
    """Equation 1's C, per 10⁹ hours, in place of that from the yields."""
    constants: YieldConstants = YieldConstants()
    """Any constants of your own."""


class EarlierProduct(Schema):
    """Yields, and one field result: a base rate, production and returns, or a five-year level."""

    name: Name | None = None
    """For your own reference."""
    board_test_percent: Percent
    """The percentage rejected at board test."""
    system_test_percent: Percent
    """The percentage rejected at system test."""
    base_rate_fit: Amount | None = None
    """Its fitted C, per 10⁹ hours."""
    production: ByYear = []
    """Units made in each year from its first."""
    actual_returns: ByYear = []
    """Units returned in each year from its first."""
    five_year_percent: Amount | None = None
    """The percentage of its first year's units returned within five years."""


class YieldRequest(TestYields, Request):
    """Test yields and a production plan."""

    model_config = example(
        {
            "board_test_percent": 3,
            "system_test_percent": 0.85,
            "production": [4000, 9000, 12000, 12000, 8000],
            "part_count_fit": 2400,
            "actual_returns": [130, 560],
        }
    )

    production: Annotated[ByYear, Field(min_length=1)]
    """Units put into service in each year."""
    years: int | None = Field(None, ge=1, le=10**6)
    """The number of years to predict, where that is more than `production` has."""
    first_year: int = Field(1, ge=0, le=9999)
    """The number of the first year, such as 2027."""
    part_count_fit: Amount | None = None
    """A constant rate to set beside it, per 10⁹ hours."""
    actual_returns: list[Count | None] = Field([], max_length=1000)
    """Units returned in each year so far; null where unknown."""
    earlier_products: list[EarlierProduct] = Field([], max_length=1000)
    """Products from which to fit the slopes and offsets of equations 2 and 3, with the upper level above them."""


class Level(Result):
    """One prediction for one year. Ratios are null where there is nothing to divide by."""

    returns: float
    """Returns in the year, in units."""
    cumulative: float
    """Returns through the year, in units."""
    rate_fit: float | None
    """Returns per 10⁹ hours in service."""
    installed_base_percent: float | None
    """Returns as a percentage of the units in service at the year's end."""
    mtbf_hours: float | None
    """Hours in service a return."""
    predicted_to_reported: float | None
    """These returns ÷ `actual_returns`."""


class YieldYear(Result):
    year: int
    """Counted from `first_year`."""
    production: float
    """Units put into service in it."""
    in_service: float
    """Units in service at its end."""
    upper: Level
    """By equation 1."""
    lower: Level
    """That, times `lower_ratio`."""
    part_count: Level | None
    """At `part_count_fit`; null without it."""
    actual_returns: float | None
    """As given, in units."""
    alert: bool
    """Whether the actual returns are significantly above the upper level."""


class RatePoint(Result):
    age_years: float
    """Years in service."""
    upper_fit: float
    """The upper level's rate, per 10⁹ hours."""
    lower_fit: float
    """The lower level's rate, per 10⁹ hours."""


class VintageCurve(Result):
    year: int
    """The manufacturing year, counted from `first_year`."""
    five_year_percent: float
    """Its returns in five years by equation 1, at the upper level, in percent of its units."""
    curve: list[RatePoint]
    """Its rate by age."""


class YieldResponse(Response):
    """Returns by year, at an upper and a lower level."""

    base_rate_fit: float
    """Equation 1's C, per 10⁹ hours."""
    five_year_percent: float | None
    """Returns in five years by equation 2, which is far below equation 1's; null without yields or where negative."""
    fitted_base_rate_fit: Estimate | None
    """The C that fits `actual_returns`, per 10⁹ hours; null without them."""
    years: list[YieldYear]
    """By year."""
    vintages: list[VintageCurve]
    """By manufacturing year."""
    constants: YieldConstants
    """Those used: fitted, given or the paper's. They can be sent again, or in a `prior`."""
