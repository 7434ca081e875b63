"""Likelihood-ratio bounds on any function of a fitted model.

The bounds of a quantity are its extremes over the region in which the log-likelihood is within χ²₁/2 of its peak.
With one or two parameters the region's edge is traced once, and serves every quantity. With more, or where the edge
is ragged, each quantity is profiled.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.core.life.fitting import Fit
from service.core.life.model import LifeModel
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import Bounded, normal_reach
from service.core.numerics.optimise import jacobian, maximise

Quantities = Callable[[LifeModel], Array]  # a batch of models to (..., quantities), smooth and unbounded

FARTHEST = 25.0  # in search coordinates; a region that reaches this far is open
TRACED_POINTS = 256
_MANY_FAILURES = 500
_ANGLES = np.arange(TRACED_POINTS) * 2 * np.pi / TRACED_POINTS
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def solve_distances(
    deviates: Callable[[Array, Array], Array], goal: float, limits: Array, most_tries: int = 30
) -> tuple[Array, Array]:
    """For many rising functions, the distance at which each reaches `goal`, and which never do within their limit."""
    distance = np.minimum(goal, limits)
    inside, outside = np.zeros_like(limits), np.full_like(limits, np.inf)
    unreached, active = np.ones(len(limits), dtype=bool), np.arange(len(limits))
    last_distance, last_found = np.zeros_like(limits), np.zeros_like(limits)
    for _ in range(most_tries):
        here = distance[active]
        found = np.nan_to_num(deviates(here, active), nan=np.inf, posinf=np.inf)
        low = found < goal
        inside[active[low]], outside[active[~low]] = here[low], here[~low]
        guess = here + (goal - found) * (here - last_distance[active]) / (found - last_found[active])
        last_distance[active], last_found[active] = here, found
        bracketed = (guess > inside[active]) & (guess < np.minimum(outside[active], 6 * here))
        fallback = np.minimum((inside[active] + outside[active]) / 2, 4 * here)
        settled = np.abs(found - goal) < 1e-4 * goal
        unreached[active[settled]] = False
        going = ~settled & ~(low & (here >= limits[active]))
        distance[active[going]] = np.minimum(np.where(bracketed, guess, fallback), limits[active])[going]
        if not len(active := active[going]):
            break
    distance[active] = inside[active]
    unreached[active] = ~np.isfinite(last_found[active])  # a cliff is an edge; a numerical breakdown is not
    return distance, unreached


@dataclass(frozen=True)
class Region:
    fit: Fit
    confidence: float

    def bounds(self, quantities: Quantities, *, profile: bool = True) -> Bounded:
        """Without `profile`, bounds in three or more dimensions are sought only along each quantity's steepest line."""

        def measure(points: Array) -> Array:
            return quantities(self.fit.surface.coordinates.model(points))

        if (closed := self._closed_edge) is not None:
            found = np.ascontiguousarray(quantities(closed).T)  # rows are reduced faster than columns
            value = found[:, -1]
            ends = (np.where(np.isnan(value), value, end.reduce(found, 1)) for end in (np.fmin, np.fmax))
            return Bounded(value, *ends)

        value = quantities(self.fit.model)
        points, is_open = self._edge
        if not self._is_traced_well:
            slopes = np.nan_to_num(jacobian(measure, self.fit.peak), posinf=0, neginf=0)
            errors = np.sqrt(np.einsum("ni,ij,nj->n", slopes, self._spread, slopes))
            targets = np.flatnonzero(errors > 1e-12)
            lines = (slopes @ self._spread)[targets] / errors[targets, None]
            lines, errors = np.vstack([lines, -lines]), np.r_[errors[targets], -errors[targets]]
            more = self._profile(measure, np.tile(targets, 2), errors, lines) if profile else self._along(lines)
            points, is_open = np.vstack([points, more[0]]), np.r_[is_open, more[1]]
        found = np.vstack([measure(points), value])
        found = np.where(np.isnan(found), value, found)
        is_open = np.append(is_open, False)
        lower = np.where(is_open[found.argmin(0)], -np.inf, found.min(0))
        return Bounded(value, lower, np.where(is_open[found.argmax(0)], np.inf, found.max(0)))

    @cached_property
    def _goal(self) -> float:
        return normal_reach(self.confidence)

    @cached_property
    def _spread(self) -> Array:
        return self.fit.spread * self.fit.dispersion

    @cached_property
    def _top(self) -> float:
        return float(self.fit.surface(self.fit.peak))

    def _deviates(self, points: Array) -> Array:
        return np.asarray(np.sqrt(2 * np.maximum(self._top - self.fit.surface(points), 0) / self.fit.dispersion))

    def _distances(self, lines: Array) -> tuple[Array, Array]:
        def deviates(distance: Array, which: Array) -> Array:
            return self._deviates(self.fit.peak + distance[:, None] * lines[which])

        return solve_distances(deviates, self._goal, FARTHEST / np.abs(lines).max(1))

    def _along(self, lines: Array) -> tuple[Array, Array]:
        distances, is_open = self._distances(lines)
        return self.fit.peak + distances[:, None] * lines, is_open

    @cached_property
    def _rays(self) -> Array:
        """One standard error long, evenly all round a two-parameter peak."""
        return np.asarray(_CIRCLE @ np.linalg.cholesky(self._spread).T)

    def _log_distances(self, lines: Array) -> Array | None:
        """None where a line is open. A nearly quadratic likelihood needs only a few secant steps, with no bracket."""

        def miss(logs: Array) -> Array:
            return np.log(self._deviates(self.fit.peak + np.exp(logs)[:, None] * lines) / self._goal)

        logs = np.full(len(lines), np.log(self._goal))
        missed, slopes = miss(logs), np.ones(len(lines))
        for _ in range(4):
            steps = -missed / slopes
            if not np.abs(steps).max() < 1:
                break
            logs, before = logs + steps, missed
            if np.abs(missed).max() < 1e-3:  # the step just taken leaves far less
                if np.exp(logs.max()) * np.abs(lines).max() < FARTHEST:
                    return np.asarray(logs)
                break
            missed = miss(logs)
            np.divide(missed - before, steps, out=slopes, where=np.abs(steps) > 1e-6)
        distances, is_open = self._distances(lines)
        return None if is_open.any() else np.log(distances)

    @cached_property
    def _smooth_edge(self) -> Array | None:
        """A two-parameter edge, filled in from a few points by its Fourier series, if that has died out."""
        is_nearly_round = self.fit.surface.evidence.failures > _MANY_FAILURES
        for count in (16 if is_nearly_round else 32, 64):
            if (logs := self._log_distances(self._rays[:: TRACED_POINTS // count])) is None:
                return None
            waves = np.fft.rfft(logs)
            if np.abs(waves[-3:]).max() < 2e-4 * count:
                filled = np.exp(np.fft.irfft(waves[:-1], TRACED_POINTS) * TRACED_POINTS / count)
                return np.asarray(self.fit.peak + filled[:, None] * self._rays)
        return None

    @cached_property
    def _closed_edge(self) -> LifeModel | None:
        """The models on an edge that serves every quantity and is nowhere open, and last the estimate."""
        points, is_open = self._edge
        if is_open.any() or not self._is_traced_well:
            return None
        return self.fit.surface.coordinates.model(np.vstack([points, self.fit.estimate]))

    @property
    def _is_traced_well(self) -> bool:
        return len(self.fit.peak) == 1 or (len(self.fit.peak) == 2 and self._smooth_edge is not None)

    @cached_property
    def _edge(self) -> tuple[Array, Array]:
        if len(self.fit.peak) != 2:
            lines = self._spread / np.sqrt(np.diag(self._spread))[:, None]
            return self._along(np.vstack([lines, -lines]))
        if self._smooth_edge is None:
            return self._along(self._rays)
        return self._smooth_edge, np.zeros(TRACED_POINTS, dtype=bool)

    def _profile(
        self, measure: Callable[[Array], Array], targets: Array, errors: Array, lines: Array
    ) -> tuple[Array, Array]:
        """Pull each target away on a stiff spring: wherever the search comes to rest is on the target's profile."""
        centres = measure(self.fit.peak)[targets]
        points = self.fit.peak + 0.5 * lines / np.maximum(np.abs(lines).max(1, keepdims=True), 1)
        stiffness = 10.0
        # A wide standard error says little about the profile, so the spring's length has a cap.
        errors = np.clip(errors, -np.maximum(np.abs(centres), 3), np.maximum(np.abs(centres), 3))

        def deviates(distance: Array, which: Array) -> Array:
            def pulled(trials: Array, problems: Array) -> Array:
                chosen = which[problems]
                got = np.take_along_axis(measure(trials), targets[chosen, None, None], -1)[..., 0]
                moved = (got - centres[chosen, None]) / errors[chosen, None]
                slack = moved - distance[problems, None] * (1 + 1 / stiffness)
                return np.asarray(
                    (self.fit.surface(trials) - self._top) / self.fit.dispersion - stiffness * slack**2 / 2
                )

            points[which] = maximise(pulled, points[which], tolerance=1e-7, most_steps=12).points
            return self._deviates(points[which])

        _, is_open = solve_distances(deviates, self._goal, np.full(len(targets), 60.0), most_tries=10)
        found = self._deviates(points)
        is_open |= found < 0.9 * self._goal
        beyond = ~(found < 1.01 * self._goal)
        if beyond.any():
            points[beyond], is_open[beyond] = self._along((points[beyond] - self.fit.peak) / self._goal)
        return points, is_open
