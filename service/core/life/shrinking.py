"""A category whose levels are shrunk towards each other, by a spread that is learnt from them all.

The model is fitted at a few spreads, and the answers are drawn from all those fits by their probability. So the bounds
allow for a spread that is itself uncertain, as it is with few levels or few failures.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import Akima1DInterpolator
from scipy.special import chdtrc, ndtr

from service.core.life.acceleration import fit_accelerated, surface_of
from service.core.life.bounds import Region
from service.core.life.evidence import Evidence
from service.core.life.fitting import Fit
from service.core.life.level_likelihood import KIND_SHARES, LevelFit, LevelLikelihood
from service.core.life.model import LifeModel, Structure
from service.core.life.profiles import ReducedSurface
from service.core.life.strata import FleetStrata, UnitStrata
from service.core.numerics.arrays import Array, safe_log, weighted_quantiles
from service.core.numerics.bounded import Bounded
from service.core.numerics.streams import Stream, generator

# Spreads here are of the log hazard. Before any data, that of the ordinary levels is exponential with a mean of 1.
FIRST_SPREAD = 0.4
_FAR_OUT = 1.5  # what the few levels that stand out add to it
_FIRST_GRID = np.log([0.13, 0.02, 1.2, 4.0])
_MOST_SPREADS = 12
_QUANTILES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_DRAWS = 4000


@dataclass(frozen=True)
class ShrunkStart:
    """One family's fit with no levels, and with levels at one spread."""

    pooled: Fit
    likelihood: LevelLikelihood
    spread: float
    fitted: LevelFit

    def bic(self, dispersion: float) -> float:
        height = self.fitted.log_likelihood * self.likelihood.dispersion
        return replace(self.pooled, log_likelihood=height).bic(dispersion)


def _fit_at(likelihood: LevelLikelihood, spread: float, point: Array, effects: Array) -> LevelFit | None:
    fit = likelihood.fit(likelihood.unit * np.array([spread, np.hypot(spread, _FAR_OUT)]), point, effects)
    return fit if fit and fit.is_peak else None


def start_shrunk(
    evidence: Evidence, strata: UnitStrata | FleetStrata, column: int, count: int, structure: Structure, spread: float
) -> ShrunkStart | None:
    """The design's `column` holds each row's place among `count` levels."""
    levels = strata.design[:, column].astype(int)
    others = replace(strata, design=np.delete(strata.design, column, 1))
    pooled = fit_accelerated(evidence, others, structure, np.zeros(others.design.shape[1]))
    if pooled is None:
        return None
    age = np.exp(pooled.peak[:1])
    unit = float((pooled.model.cumulative_hazard(age) / np.exp(pooled.model.log_hazard(age)) / age)[0])
    likelihood = LevelLikelihood(surface_of(pooled).coordinates, others, levels, count, unit)
    fitted = _fit_at(likelihood, spread, pooled.peak, np.zeros((len(KIND_SHARES), count)))
    if fitted is None:
        return None
    lives = likelihood.lives(fitted.point, (fitted.chances * fitted.means).sum(0))
    dispersion = others.dispersion(likelihood.coordinates, lives, fitted.point[1 : structure.size])
    if dispersion > 1.001:
        likelihood = replace(likelihood, dispersion=dispersion)
        fitted = _fit_at(likelihood, spread, fitted.point, fitted.means)
    return ShrunkStart(pooled, likelihood, spread, fitted) if fitted else None


def _posterior(fits: dict[float, LevelFit]) -> tuple[Array, Array]:
    """A fine grid of log spreads, and the probability of each."""
    logs = np.array(sorted(fits))
    heights = np.array([fits[x].log_likelihood + np.linalg.slogdet(fits[x].covariance)[1] / 2 for x in logs])
    grid = np.linspace(logs[0], logs[-1], 1000)
    curve = Akima1DInterpolator(logs, heights)(grid) if len(logs) > 2 else np.interp(grid, logs, heights)
    curve = curve + grid - np.exp(grid)
    weights = np.exp(curve - curve.max())
    return grid, weights / weights.sum()


def _fit_spreads(start: ShrunkStart) -> dict[float, LevelFit]:
    """By log spread: a wide grid, and then more where the probability lies."""
    fits = {float(np.log(start.spread)): start.fitted}

    def gap(log: float) -> float:
        return min(abs(each - log) for each in fits)

    def add(log: float) -> bool:
        near = fits[min(fits, key=lambda each: abs(each - log))]
        if fit := _fit_at(start.likelihood, np.exp(log), near.point, near.means):
            fits[log] = fit
        return fit is not None

    for log in _FIRST_GRID.tolist():
        heights = [fits[each].log_likelihood for each in sorted(fits)]
        is_past_all_hope = log > max(fits) > 0 and heights[-1] < max(heights) - 15
        if gap(log) > 0.2 and not is_past_all_hope:
            add(log)
    while len(fits) < _MOST_SPREADS:
        marks = weighted_quantiles(*_posterior(fits), _QUANTILES)
        wanted = max(marks.tolist(), key=gap)
        if gap(wanted) <= max(np.ptp(marks) / 6, 0.005) or not add(wanted):
            break
    return fits


@dataclass(frozen=True)
class ShrunkProfiles:
    """Answers as `Profiles` does. In a row of conditions, `column` holds the level's place."""

    start: ShrunkStart
    column: int
    confidence: float

    @property
    def log_likelihood(self) -> float:
        """With the levels' effects integrated out, at the likeliest of the spreads tried."""
        return max(fit.log_likelihood for fit in self._fits.values()) * self.start.likelihood.dispersion

    def likeliest(self) -> ShrunkStart:
        log = max(self._fits, key=lambda each: self._fits[each].log_likelihood)
        return replace(self.start, spread=float(np.exp(log)), fitted=self._fits[log])

    def spread(self) -> Bounded:
        """Of the ordinary levels' log lives."""
        tail = (1 - self.confidence) / 2
        logs = weighted_quantiles(*_posterior(self._fits), np.array([0.5, tail, 1 - tail]))
        return Bounded(*(self.start.likelihood.unit * np.exp(logs)[:, None]))

    def level_effects(self) -> Bounded:
        return self._bounded(self._draws[1])

    def level_p_values(self) -> Array:
        """Twice the probability that each effect has the other sign."""
        above = np.zeros(self.start.likelihood.count)
        for fit, share in self._shares:
            variances = fit.deviations**2 + (fit.follows @ fit.covariance * fit.follows).sum(-1)
            above += share * (fit.chances * ndtr(fit.means / np.sqrt(variances))).sum(0)
        return np.asarray(np.clip(2 * np.minimum(above, 1 - above), 0, 1))

    def coefficients(self) -> Bounded:
        """That of `column` is 0."""
        return self._bounded(self._coefficients)

    def p_value(self, columns: Array) -> float:
        """By a likelihood ratio for the levels, whose spread cannot be below 0; by Wald's test for the rest."""
        if self.column in columns:
            gain = (self.log_likelihood - self.start.pooled.log_likelihood) / self.start.likelihood.dispersion
            return float(chdtrc(1, 2 * gain) / 2) if gain > 0 else 1.0
        draws = self._coefficients[:, columns]
        means = draws.mean(0)
        return float(chdtrc(len(columns), means @ np.linalg.solve(np.atleast_2d(np.cov(draws.T)), means)))

    def shifts(self, conditions: Array) -> Array:
        coefficients, effects = self._medians
        return np.asarray(conditions @ coefficients + effects[conditions[..., self.column].astype(int)])

    def model_at(self, conditions: Array) -> LifeModel:
        return self.start.likelihood.coordinates.model(np.median(self._points_at(conditions), 0))

    def log_lives(self, conditions: Array, level: float) -> Bounded:
        points = self._draws[0][:, : self._size]
        logs = safe_log(self.start.likelihood.coordinates.model(points).age_at(np.array([level])))
        effects = self._draws[1][:, conditions[:, self.column].astype(int)]
        return self._bounded(logs + self._coefficients @ conditions.T + effects)

    def region_at(self, conditions: Array) -> Region:
        """A normal likelihood with the draws' centre and covariance."""
        points, pooled = self._points_at(conditions), self.start.pooled
        peak, spread = np.median(points, 0), np.atleast_2d(np.cov(points.T))
        information = np.linalg.inv(spread)

        def height(lives: Array) -> Array:
            return np.asarray(-((lives - peak) @ information * (lives - peak)).sum(1) / 2)

        surface = ReducedSurface(pooled.surface.evidence, pooled.surface.coordinates, height)
        return Region(Fit(surface, peak, spread, peak, self.log_likelihood), self.confidence)

    @property
    def _size(self) -> int:
        return self.start.likelihood.coordinates.structure.size

    @cached_property
    def _fits(self) -> dict[float, LevelFit]:
        return _fit_spreads(self.start)

    @cached_property
    def _shares(self) -> list[tuple[LevelFit, float]]:
        """Each fit stands for the spreads that are nearest to its own."""
        grid, weights = _posterior(self._fits)
        nearest = np.abs(grid[:, None] - np.array(list(self._fits))).argmin(1)
        return list(zip(self._fits.values(), np.bincount(nearest, weights, len(self._fits)).tolist(), strict=True))

    @cached_property
    def _draws(self) -> tuple[Array, Array]:
        """Points, and the levels' effects that go with each."""
        random, points, effects = generator(Stream.LEVEL_EFFECTS), [], []
        for fit, share in self._shares:
            count = round(share * _DRAWS / 2)
            moves = random.standard_normal((count, len(fit.point))) @ np.linalg.cholesky(fit.covariance).T
            noise = random.standard_normal((count, fit.means.shape[1]))
            moves, noise = np.vstack([moves, -moves]), np.vstack([noise, -noise])  # mirrored, to keep the centre
            ordinary, far = (fit.means[i] + moves @ fit.follows[i].T + noise * fit.deviations[i] for i in range(2))
            points.append(fit.point + moves)
            effects.append(np.where(random.random(noise.shape) < fit.chances[0], ordinary, far))
        return np.vstack(points), np.vstack(effects)

    @cached_property
    def _coefficients(self) -> Array:
        return np.insert(self._draws[0][:, self._size :], self.column, 0, axis=1)

    @cached_property
    def _medians(self) -> tuple[Array, Array]:
        return np.median(self._coefficients, 0), np.median(self._draws[1], 0)

    def _points_at(self, conditions: Array) -> Array:
        points = self._draws[0][:, : self._size].copy()
        points[:, 0] += self._coefficients @ conditions + self._draws[1][:, int(conditions[self.column])]
        return points

    def _bounded(self, draws: Array) -> Bounded:
        tail = (1 - self.confidence) / 2
        return Bounded(*np.quantile(draws, [0.5, tail, 1 - tail], axis=0))
