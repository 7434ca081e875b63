"""EriView's estimators: least squares on the returns of each period, or on their running sum."""

import numpy as np

from service.core.field.likelihood import CountEvidence
from service.core.life.fitting import Fit
from service.core.numerics.arrays import Array
from service.core.numerics.optimise import maximise


def least_squares(fit: Fit, evidence: CountEvidence, cumulative: bool) -> Fit | None:
    """Move a fit's estimate to where the sum of squares is least."""
    watched = evidence.period_exposure.any(1)
    if watched.sum() < len(fit.peak):
        return None

    def squares(points: Array) -> Array:
        misses = (evidence.expected_totals(fit.surface.coordinates.model(points)) - evidence.totals)[..., watched]
        return np.asarray(((misses.cumsum(-1) if cumulative else misses) ** 2).sum(-1))

    scale = squares(fit.peak) + evidence.failures
    found = maximise(lambda points, _: -squares(points) / scale, fit.peak[None], most_steps=200)
    return fit.moved_to(found.points[0], float(-found.values[0] * scale)) if found.converged[0] else None
