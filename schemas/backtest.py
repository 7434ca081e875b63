"""/backtest."""

from typing import Annotated

from pydantic import Field

from schemas.base import Result
from schemas.common import Estimate, PeriodLabel, Response, Unused, example
from schemas.examples import FLEET
from schemas.field_data import Basis
from schemas.forecast import ForecastOptions

UNUSED_IN_A_BACKTEST = [
    Unused(["cost_per_return", "spares"], "A backtest checks returns: {names} have no effect."),
    Unused(["costs_from", "inflation_percent"], "A backtest has no costs: {names} have no effect."),
    Unused(["discount_percent", "reserve_since"], "A backtest has no reserve: {names} have no effect."),
]


class BacktestRequest(ForecastOptions):
    """A forecast request, and the dates from which to check it."""

    model_config = example(FLEET | {"horizon": 1})

    origins: Annotated[list[PeriodLabel], Field(min_length=1, max_length=60)] | None = None
    """The periods as of which to forecast; by default up to 12, spread over those with a full horizon after them."""

    @property
    def unused_options(self) -> list[Unused]:
        return UNUSED_IN_A_BACKTEST


class Origin(Result):
    as_of: str
    """The last period that the forecast knew."""
    actual: float
    """Returns in the horizon after it, in units."""
    forecast: Estimate
    """The forecast of those, in units."""
    baseline: Estimate | None
    """That of one Weibull with counting noise, in units; null where none fits."""
    held: bool
    """Whether the forecast's interval held the actual."""


class Score(Result):
    coverage: float | None
    """The share of intervals that held; null with no forecast."""
    error: float | None
    """The sum of the misses ÷ the sum of the actuals; null where nothing came back."""


class BacktestResponse(Response):
    """Past forecasts beside what happened."""

    coverage: float
    """The share of the forecast's intervals that held."""
    error: float | None
    """The sum of the forecast's misses ÷ the sum of the actuals; null where nothing came back."""
    baseline: Score
    """The same for one Weibull with counting noise."""
    horizon: int
    """The length of each forecast, in periods."""
    origins: list[Origin]
    """Each forecast, earliest first."""
    basis: Basis
    """Which data and method were used."""
