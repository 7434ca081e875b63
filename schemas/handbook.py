"""/handbook-prediction."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Result, Schema
from schemas.common import Amount, Count, Estimate, Name, OpenEstimate, Positive, Request, Response, example
from schemas.examples import HANDBOOK
from schemas.field_data import FieldData

Celsius = Annotated[float, Field(ge=-100, le=1000)]


class Part(Schema):
    """A line of the bill of materials. Lines with one name add up."""

    name: Name
    """Its name. In a fault tree it stands for the failure of any of its units."""
    quantity: Count = 1
    """The number of units."""
    failure_rate_fit: Amount
    """Your handbook's rate for one unit, per 10⁹ hours."""
    factors: list[Annotated[float, Field(ge=0, le=1e9)]] = Field([], max_length=20)
    """Multipliers of that rate, as for quality, stress and environment."""


class Gate(Schema):
    name: Annotated[Name, Field(min_length=1)]
    """Its name, which no part may have."""
    type: Literal["and", "or", "k_of_n"]
    """It fails when all, any, or at least `k` of its inputs have failed."""
    inputs: list[Name] = Field(min_length=1, max_length=50_000)
    """Names of parts and gates."""
    k: int | None = Field(None, ge=1, le=50_000)
    """For `k_of_n`: the number of failed inputs that fails it."""


class FaultTree(Schema):
    """Which parts' failures fail the product. A part under two gates is one event."""

    gates: list[Gate] = Field(min_length=1, max_length=10_000)
    """In any order."""
    top: Name | None = None
    """The gate whose failure is the product's; by default the one that feeds no other."""
    mission_hours: Positive = 8760
    """The time, without repair, over which the revised rate is the average."""


class Product(Schema):
    """A handbook rate, or the parts to count."""

    failure_rate_fit: Positive | None = None
    """The handbook's rate for the whole product, per 10⁹ hours."""
    parts: list[Part] = Field([], max_length=50_000, fail_fast=True)
    """The bill of materials."""
    fault_tree: FaultTree | None = None
    """Over the parts, for the revised rate."""
    revised_fit: Positive | None = None
    """A revised rate worked out elsewhere, per 10⁹ hours."""


class FieldExperience(FieldData):
    """A rate; or failures and hours; or field data."""

    failure_rate_fit: Positive | None = None
    """The rate in the field without systematic failures, per 10⁹ hours."""
    failures: Count | None = None
    """The number of failures, systematic ones included."""
    unit_hours: Positive | None = None
    """The hours in service behind them."""
    systematic_failures: Count = 0
    """How many of the failures had a cause that is now removed."""


class SimilarProduct(Product):
    """An established product, predicted with the same handbook."""

    field: FieldExperience = Field(default_factory=FieldExperience)
    """How it did in service. Without it there is no correction."""
    name: Name | None = None
    """What the answer's view and workbook call it. In an upload, by default the name that its parts go by."""


class Arrhenius(Schema):
    activation_energy_ev: float = Field(ge=0, le=3)
    """In electronvolts."""
    use_celsius: Celsius
    """The temperature in service, in °C."""
    test_celsius: Celsius
    """The temperature in the test, in °C."""


class AcceleratedTest(Schema):
    """A life test of the new product."""

    failures: Count
    """The number of failures."""
    unit_hours: Positive
    """Units × hours on test."""
    acceleration_factor: Positive | None = None
    """Hours in service that one hour on test stands for; 1 without this or `arrhenius`."""
    arrhenius: Arrhenius | None = None
    """The acceleration, from temperatures."""


class HandbookRequest(Request):
    """A new product, and a similar one with field experience."""

    model_config = example(HANDBOOK)

    new: Product
    """The product to predict."""
    similar: SimilarProduct | None = None
    """Without it there is no correction."""
    tests: list[AcceleratedTest] = Field([], max_length=1000)
    """Evidence on the corrected rate."""


class PartContribution(Result):
    name: str
    """The part."""
    quantity: float
    """The number of units."""
    failure_rate_fit: float
    """Quantity × rate × factors, per 10⁹ hours."""
    share: float
    """Its share of the parts count."""
    critical: bool | None
    """Whether its failure can fail the product; null without a fault tree."""
    criticality: float | None
    """The probability, given that the product has failed, that this part was decisive; null without a fault tree."""


class HandbookResponse(Response):
    """The new product's rate, as the handbook has it and corrected."""

    handbook_fit: float
    """The parts count, per 10⁹ hours."""
    revised_fit: float | None
    """After the fault tree, per 10⁹ hours; null without one."""
    similar_handbook_fit: float | None
    """The similar product's parts count, per 10⁹ hours."""
    similar_revised_fit: float | None
    """The similar product's revised rate, per 10⁹ hours."""
    similar_field_fit: Estimate | None
    """Its rate in the field without systematic failures, per 10⁹ hours."""
    correction_factor: OpenEstimate | None
    """K: the similar product's handbook rate ÷ its field rate; null without one."""
    test_hours: float | None
    """The hours in service that the tests stand for; null without tests."""
    corrected_fit: Estimate
    """The new product's rate ÷ K, with the tests folded in, per 10⁹ hours. It can be a forecast's `prior`."""
    mtbf_hours: OpenEstimate
    """Its inverse, in hours."""
    parts: list[PartContribution]
    """The new product's, largest first."""
