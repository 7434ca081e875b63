"""/failure-modes."""

from typing import Annotated

from pydantic import Field

from schemas.base import Result
from schemas.common import Amount, Estimate, Name, Positive, Response, example
from schemas.field_data import Basis
from schemas.fit import BLife, CurvePoint, FamilyOptions, Parameter, PlotPoint
from schemas.life_data import FieldOrLifeData
from schemas.model import MOST_MODES, DistributionName, Model

_SYNTHETIC_FAILURES = {
    "solder": (15, 60, 140, 260, 430, 690, 1020, 1480, 2050, 2760),
    "fan": (1150, 1540, 1810, 2030, 2220, 2390, 2540, 2680, 2810, 2930),
}


class ModesRequest(FamilyOptions, FieldOrLifeData):
    """Field data or `observations`, in which each return or failure has its `code`."""

    model_config = example(
        {
            "time_unit": "hour",
            "observations": [
                *(
                    {"time": t, "failed": True, "code": code}
                    for code, ages in _SYNTHETIC_FAILURES.items()
                    for t in ages
                ),
                {"time": 3000, "failed": False, "count": 60},
            ],
            "fixed_codes": ["solder"],
        }
    )

    ages: Annotated[list[Positive], Field(min_length=1, max_length=1000)] | None = None
    """The ages of the curves, in periods or `time_unit`; by default up to 40 across the data."""
    b_lives: list[Annotated[float, Field(ge=1e-9, lt=100)]] = Field([10], max_length=20)
    """The percentages failed whose ages are wanted."""
    fixed_codes: list[Name | None] = Field([], max_length=MOST_MODES)
    """The modes to take as designed out. Null stands for the failures that have no code."""
    fill_codes: bool = False
    """Give the returns that have a `note` and no code (a blank, `Other` or `Unknown`) one that is guessed from it."""
    warranty: Annotated[float, Field(ge=0.001, le=1e9)] | None = None
    """The age in service at which cover ends, in periods or `time_unit`. With it, each mode says what a fix saves.
    In field data, later returns are not counted."""
    cost_per_return: Amount | None = None
    """The cost of one return, for the modes that have none of their own."""
    code_costs: dict[Name, Amount] = Field({}, max_length=MOST_MODES)
    """The cost of one return of each code, such as `{"fan": 30}`, in place of what its claims cost."""
    currency: Name | None = None
    """That of the answer's amounts, such as `USD`."""
    exchange_rates: dict[Name, Annotated[float, Field(ge=1e-9, le=1e9)]] = Field({}, max_length=300)
    """The worth in `currency` of one unit of each other currency, such as `{"EUR": 1.25}`."""

    @property
    def rates_of_exchange(self) -> tuple[str | None, dict[str, float]] | None:
        """With neither option, several currencies get a warning: the lives do not depend on them."""
        return (self.currency, self.exchange_rates) if self.currency or self.exchange_rates else None


class FailureMode(Result):
    """One mode's life, as if units could fail in no other way."""

    code: str | None
    """Its code; null for the failures that have none."""
    failures: float
    """Its failures or returns in the fit, in units."""
    share: float
    """Its share of all the failures in the fit."""
    fixed: bool
    """Whether it is in `fixed_codes`, and so left out of the whole."""
    too_few_failures: bool
    """Whether its failures cannot set a shape, so that it is given a constant rate."""
    distribution: DistributionName
    """The family that fits it best."""
    model: Model
    """Its own model, with which `/predict-returns` forecasts this mode alone."""
    parameters: list[Parameter]
    """That model's parameters."""
    log_likelihood: float
    """Of that model, with the other modes' failures as units still running."""
    b_lives: list[BLife]
    """The ages by which this mode alone would fail the percentages asked for."""
    curve: list[CurvePoint]
    """Its fitted and observed life, at the same ages as the whole's."""
    plot_points: list[PlotPoint]
    """Up to 200 points of its probability plot; none where the failures' ages are unknown."""
    warranty_returns: Estimate | None = None
    """The returns that designing it out saves on one new unit over its cover, less those that the other modes would
    then take; null with no warranty."""
    warranty_cost: Estimate | None = None
    """The money that this saves, with each mode at its own cost. It is below 0 where the units spared would fail in
    dearer ways. Null with no warranty or no cost."""
    cost_per_return: float | None = None
    """The cost of one of its returns that was used; null with no warranty or no cost."""
    guessed: float | None = None
    """How many of its `failures` have a code that was guessed from their notes; null without `fill_codes`."""


class ModesResponse(Response):
    """Each mode's life, and the product's. The modes are assumed to be independent."""

    modes: list[FailureMode]
    """Most failures first."""
    model: Model
    """The modes together, without `fixed_codes`. Keep it, and send it to `/predict-returns`."""
    b_lives: list[BLife]
    """The ages by which the percentages asked for have failed, without `fixed_codes`."""
    curve: list[CurvePoint]
    """The life of the modes together, without `fixed_codes`."""
    plot_points: list[PlotPoint]
    """Up to 200 points of the probability plot of the modes together, without `fixed_codes`."""
    b_lives_before_fix: list[BLife] | None
    """`b_lives` with every mode still in; null without `fixed_codes`."""
    curve_before_fix: list[CurvePoint] | None
    """`curve` with every mode still in; null without `fixed_codes`."""
    basis: Basis
    """Which data was used."""
    warranty: float | None = None
    """The cover that the modes' savings are for, in the model's `time_unit`; null with none."""
