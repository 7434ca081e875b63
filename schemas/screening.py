"""/screen-data."""

from typing import Literal

from pydantic import Field

from schemas.base import Result
from schemas.common import Estimate, Response, example
from schemas.examples import FLEET
from schemas.field_data import Basis, FieldData
from schemas.model import Model


class ScreeningRequest(FieldData):
    """Field data, bad rows and all."""

    model_config = example(
        FLEET | {"returns": [*FLEET["returns"], {"shipped": "2025-04", "period": "2025-02"}], "window": 2}
    )

    window: int = Field(6, ge=1, le=10**6)
    """The shipping periods in a window, counted from the first shipment."""
    min_failures: int = Field(11, ge=1, le=10**15)
    """The least number of returns on which a window gets a verdict."""


class Rejected(Result):
    location: str
    """The row, such as `returns[3]`, counted from 0."""
    code: str
    """Why, as a stable name."""
    message: str
    """Why, in words."""


class RowCounts(Result):
    """Rows of shipments, returns and removals together."""

    received: int
    """Rows in the request: those kept plus those rejected."""
    kept: int
    """Rows in the cleaned data."""
    rejected: int
    """Rows listed as rejected."""


class ShapeWindow(Result):
    start: str
    """The first shipping period."""
    end: str
    """The last shipping period."""
    failures: float
    """The returns fitted, in units."""
    shape: Estimate | None
    """The Weibull shape; null where the returns set none."""
    verdict: Literal["sound", "suspect", "too_few_failures"]
    """By the rule of Comert et al.: suspect where the shape is above 1."""


class WeibullSummary(Result):
    failures: float
    """The returns fitted, in units."""
    shape: Estimate
    """The Weibull shape."""
    scale: Estimate
    """The Weibull scale, in periods."""
    model: Model
    """The fit, ready for `/predict-returns`."""


class ScreeningResponse(Response):
    """What is wrong with the data, and the data without it."""

    rows: RowCounts
    """How many rows came in, and where they went."""
    rejected: list[Rejected]
    """The obvious errors."""
    exclude_shipped: list[str]
    """The shipping periods whose shape is significantly above the others': our recommendation."""
    records_from: str | None
    """Where records seem to have begun late, their first period. It keeps more data than `exclude_shipped`."""
    forward: list[ShapeWindow]
    """Windows that grow from the first shipment."""
    backward: list[ShapeWindow]
    """Windows that grow back from the last shipment."""
    separate: list[ShapeWindow]
    """Windows side by side."""
    before: WeibullSummary | None
    """The fit to all rows kept; null where no Weibull fits."""
    after: WeibullSummary | None
    """The fit to the cleaned data; null where no Weibull fits."""
    cleaned: FieldData
    """The rows kept, with the recommendation applied. Post it to any analysis of field data."""
    basis: Basis
    """Which data and estimator were used."""
