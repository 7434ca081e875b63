"""The forecast of a life model: each cohort's survivors, conditional on their age."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import gammaincinv

from service.core.distributions import EXPONENTIAL
from service.core.field.ages import lag_grid
from service.core.field.fleet import Fleet
from service.core.forecast.paths import (
    Forecast,
    balanced_normals,
    carry_forward,
    count_by_cohort,
    count_by_period,
)
from service.core.life.coordinates import draw_models
from service.core.life.model import LifeModel, Structure
from service.core.life.ranking import Ranking
from service.core.numerics.arrays import Array

_PATHS = 1000


def expected_cells(fleet: Fleet, model: LifeModel) -> tuple[Array, Array]:
    """The returns expected to be on record in each cell, and each cohort's survivors."""
    if not fleet.periods:
        return fleet.returns, fleet.units
    chances = fleet.by_cell(fleet.chances(lag_grid(fleet.rules, fleet.periods).hazards(model)))
    at_risk, survivors = fleet.deplete(chances)
    return at_risk * chances * fleet.recorded, survivors


def plausible_models(model: LifeModel, covariance: Array | None, paths: int) -> LifeModel:
    if covariance is None:
        return LifeModel(model.structure, model.values[None], model.time_scale)
    return draw_models(model, covariance, balanced_normals(paths, model.structure.size))


def models_by_weight(ranking: Ranking, paths: int) -> list[LifeModel]:
    """Each candidate family has its weight's share of the paths."""
    counts = np.diff(np.rint(ranking.weights.cumsum() * paths), prepend=0).astype(int).tolist()
    return [plausible_models(fit.model, fit.covariance, n) for fit, n in zip(ranking.fits, counts, strict=True) if n]


def models_without_returns(unit_time: float) -> tuple[LifeModel, list[LifeModel]]:
    """No returns as the central model, and constant rates that the exposure leaves plausible (Jeffreys' posterior)."""
    rates = gammaincinv(0.5, (np.arange(_PATHS) + 0.5) / _PATHS) / unit_time
    shuffled = rates[np.argsort(balanced_normals(_PATHS, 1)[:, 0])]
    structure = Structure((EXPONENTIAL,))
    return LifeModel(structure, np.array([np.inf])), [LifeModel(structure, -np.log(shuffled)[:, None])]


def forecast_from_model(fleet: Fleet, model: LifeModel, plausible: Sequence[LifeModel], periods: int) -> Forecast:
    cells, survivors = expected_cells(fleet, model)
    grid = lag_grid(fleet.rules, fleet.periods + periods)

    def future(by_lag: Array) -> Iterator[Array]:
        padded = np.pad(by_lag, ((0, 0), (0, 1)))
        for period in range(fleet.periods, fleet.periods + periods):
            yield padded[:, np.maximum(period - fleet.shipped_at, -1)]

    central = carry_forward(fleet, survivors, future(grid.hazards(model)[None]))
    paths = carry_forward(fleet, survivors, future(np.vstack([grid.hazards(batch) for batch in plausible])))
    return Forecast(
        by_period=central.by_period[0],
        by_cohort=central.by_cohort[0],
        period_counts=count_by_period(paths, fleet.rules.repairable),
        cohort_counts=count_by_cohort(paths, survivors, fleet.rules.repairable),
        survivors=survivors,
        fitted=cells.sum(0),
    )
