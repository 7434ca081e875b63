"""Newton's method on many small problems at once.

With a handful of parameters the cost of a step is numpy's overhead, not arithmetic. So the derivatives come from
central differences, all in one vectorised call, and any model that can be evaluated can be fitted.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from service.core.numerics.arrays import Array

# Takes points (problems, trials, parameters) and the problems' numbers; gives (problems, trials).
Objective = Callable[[Array, Array], Array]

DIFFERENCE = 2e-4
LONGEST_STEP = 3.0
STEP_FRACTIONS = 0.4 ** np.arange(1, 11)


@dataclass(frozen=True)
class Maxima:
    points: Array
    values: Array
    information: Array  # the negative Hessian
    converged: Array


@cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    rows, columns = np.triu_indices(size, 1)
    axes = np.eye(size)
    pairs = axes[rows] + axes[columns]
    return DIFFERENCE * np.vstack([np.zeros(size), axes, -axes, pairs, -pairs]), rows, columns


def differentiate(objective: Objective, points: Array, problems: Array) -> tuple[Array, Array, Array]:
    """The value, the gradient and the negative Hessian at each point. The value is −∞ where any is not finite."""
    size = points.shape[1]
    offsets, rows, columns = _stencil(size)
    values = objective(points[:, None] + offsets, problems)
    usable = np.asarray(np.isfinite(values).all(1))
    change = np.where(usable[:, None], values - values[:, :1], 0)
    up, down = change[:, 1 : size + 1], change[:, size + 1 : 2 * size + 1]
    straight = up + down
    diagonal = change[:, 2 * size + 1 :].reshape(len(points), 2, len(rows)).sum(1)
    hessian = straight[:, :, None] * np.eye(size)
    hessian[:, rows, columns] = hessian[:, columns, rows] = (diagonal - straight[:, rows] - straight[:, columns]) / 2
    return np.where(usable, values[:, 0], -np.inf), (up - down) / (2 * DIFFERENCE), -hessian / DIFFERENCE**2


def jacobian(function: Callable[[Array], Array], point: Array) -> Array:
    """Derivatives (outputs, inputs) of a function that takes a batch of points."""
    offsets = 1e-5 * np.eye(len(point))
    values = function(point + np.vstack([offsets, -offsets]))
    return np.asarray((values[: len(point)] - values[len(point) :]).T / 2e-5)


def _uphill_steps(gradient: Array, information: Array) -> Array:
    curvatures, axes = np.linalg.eigh(information)
    curvatures = np.abs(curvatures)  # turns a saddle's downhill directions round
    curvatures = np.maximum(curvatures, 1e-11 * curvatures.max(1, keepdims=True) + 1e-12)
    along = np.clip(np.einsum("mij,mi->mj", axes, gradient) / curvatures, -LONGEST_STEP, LONGEST_STEP)
    return np.asarray(np.einsum("mij,mj->mi", axes, along))


def maximise(objective: Objective, starts: Array, *, tolerance: float = 1e-10, most_steps: int = 80) -> Maxima:
    """Climb from each start until the gain that a step promises is below `tolerance`."""
    points = np.array(starts, dtype=float)
    active = np.arange(len(points))
    values, gradient, information = differentiate(objective, points, active)
    converged = np.zeros(len(points), dtype=bool)
    active = active[np.isfinite(values)]
    for _ in range(most_steps):
        steps = _uphill_steps(gradient[active], information[active])
        promise = (steps * gradient[active]).sum(1)
        rounding = 1e-14 * np.abs(values[active])
        done = promise <= tolerance + rounding
        converged[active[done]] = True
        active, steps, promise, rounding = active[~done], steps[~done], promise[~done], rounding[~done]
        if not len(active):
            break
        trial = differentiate(objective, points[active] + steps, active)
        overshot = np.flatnonzero(~(trial[0] > values[active]))
        if len(overshot):
            tries = points[active[overshot], None] + STEP_FRACTIONS[:, None] * steps[overshot, None]
            best = np.nan_to_num(objective(tries, active[overshot]), nan=-np.inf, posinf=-np.inf).argmax(1)
            steps[overshot] *= STEP_FRACTIONS[best, None]
            shorter = differentiate(objective, points[active[overshot]] + steps[overshot], active[overshot])
            for whole, part in zip(trial, shorter, strict=True):
                whole[overshot] = part
        better = trial[0] > values[active]
        converged[active[~better]] = (promise < 1e-4 + 1e3 * rounding)[~better]  # stalled in rounding noise
        active = active[better]
        points[active] += steps[better]
        values[active], gradient[active], information[active] = (part[better] for part in trial)
        if not len(active):
            break
    return Maxima(points, values, information, converged)
