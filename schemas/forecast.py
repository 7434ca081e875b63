"""/predict-returns."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.common import ROWS, Estimate, Response, Result, example
from schemas.examples import FLEET
from schemas.field_data import Basis, FieldData, HistoryRow, Shipment
from schemas.fit import FitOptions
from schemas.model import Model


class ForecastRequest(FitOptions, FieldData):
    """Field data, and how far to look ahead."""

    model_config = example(FLEET | {"horizon": 12, "warranty": 24})

    horizon: int = Field(12, ge=1, le=10**6)
    """The number of periods to forecast."""
    planned_shipments: Annotated[list[Shipment], ROWS] = []
    """Units to be shipped after `as_of`."""
    method: Literal["distribution"] = "distribution"
    """`distribution` fits one life distribution, with the options of `/fit-distribution`."""
    model: Model | None = None
    """A saved or hand-typed model to forecast with, in place of a fit."""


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
    """Units neither returned nor removed by `as_of`; an estimate where some returns lack a shipping period."""
    returns: Estimate
    """Its returns over the horizon, in units."""


class ForecastResponse(Response):
    """Future returns with prediction intervals."""

    total: Estimate
    """Returns over the whole horizon, in units."""
    forecast: list[ForecastRow]
    """By period. The values add up to `total`; the bounds do not."""
    history: list[HistoryRow]
    """Reported against fitted returns by past period."""
    cohorts: list[CohortForecast]
    """The total, split by shipping period."""
    model: Model | None
    """The life model used, if any."""
    basis: Basis
    """Which data and method were used."""
