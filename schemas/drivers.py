"""The lots, plants, versions and customers behind a catalogue's returns."""

from typing import Annotated

from pydantic import Field

from schemas.base import Result, Schema
from schemas.common import ROWS, Count, Estimate, Name, PeriodLabel

MOST_FACTORS = 30  # that are searched
MOST_LEVELS = 20_000  # of one factor
LEAST_UNITS_A_LEVEL = 3  # on average, or the column tells units apart and is no factor


class UnitColumns(Schema):
    """Units with their attributes. It may be long, so it is given by column: each list has one entry for each row."""

    product: Annotated[list[Name], ROWS]
    """Each row's product."""
    period: Annotated[list[PeriodLabel], ROWS]
    """When its units were built, or in `sales` when they were shipped."""
    units: Annotated[list[Count], ROWS] = []
    """How many units it stands for; by default one."""
    factors: dict[Name, Annotated[list[Name | None], ROWS]] = Field(max_length=100)
    """Each attribute's level, by the attribute's name; null where it is unknown. Returns have the same `factors`."""


class EvidenceRow(Result):
    """The units concerned at one age, or in one period where their ages are not known."""

    age: float | None
    """Months since shipping; null where the row is for a period."""
    period: str | None
    """The period; null where the row is for an age."""
    returns: float
    """Their returns, in units."""
    usual: float
    """What the usual rate at the same age gives for the same units."""


class FactorLevel(Result):
    factor: str
    """The attribute, as its column is headed."""
    level: str
    """Its value."""


class Driver(FactorLevel):
    """A level whose units come back far more often than others of the same products and age."""

    products: list[str]
    """Those in which it is raised, in order of name."""
    units: float
    """Their units that have this level."""
    ratio: Estimate
    """Their rate ÷ the usual one."""
    excess_returns: float
    """Returns so far beyond the usual, in units."""
    excess_cost: float | None
    """Their cost; null where no cost is known."""
    returns_to_come: Estimate | None
    """The excess that is still to come under cover, in units; null with no warranty."""
    cost_to_come: Estimate | None
    """Its cost, which the reserve holds; null with no warranty or no cost."""
    codes: list[str]
    """The return codes that carry the excess, if any stand out."""
    alternatives: list[FactorLevel]
    """Levels of other attributes that go with this one so closely that the data cannot tell which is the cause."""
    message: str
    """The finding in a sentence or two."""
    is_new: bool = True
    """False where `previous` has it too."""
    first_seen: str | None = None
    """The close that first found it."""
    evidence: list[EvidenceRow] = []
    """Its returns against the usual, by age."""
    symptoms: list[str] = []
    """The symptoms, from the returns' notes, that carry the excess, if any stand out."""


class ClearedDriver(FactorLevel):
    """A driver of the last close that no longer stands."""

    first_seen: str
    """The close that first found it."""


class KnownDriver(Schema):
    """A driver that a close found."""

    factor: Name
    """The attribute."""
    level: Name
    """Its value."""
    first_seen: PeriodLabel
    """The close that first found it."""
