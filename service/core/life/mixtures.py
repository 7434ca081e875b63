"""Fitting subpopulations and a defective share. Their likelihood has many peaks, so the search has many starts."""

from functools import partial
from itertools import combinations

import numpy as np

from service.core.life.coordinates import Coordinates
from service.core.life.evidence import Evidence
from service.core.life.fitting import Fit, Surface, climb, fit_pilot, fit_single, on_all_rows
from service.core.life.model import LifeModel, Structure
from service.core.life.observations import BINS, Observations
from service.core.numerics.arrays import Array, weighted_quantiles
from service.core.numerics.optimise import maximise

_CUTS = (0.08, 0.25, 0.5, 0.75, 0.92)  # shares of the failures at which one component may give way to the next
_LEAST_GAIN = 1.0  # in log-likelihood over one population, below which there is nothing to identify
_LEAST_FAILURES = 2.5  # a component with fewer is a spike on a few close ages, not a population


def bins_for(populations: int) -> int:
    """A search's cost rises steeply with its parameters, so it runs on fewer ages."""
    return BINS // populations**2 + 12 * (populations > 1)


def fit_mixture(evidence: Evidence, structure: Structure) -> Fit | None:
    """None where the data does not set every component."""
    condensed = (
        evidence.condensed(bins=bins_for(len(structure.distributions)))
        if isinstance(evidence, Observations)
        else evidence
    )
    pilot = fit_pilot(condensed)
    if pilot is None:
        return None
    tries = [
        _start(condensed, structure, pilot.model, cuts, finished)
        for cuts in combinations(_CUTS, len(structure.distributions) - 1)
        for finished in (0.9, 0.4)
    ]
    references, starts = (np.array(each) for each in zip(*tries, strict=True))

    def heights(chosen: Array, points: Array, problems: Array) -> Array:
        return condensed.log_likelihood(Coordinates(structure, references[chosen[problems], None]).model(points))

    def rough_climb(chosen: Array, steps: int) -> None:
        for part in np.array_split(chosen, min(-(-len(chosen) * condensed.cost // 20_000), len(chosen))):
            found = maximise(partial(heights, part), starts[part], tolerance=1e-3, most_steps=steps)
            starts[part], reached[part] = found.points, found.values

    reached = np.zeros(len(starts))
    rough_climb(np.arange(len(starts)), 10)
    alone = (
        fit_single(condensed, Structure(structure.distributions[:1], step_age=structure.step_age))
        if len(structure.parts) > 1
        else None
    )
    if alone and reached.max() < alone.log_likelihood + _LEAST_GAIN:
        return None
    rough_climb(np.argsort(-reached, kind="stable")[:4], 15)
    rough = list(zip(reached.tolist(), starts, references, strict=True))
    tried: list[float] = []
    for height, point, ages in sorted(rough, key=lambda each: -each[0]):
        if len(tried) == 2 or any(abs(height - other) < 0.01 for other in tried):
            continue
        tried.append(height)
        fit = _polish(condensed, Coordinates(structure, ages).model(point), ages)
        if fit and not _has_spike(fit):
            return fit if condensed is evidence else on_all_rows(fit, evidence)
    return None


def _start(
    evidence: Evidence, structure: Structure, pilot: LifeModel, cuts: tuple[float, ...], finished: float
) -> tuple[Array, Array]:
    """Each component takes a run of the failures, and is taken to be `finished` this far by the run's end."""
    edges = np.array([0, *cuts, 1])
    early, middle, late = (
        weighted_quantiles(*evidence.failure_ages, edges[:-1] + part * np.diff(edges)) for part in (0.15, 0.5, 0.85)
    )
    ends = weighted_quantiles(*evidence.failure_ages, edges[1:])
    failed = np.maximum(np.diff(-np.expm1(-pilot.cumulative_hazard(ends)), prepend=0), 1e-3 * np.diff(edges) * 1e-6)
    shares = failed / max(finished, failed.sum() / 0.98)
    if structure.some_never_fail:
        odds = shares / (1 - shares.sum())
    else:
        shares[-1] = 1 - shares[:-1].sum()
        odds = shares[:-1] / shares[-1]
    point = np.zeros(structure.size)
    point[structure.joints] = np.log(odds)
    for i, part in enumerate(structure.parts):
        point[part.start] = np.log(-np.log1p(-0.5 * failed[i] / shares[i]))
        if part.stop - part.start > 1:
            point[part.start + 1] = np.log(1.8 / np.clip(np.log(late[i] / early[i]), 0.3, 5))
    return middle, point


def _polish(evidence: Evidence, model: LifeModel, references: Array) -> Fit | None:
    """Climb to the top, with the components in order of their median life."""
    structure, count = model.structure, len(model.structure.distributions)
    medians = [each.age_at(np.log([2.0]), *model.parameters(i))[0] for i, each in enumerate(structure.distributions)]
    order = np.argsort(medians, kind="stable")
    log_shares = np.log(np.r_[model.shares[order], model.shares[count:]])
    parts = [model.values[structure.parts[i]] for i in order]
    values = np.concatenate([*parts, log_shares[:-1] - log_shares[-1], model.values[structure.joints.stop :]])
    coordinates = Coordinates(structure, references[order])
    return climb(Surface(evidence, coordinates), coordinates.points(values)[None], most_steps=40)


def _has_spike(fit: Fit) -> bool:
    model, evidence = fit.model, fit.surface.evidence
    if len(model.structure.distributions) == 1:
        return False
    oldest = np.array([evidence.oldest])
    levels = [
        each.cumulative_hazard(oldest, *model.parameters(i))[0] for i, each in enumerate(model.structure.distributions)
    ]
    failed = -np.expm1(-np.array(levels)) * model.shares[: len(levels)]
    return bool(evidence.failures * failed.min() / failed.sum() < _LEAST_FAILURES)
