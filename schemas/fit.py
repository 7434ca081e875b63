"""/fit-distribution."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Result, Schema
from schemas.common import Estimate, PeriodLabel, Positive, Response, example
from schemas.examples import LIFE
from schemas.field_data import Basis, HistoryRow, Usage, UsageRate
from schemas.life_data import FieldOrLifeData
from schemas.model import DistributionName, Model

Estimator = Literal["maximum_likelihood", "rank_regression", "least_squares", "cumulative_least_squares"]


class FitWindow(Schema):
    """A run of calendar periods, ends included."""

    start: PeriodLabel | None = None
    """The first period; by default the first observed."""
    end: PeriodLabel | None = None
    """The last period; by default `as_of`."""


class FamilyOptions(Schema):
    distributions: Annotated[list[DistributionName], Field(min_length=1, max_length=20)] | None = None
    """The families to try; all six by default. Naming one takes it as known, which narrows the bounds."""


class FitOptions(FamilyOptions):
    estimator: Estimator = "maximum_likelihood"
    """How the parameters are chosen. The two least squares compare returns by period, and need field data."""
    subpopulations: int = Field(1, ge=1, le=3)
    """The number of populations in the mixture, all of one family."""
    defective_share: bool = False
    """Let a share of the units never fail."""
    fit_window: FitWindow | None = None
    """Fit only the returns of these periods. The history's trend index covers the others too."""


class FitRequest(FitOptions, FieldOrLifeData):
    """Field data or `observations`, and what to fit to them."""

    model_config = example(LIFE)

    ages: Annotated[list[Positive], Field(min_length=1, max_length=1000)] | None = None
    """The ages of the curve, in periods, `time_unit` or usage; by default up to 40 across the data."""
    b_lives: list[Annotated[float, Field(ge=1e-9, lt=100)]] = Field([10], max_length=20)
    """The percentages failed whose ages are wanted."""

    @property
    def meter(self) -> Usage | None:
        return self.usage


class Parameter(Estimate):
    """One parameter with its likelihood-ratio bounds. Means and scales are in the model's `time_unit`."""

    name: str
    """Its name in the model."""
    component: int
    """The component or phase that it belongs to, counted from 0."""


class BLife(Result):
    percent: float
    """The percentage failed."""
    age: Estimate | None
    """The age, in the model's `time_unit`, by which they have failed; null where so many never fail."""


class CurvePoint(Result):
    age: float
    """The age, in the model's `time_unit`."""
    failed_share: Estimate
    """The share of units that have failed by then."""
    hazard: Estimate
    """The failure rate of the survivors, per `time_unit`."""
    hazard_fit: Estimate | None
    """The same in failures per 10⁹ hours; null where the time unit is no length of time."""
    observed: float | None
    """The nonparametric failed share (Kaplan–Meier or Turnbull); null where the data gives none."""


class PlotPoint(Result):
    age: float
    """The age, in the model's `time_unit`."""
    failed_share: float
    """The plotting position: a median rank, or the nonparametric share for grouped data."""


class Candidate(Result):
    distribution: DistributionName
    """The family."""
    log_likelihood: float
    """At its estimate, with no combinatorial constants."""
    bic: float
    """The Bayesian information criterion, with failures as the sample size. Lower is better."""
    weight: float
    """Its share of the evidence among the candidates, from BIC; 0 for a normal set aside for lives below age 0."""
    sum_of_squares: float | None
    """What the estimator minimised, in its own unit; null for maximum likelihood."""
    model: Model
    """The fitted model, ready for `/predict-returns`."""


class FitResponse(Response):
    """The best life distribution, and the candidates that it beat."""

    model: Model
    """The best model. Keep it, and send it to `/predict-returns`."""
    log_likelihood: float
    """Of the best model, on the time scale and with no combinatorial constants."""
    parameters: list[Parameter]
    """The best model's parameters."""
    b_lives: list[BLife]
    """The ages by which the percentages asked for have failed."""
    mean_life: Estimate | None
    """In the model's `time_unit`; null where it is not finite."""
    average_rate_fit: Estimate | None
    """The mean hazard up to the oldest age observed, in failures per 10⁹ hours; null without a unit of time."""
    fit_p_value: float | None
    """Of the test that the hazard follows the data; small is bad. Null with too few failures to test."""
    curve: list[CurvePoint]
    """The fitted and the observed life, by age."""
    plot_points: list[PlotPoint]
    """Up to 200 points of the probability plot."""
    candidates: list[Candidate]
    """Best first."""
    history: list[HistoryRow] | None
    """Reported against fitted returns by period; null for life data."""
    basis: Basis
    """Which data and estimator were used."""
    usage: UsageRate | None = None
    """The usage rate that was given or learnt; null without `usage`."""
