"""A life in phases: how many, which distribution each has, and how sharply they join."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.special import chdtrc

from service.core.changes.age_search import best_partitions, bound_change, fit_weibull_phases, refine_changes
from service.core.changes.age_table import AgeEvidence, AgeTable, without_silence
from service.core.changes.age_windows import fit_windows, window_of
from service.core.changes.testing import Search
from service.core.distributions import DISTRIBUTIONS, EXPONENTIAL, WEIBULL, Distribution
from service.core.life.coordinates import Coordinates
from service.core.life.fitting import Fit, Surface, climb
from service.core.life.model import LifeModel, Structure
from service.core.life.observations import Observations
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import normal_reach
from service.core.numerics.counts import pearson_dispersion
from service.core.numerics.optimise import maximise

SHARPNESS_STEPS = (100, 30, 12, 5)  # times 1 ÷ the youngest change's age
CLEAR_GAIN = 1.92  # in log-likelihood: χ²₁ at 95%, halved


@dataclass(frozen=True)
class PhaseCoordinates(Coordinates):
    """The phases' parameters, with the change ages held still."""

    changes: Array

    def values(self, points: Array) -> Array:
        held = np.broadcast_to(np.log(self.changes), (*points.shape[:-1], len(self.changes)))
        return super().values(np.concatenate([points, held], -1))


@dataclass(frozen=True)
class Phasing:
    fit: Fit
    changes: Array
    bounds: Array  # (changes, 2)
    p_values: list[float]
    covariance: Array

    def moved(self) -> LifeModel:
        """The model with every change at its lower bound, and at its upper."""
        values = np.tile(self.fit.model.values, (2, 1))
        values[:, self.fit.model.structure.joints] = np.log(self.bounds.T)
        return LifeModel(self.fit.model.structure, values)


def find_phases(
    evidence: AgeEvidence,
    families: Sequence[Distribution],
    most: int,
    significance: float,
    sharpness: float | None,
    confidence: float,
) -> Phasing | None:
    """None where no model fits at all."""
    evidence = evidence if isinstance(evidence, Observations) else without_silence(evidence)
    table = AgeTable.of(evidence)
    rough = [np.zeros(0), *best_partitions(table, most)]
    [singles] = fit_windows([evidence], list(DISTRIBUTIONS.values()))

    @cache
    def changes_of(count: int) -> Array:
        return refine_changes(table, rough[count])

    @cache
    def weibull_height(*changes: float) -> float:
        return _weibull_height(evidence, table, np.array(changes))

    @cache
    def chosen(count: int) -> Fit | None:
        if count:
            return _fit_phases(evidence, table, changes_of(count), families)
        return min(
            (fit for fit in singles if fit.model.structure.distributions[0] in families), key=Fit.bic, default=None
        )

    def gain(fewer: int, more: int) -> float:
        rivals = [fit.log_likelihood for fit in ([chosen(fewer)] if fewer else singles) if fit]
        return weibull_height(*changes_of(more)) - max([weibull_height(*changes_of(fewer)), *rivals])

    search = _search(evidence, table, changes_of(len(rough) - 1))
    count = search.count_changes(gain, len(rough) - 1, significance)
    while count and chosen(count) is None:
        count -= 1
    if (fit := chosen(count)) is None:
        return None
    fit, changes = replace(fit, dispersion=search.dispersion), changes_of(count)
    if not count:
        return Phasing(fit, changes, np.zeros((0, 2)), [], fit.covariance)
    gains = [weibull_height(*changes) - weibull_height(*np.delete(changes, i)) for i in range(count)]
    bounds = np.array([bound_change(table, changes, i, search.allowed_drop(confidence)) for i in range(count)])
    if (smooth := _smooth_changes(fit, changes, sharpness)) is None:
        return None
    covariance, joints = smooth.covariance.copy(), smooth.model.structure.joints
    deviations = np.diff(np.log(bounds))[:, 0] / (2 * max(normal_reach(confidence), 1))
    covariance[joints, joints] = np.diag(np.minimum(deviations, 0.5) ** 2)
    return Phasing(
        smooth, changes, bounds, [search.p_value(g) for g in (gains if count > 1 else [gain(0, 1)])], covariance
    )


def _search(evidence: AgeEvidence, table: AgeTable, changes: Array) -> Search:
    """Vintages and the calendar scatter a fleet's ages by more than chance, which must not pass for a change."""
    search = Search(places=len(table.failures) - 1, freedom=2)
    if isinstance(evidence, Observations):
        return search
    expected = fit_weibull_phases(table, changes[None]).expected[0]
    dispersion, freedom = pearson_dispersion(table.failures, expected, 3 * len(changes) + 2)
    scattered = freedom > 3 and chdtrc(freedom, dispersion * freedom) < 0.05
    return replace(search, dispersion=dispersion, residual_freedom=freedom) if scattered else search


def _surface(evidence: AgeEvidence, families: Sequence[Distribution], references: Array, changes: Array) -> Surface:
    condensed = evidence.condensed(changes) if isinstance(evidence, Observations) else evidence
    return Surface(
        condensed, PhaseCoordinates(Structure(tuple(families), phased=len(changes) > 0), references, changes)
    )


def _weibull_height(evidence: AgeEvidence, table: AgeTable, changes: Array) -> float:
    """The exact log-likelihood of Weibull phases."""
    rough = fit_weibull_phases(table, changes[None])
    surface = _surface(evidence, [WEIBULL] * (len(changes) + 1), rough.references[0], changes)
    start = np.column_stack([rough.log_levels[0], rough.log_shapes[0]]).reshape(1, -1)
    return float(maximise(surface, start, tolerance=1e-3, most_steps=6).values[0])


def _fit_phases(evidence: AgeEvidence, table: AgeTable, changes: Array, families: Sequence[Distribution]) -> Fit | None:
    """Each phase gets the family that fits its own ages best, and then all are fitted together."""
    margin = 0 if isinstance(evidence, Observations) else 0.7  # lags that straddle a change belong to neither side
    spans = pairwise([-margin, *changes, evidence.oldest + 2 * margin])
    own = fit_windows([window_of(evidence, start + margin, end - margin) for start, end in spans], families)
    rough = fit_weibull_phases(table, changes[None])
    constants = [
        (EXPONENTIAL, reference, np.array([level + shape]))
        for reference, level, shape in zip(rough.references[0], rough.log_levels[0], rough.log_shapes[0], strict=True)
    ]
    for allowed in (families, [WEIBULL, EXPONENTIAL], [EXPONENTIAL], []):
        best = [
            min((f for f in fits if f.model.structure.distributions[0] in allowed), key=Fit.bic, default=None)
            for fits in own
        ]
        parts = [
            (fit.model.structure.distributions[0], fit.surface.coordinates.reference_ages[0], fit.peak)
            if fit
            else constant
            for fit, constant in zip(best, constants, strict=True)
        ]
        picked, references, points = zip(*parts, strict=True)
        if fit := climb(_surface(evidence, picked, np.array(references), changes), np.concatenate(points)[None], 25):
            return fit
    return None


def _smooth_changes(stepped: Fit, changes: Array, sharpness: float | None) -> Fit | None:
    """The sharpest sigmoid, unless the data clearly prefers a softer one."""

    def refit(steepness: float, start: Fit) -> Fit | None:
        coordinates = stepped.surface.coordinates
        coordinates = replace(coordinates, structure=replace(coordinates.structure, sharpness=steepness))
        fit = climb(Surface(stepped.surface.evidence, coordinates), start.peak[None], 25)
        return fit and replace(fit, dispersion=stepped.dispersion)

    if sharpness is not None:
        return refit(sharpness, stepped)
    best = refit(float(f"{400 / changes[0]:.2g}"), stepped) or stepped
    to_beat, last = best.log_likelihood + CLEAR_GAIN * stepped.dispersion, best
    for steps in SHARPNESS_STEPS:
        softer = refit(float(f"{steps / changes[0]:.2g}"), last)
        if softer is None or softer.log_likelihood < last.log_likelihood - 0.5:
            break
        last = softer
        if softer.log_likelihood > to_beat:
            best, to_beat = softer, softer.log_likelihood
    return best
