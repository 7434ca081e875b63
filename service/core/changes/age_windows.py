"""The best distribution for each window of ages. A window is left-truncated at its start and censored at its end."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from service.core.changes.age_table import AgeEvidence, LagTerms
from service.core.distributions import Distribution
from service.core.life.coordinates import Coordinates
from service.core.life.fitting import Fit, Surface, finish, fit_single, typical_failure_age
from service.core.life.model import Structure
from service.core.life.observations import Observations
from service.core.numerics.arrays import Array
from service.core.numerics.optimise import maximise

Aged = TypeVar("Aged", bound=AgeEvidence)


def window_of(evidence: Aged, start: float, end: float) -> Aged:
    """Of field data, the lags whose middle age is within the window."""
    if isinstance(evidence, Observations):
        return cast(Aged, evidence.between(start, end))
    ages = np.arange(len(evidence.returns)) - evidence.grid.rules.install_delay
    inside = ((ages >= start - 1e-9) | (start <= 0)) & (ages <= end + 1e-9)
    return replace(evidence, returns=evidence.returns * inside, exposure=evidence.exposure * inside)


def fit_windows(windows: Sequence[AgeEvidence], families: Sequence[Distribution]) -> list[list[Fit]]:
    """For each window, the families that have a best fit."""
    fits: list[list[Fit | None]] = [[] for _ in windows]
    for family in families:
        lagged = {i: each for i, each in enumerate(windows) if each.failures and not isinstance(each, Observations)}
        for i, fit in zip(lagged, _fit_together(list(lagged.values()), Structure((family,))), strict=True):
            fits[i].append(fit)
        for i, each in enumerate(windows):
            if each.failures and i not in lagged:
                fits[i].append(fit_single(each, Structure((family,))))
    return [[fit for fit in each if fit] for each in fits]


def _fit_together(windows: list[LagTerms], structure: Structure) -> list[Fit | None]:
    if not windows:
        return []
    returns, exposure = np.array([each.returns for each in windows]), np.array([each.exposure for each in windows])
    references = np.array([[typical_failure_age(each)] for each in windows])

    def heights(points: Array, problems: Array) -> Array:
        batch = replace(windows[0], returns=returns[problems, None], exposure=exposure[problems, None])
        return np.asarray(batch.terms(Coordinates(structure, references[problems, None]).model(points)).sum(-1))

    starts = np.zeros((len(windows), structure.size))
    time = exposure @ windows[0].grid.rules.time_in_service(returns.shape[1])
    starts[:, 0] = np.log(np.minimum(returns.sum(1) / time * references[:, 0], 5))
    found = maximise(heights, starts, tolerance=1e-7, most_steps=14)
    return [
        finish(
            Surface(each, Coordinates(structure, references[i])), found.points[i], found.values[i], found.information[i]
        )
        if found.converged[i]
        else None
        for i, each in enumerate(windows)
    ]
