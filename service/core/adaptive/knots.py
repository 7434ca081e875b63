"""Where effects have their own values. Long or daily series share them, so that cost stays bounded."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from service.core.numerics.arrays import Array

MOST_SMOOTH_SHAPES = 9


def graded_edges(size: int, most: int) -> Array:
    """Edges of at most `most` runs over `size` places: single places first, then ever longer runs."""
    steps = np.arange(min(size, most) + 1)
    return np.asarray(steps + np.rint(max(size - most, 0) * (steps / most) ** 4).astype(int))


def periods_a_knot(period_months: float) -> int:
    """No knot is much shorter than a month."""
    return max(int(1 / period_months), 1)


@dataclass(frozen=True, eq=False)
class Knots:
    """Runs of periods, in order of time. Times and widths are in months. Fleets of one calendar share theirs."""

    of_period: Array
    times: Array
    widths: Array

    @classmethod
    def past(cls, periods: Array, period_months: float, most: int) -> "Knots":
        """Finest at the latest of the ascending periods. With none, one knot stands just before period 0."""
        return _past_knots(periods.astype(np.int64).tobytes(), period_months, most)

    @classmethod
    def future(cls, periods: Array, first: int, period_months: float) -> "Knots":
        return _future_knots(periods.astype(np.int64).tobytes(), first, period_months)


@lru_cache(maxsize=128)
def _past_knots(numbers: bytes, period_months: float, most: int) -> Knots:
    periods = np.frombuffer(numbers, np.int64)
    if not len(periods):
        return Knots(periods, np.array([-period_months]), np.ones(1))
    size = periods_a_knot(period_months)
    groups, rank = np.unique((periods[-1] - periods) // size, return_inverse=True)
    edges = graded_edges(len(groups), most)
    knot = len(edges) - 1 - np.searchsorted(edges, rank, side="right")
    times = np.bincount(knot, periods) / np.bincount(knot) * period_months
    return Knots(knot, times, np.diff(edges)[::-1] * size * period_months)


@lru_cache(maxsize=128)
def _future_knots(numbers: bytes, first: int, period_months: float) -> Knots:
    size = periods_a_knot(period_months)
    groups, knot = np.unique((np.frombuffer(numbers, np.int64) - first) // size, return_inverse=True)
    times = (first + groups * size + (size - 1) / 2) * period_months
    return Knots(knot, times, np.full(len(groups), size * period_months))


@lru_cache(maxsize=32)
def _decompose(positions: bytes, widths: bytes) -> tuple[Array, Array]:
    at, root = np.frombuffer(positions), np.sqrt(np.frombuffer(widths))
    strengths, shapes = np.linalg.eigh(np.exp(-np.abs(at - at[:, None])) * np.outer(root, root))
    shapes = shapes * np.where(shapes[-1] < 0, -1, 1)  # an eigenvector's sign must not depend on the machine
    return shapes / root[:, None], np.maximum(strengths, 1e-9)


def _smooth_correlation(distances: Array) -> Array:
    """Matérn's, of order 3/2."""
    scaled = np.sqrt(3) * np.abs(distances)
    return np.asarray((1 + scaled) * np.exp(-scaled))


@lru_cache(maxsize=32)
def _smooth_weights(reach: int) -> tuple[Array, Array]:
    at = np.linspace(0, reach, min(4 * reach, 48) + 1)
    strengths, shapes = np.linalg.eigh(_smooth_correlation(at - at[:, None]))
    kept = min(2 * reach, MOST_SMOOTH_SHAPES)
    strengths, shapes = strengths[-kept:], shapes[:, -kept:]
    return at, shapes * np.where(shapes[0] < 0, -1, 1) / np.sqrt(strengths)


def smooth_shapes(positions: Array, reach: int) -> Array:
    """The main shapes (positions, shapes) of a smooth process of unit length and variance, between 0 and `reach`.

    Their coefficients are independent, with unit variance. Past `reach` they fade to nothing.
    """
    at, weights = _smooth_weights(reach)
    return np.asarray(_smooth_correlation(positions[:, None] - at) @ weights)


def independent_shapes(positions: Array, widths: Array) -> tuple[Array, Array]:
    """Shapes (knots, shapes) and strengths for a process with correlation exp(−distance), plus white noise.

    With variances s² for the process and n² ÷ width for the noise, the shapes' coefficients are independent, with
    variances s² · strength + n².
    """
    return _decompose(positions.astype(float).tobytes(), widths.astype(float).tobytes())
