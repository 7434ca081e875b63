"""The forecast of a life model: each cohort's survivors, conditional on their age."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.special import gammaincinv

from service.core.distributions import EXPONENTIAL
from service.core.field.ages import lag_grid
from service.core.field.fleet import Fleet
from service.core.forecast.paths import (
    Forecast,
    balanced_normals,
    carry_forward,
)
from service.core.life.coordinates import draw_models
from service.core.life.fitting import Fit
from service.core.life.model import Hazards, LifeModel, Structure
from service.core.life.ranking import Ranking
from service.core.numerics.arrays import Array

_PATHS = 1000


def expected_past(fleet: Fleet, model: Hazards) -> tuple[Array, Array]:
    """The returns expected in each cell, on record or not, and each cohort's survivors."""
    if not fleet.periods:
        return fleet.returns, fleet.units
    chances = fleet.by_cell(fleet.chances(lag_grid(fleet.rules, fleet.periods).hazards(model)))
    at_risk, survivors = fleet.deplete(chances)
    return at_risk * chances, survivors


def expected_cells(fleet: Fleet, model: Hazards) -> Array:
    """The returns expected to be on record."""
    return np.asarray(expected_past(fleet, model)[0] * fleet.recorded)


def plausible_models(model: LifeModel, covariance: Array | None, paths: int, seed: int = 0) -> LifeModel:
    if covariance is None:
        return LifeModel(model.structure, model.values[None], model.time_scale)
    return draw_models(model, covariance, balanced_normals(paths, model.structure.size, seed))


def paths_by_weight(ranking: Ranking, paths: int) -> list[tuple[Fit, int]]:
    """Each candidate family has its weight's share of the paths."""
    counts = np.diff(np.rint(ranking.weights.cumsum() * paths), prepend=0).astype(int).tolist()
    return [(fit, count) for fit, count in zip(ranking.fits, counts, strict=True) if count]


def models_by_weight(ranking: Ranking, paths: int, seed: int = 0) -> list[LifeModel]:
    return [plausible_models(fit.model, fit.covariance, n, seed) for fit, n in paths_by_weight(ranking, paths)]


def models_without_returns(unit_time: float, seed: int = 0) -> tuple[LifeModel, list[LifeModel]]:
    """No returns as the central model, and constant rates that the exposure leaves plausible (Jeffreys' posterior)."""
    rates = gammaincinv(0.5, (np.arange(_PATHS) + 0.5) / _PATHS) / unit_time
    shuffled = rates[np.argsort(balanced_normals(_PATHS, 1, seed)[:, 0])]
    structure = Structure((EXPONENTIAL,))
    return LifeModel(structure, np.array([np.inf])), [LifeModel(structure, -np.log(shuffled)[:, None])]


def forecast_from_model(
    fleet: Fleet, survivors: Array, model: Hazards, plausible: Sequence[Hazards], periods: int
) -> Forecast:
    grid = lag_grid(fleet.rules, fleet.periods + periods)

    def future(models: Sequence[Hazards]) -> Iterator[Array]:
        by_lag = np.pad(np.vstack([grid.hazards(batch) for batch in models]), ((0, 0), (0, 1)))
        for period in range(fleet.periods, fleet.periods + periods):
            yield by_lag[:, np.maximum(period - fleet.shipped_at, -1)]

    return _forecast(fleet, survivors, future([model]), future(plausible))


def forecast_from_ages(
    fleet: Fleet, ages: Array, model: Hazards, plausible: Sequence[Hazards], periods: int
) -> Forecast:
    """For cohorts whose ages are known exactly; negative for those yet to ship."""

    def levels(models: Sequence[Hazards], step: int) -> Array:
        then = np.clip(ages + step, 0, fleet.rules.last_age)
        return np.asarray(np.fmin(np.vstack([batch.cumulative_hazard(then) for batch in models]), 1e250))

    def future(models: Sequence[Hazards]) -> Iterator[Array]:
        for before, after in pairwise(levels(models, step) for step in range(periods + 1)):
            yield np.maximum(after - before, 0)

    return _forecast(fleet, fleet.units, future([model]), future(plausible))


def _forecast(fleet: Fleet, survivors: Array, central: Iterator[Array], plausible: Iterator[Array]) -> Forecast:
    middle = carry_forward(fleet, survivors, central)
    paths = carry_forward(fleet, survivors, plausible)
    return Forecast(fleet, middle.by_period[0], middle.by_cohort[0], paths, survivors)
