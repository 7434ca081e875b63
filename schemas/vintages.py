"""/cohort-analysis and /return-metrics."""

from typing import Annotated

from pydantic import Field

from schemas.base import Result
from schemas.common import Estimate, Name, OpenEstimate, Response, example
from schemas.examples import FLEET
from schemas.field_data import Basis, FieldData
from schemas.mapping import Resolution


class CohortRequest(FieldData):
    """Field data whose returns name their shipping period, if only its year."""

    model_config = example(FLEET | {"vintage": "quarter"})

    vintage: Resolution = "year"
    """The length of a vintage, and of a band of age."""
    no_fault_codes: Annotated[list[Name], Field(max_length=1000)] | None = None
    """The return codes that mean no fault found; by default NFF, NTF, CND and their like."""


class VintageAge(Result):
    """One vintage in one band of age. Its last band holds only the units that are old enough."""

    age: float
    """The mean time in service at the band's end, in periods."""
    age_years: float
    """The same in years."""
    unit_hours: float
    """The exposure: time in service within the band, after `install_delay`."""
    returns: float
    """Returns within the band, in units."""
    rate_fit: Estimate | None
    """Returns per 10⁹ hours; null with no exposure."""
    yearly_rate_percent: Estimate | None
    """The same in percent a year."""
    accumulated_share: Estimate | None
    """The share returned by this age (returns a unit, if repairable); null after an age that is not on record."""


class Vintage(Result):
    shipped: str
    """Its period."""
    units: float
    """Units shipped."""
    returns: float
    """Returns counted, in units."""
    ratio_to_trend: float | None
    """Its returns ÷ those that the trend expects; null without a trend."""
    breaks_trend: bool
    """Whether it is significantly off the trend of the others, and so left out of it."""
    ages: list[VintageAge]
    """By band of age."""


class CodeShare(Result):
    code: str | None
    """The return code; null for returns with none."""
    returns: float
    """Returns with it, in units."""
    share: Estimate
    """Their share of all returns."""
    no_fault: bool
    """Whether it means no fault found."""


class CohortResponse(Response):
    """Vintages side by side."""

    improvement_factor: Estimate | None
    """A vintage's rate ÷ that of one a year later, at equal age; null with nothing to compare."""
    vintages: list[Vintage]
    """Oldest first."""
    codes: list[CodeShare]
    """Most frequent first; empty where no return has a code."""
    no_fault_share: Estimate | None
    """The share of coded returns with no fault found; null where no code is known to mean that."""
    basis: Basis
    """Which data and method were used."""


class MetricsRequest(FieldData):
    """Field data by month or finer."""

    model_config = example(FLEET)


class MetricsRow(Result):
    period: str
    """The month."""
    returns: float | None
    """Returns in it, in units; null before `records_from`."""
    unit_hours: float
    """Time in service in it."""
    early_return_percent: float | None
    """Percent a year, of units shipped up to 6 months before; null with no such units."""
    yearly_return_percent: float | None
    """Percent a year, of units shipped 7 to 18 months before; null with no such units."""
    long_term_return_percent: float | None
    """Percent a year, of units shipped 19 or more months before; null with no such units."""
    rate_fit: Estimate | None
    """All returns per 10⁹ hours in service; null with none in service."""


class MetricsResponse(Response):
    """Return rates, overall and by month."""

    rate_fit: Estimate | None
    """Over the whole history, per 10⁹ hours; null where no unit has been in service."""
    mtbf_hours: OpenEstimate
    """Hours in service a return. With no returns it has only a lower bound."""
    unit_hours: float
    """Time in service over the whole history."""
    periods: list[MetricsRow]
    """By month."""
    basis: Basis
    """Which data and method were used."""
