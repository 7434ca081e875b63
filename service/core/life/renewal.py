"""The renewal equation: the failures of a unit and of those that replace it."""

import numpy as np

from service.core.life.model import Hazards
from service.core.numerics.arrays import Array

STEPS = 256
_DAMPING = np.exp(-5 * np.arange(STEPS + 1) / STEPS)  # so that nothing wraps round in the transform


def expected_renewals(model: Hazards, ages: Array) -> Array:
    """M(age) = F + F∗F + …, with the first failures exact and the later ones on a grid."""
    step = max(float(ages.max(initial=0)), 1e-9) / STEPS
    edges = (np.arange(STEPS + 1) + 0.5) * step
    failed = np.fmin(-np.expm1(-model.cumulative_hazard(edges)), 1)
    waves = np.fft.rfft(np.diff(failed, prepend=0) * (1 - 1e-9) * _DAMPING, 4 * STEPS)
    later = np.maximum(np.fft.irfft(waves * waves / (1 - waves))[..., : STEPS + 1] / _DAMPING, 0).cumsum(-1)
    later = np.concatenate([0 * later[..., :1], later], axis=-1)
    place = np.interp(ages, np.r_[0, edges], np.arange(STEPS + 2))
    below, part = place.astype(int), place % 1
    return np.asarray(
        -np.expm1(-model.cumulative_hazard(ages)) + later[..., below] * (1 - part) + later[..., below + 1] * part
    )
