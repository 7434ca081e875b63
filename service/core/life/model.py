"""A life model: one distribution, a mixture, phases or competing modes, for one set of parameters or a batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Protocol

import numpy as np
from scipy.special import expit

from service.core.distributions import Distribution
from service.core.distributions.normal import NORMAL
from service.core.numerics.arrays import Array, distinct_rows

_TRANSITION_KNOTS = np.linspace(-16, 16, 129)  # the sigmoid's argument; outside it the transition is a step


def _log_sum(logs: Array) -> Array:
    top = np.clip(logs.max(0), -1e300, 1e300)
    return np.asarray(top + np.log(np.exp(logs - top).sum(0)))


class Hazards(Protocol):
    def cumulative_hazard(self, ages: Array) -> Array: ...

    def log_hazard(self, ages: Array) -> Array: ...


@dataclass(frozen=True)
class Structure:
    """A model without its numbers. It lays out the vector of values, whose order is that of a saved covariance:

    1. each part's parameters, on the working scale;
    2. for phases, ln(start) of each but the first; for a mixture, ln(share ÷ remainder) of each, the remainder being
       the share that never fails or, where all fail, the last component (which is then left out); for competing
       modes, nothing;
    3. ln(ratio) of the step in hazard at `step_age`, if there is one.
    """

    distributions: tuple[Distribution, ...]
    some_never_fail: bool = False
    phased: bool = False
    sharpness: float | None = None
    step_age: float | None = None
    competing: bool = False  # every unit is open to every part, so their hazards add up

    @cached_property
    def parts(self) -> list[slice]:
        ends = accumulate((each.size for each in self.distributions), initial=0)
        return [slice(start, end) for start, end in pairwise(ends)]

    @property
    def joints(self) -> slice:
        """Where the shares or the starts are."""
        first = self.parts[-1].stop
        return slice(first, first if self.competing else first + len(self.distributions) - 1 + self.some_never_fail)

    @property
    def size(self) -> int:
        return int(self.joints.stop + (self.step_age is not None))

    @property
    def is_single(self) -> bool:
        return len(self.distributions) == 1 and not self.some_never_fail


@dataclass(frozen=True)
class LifeModel:
    """`values` is (..., structure.size). Ages are (n,) or (..., n), and results are (..., n)."""

    structure: Structure
    values: Array
    time_scale: float = field(default=1.0)  # the model's units of time in one of the caller's

    def parameters(self, part: int) -> list[Array]:
        where = self.structure.parts[part]
        return [self.values[..., i, None] for i in range(where.start, where.stop)]

    @property
    def shares(self) -> Array:
        """Each component's share, then that which never fails, if any."""
        odds = self.values[..., self.structure.joints]
        if not odds.shape[-1]:
            return np.ones((*odds.shape[:-1], 1))
        odds = np.concatenate([odds, np.zeros((*odds.shape[:-1], 1))], axis=-1)
        weights = np.exp(odds - odds.max(-1, keepdims=True))
        return np.asarray(weights / weights.sum(-1, keepdims=True))

    @property
    def change_ages(self) -> Array:
        return np.sort(np.exp(self.values[..., self.structure.joints]), axis=-1)

    @property
    def share_below_zero(self) -> float:
        """The share of lives that one model, not a batch, puts below age 0. A later phase puts none there."""
        if NORMAL not in self.structure.distributions:
            return 0.0
        if self.structure.competing:
            normals = [i for i, each in enumerate(self.structure.distributions) if each is NORMAL]
            return float(
                -np.expm1(-sum(NORMAL.cumulative_hazard(np.zeros(1), *self.parameters(i))[0] for i in normals))
            )
        shares = [1.0] if self.structure.phased else self.shares
        return float(
            sum(
                -share * np.expm1(-each.cumulative_hazard(np.zeros(1), *self.parameters(i)))[0]
                for i, (each, share) in enumerate(zip(self.structure.distributions, shares, strict=False))
                if each is NORMAL
            )
        )

    def cumulative_hazard(self, ages: Array) -> Array:
        ages = ages * self.time_scale
        level = self._unstepped(ages)
        if self.structure.step_age is None:
            return level
        at_step = self._unstepped(np.array([self.structure.step_age]))
        return np.where(
            ages > self.structure.step_age, at_step + np.exp(self.values[..., -1:]) * (level - at_step), level
        )

    def log_hazard(self, ages: Array) -> Array:
        ages = ages * self.time_scale
        if self.structure.is_single:
            result = self.structure.distributions[0].log_hazard(ages, *self.parameters(0))
        else:
            each = [self._once_each(d.log_hazard, i, ages) for i, d in enumerate(self.structure.distributions)]
            weights = self._log_weights(ages)
            result = _log_sum(np.where(np.isneginf(weights), -np.inf, np.add(each, weights)))
        if self.structure.step_age is not None:
            result = result + (ages > self.structure.step_age) * self.values[..., -1:]
        return np.asarray(result + np.log(self.time_scale))

    def age_at(self, levels: Array) -> Array:
        """The age at which the cumulative hazard reaches each level; infinite where it never does."""
        if self.structure.is_single and self.structure.step_age is None:
            return np.maximum(self.structure.distributions[0].age_at(levels, *self.parameters(0)), 0) / self.time_scale
        low = np.full((*self.values.shape[:-1], len(levels)), -256.0)
        for width in 256 * 0.5 ** np.arange(56):
            low += width * (self.cumulative_hazard(np.exp(low + width)) < levels)
        return np.where(low > 255, np.inf, np.exp(low))

    def mean_life(self) -> Array:
        """(..., 1); NaN where it has no closed form or some units never fail."""
        structure = self.structure
        if structure.phased or structure.competing or structure.some_never_fail or structure.step_age is not None:
            return np.full((*self.values.shape[:-1], 1), np.nan)
        shares = self.shares
        means = [shares[..., i, None] * d.mean(*self.parameters(i)) for i, d in enumerate(self.structure.distributions)]
        return np.asarray(np.sum(means, axis=0) / self.time_scale)

    def _once_each(self, function: Callable[..., Array], part: int, ages: Array) -> Array:
        """In a batch of nearby models, most differ only in their other parts."""
        if len(self.structure.parts) == 1 or self.values.size < 200 or ages.ndim > 1:
            return function(ages, *self.parameters(part))
        own = self.values[..., self.structure.parts[part]]
        distinct, places = distinct_rows(own.reshape(-1, own.shape[-1]))
        return np.asarray(function(ages, *distinct.T[..., None])[places].reshape(*own.shape[:-1], len(ages)))

    def _part(self, part: int, ages: Array) -> Array:
        level = self._once_each(self.structure.distributions[part].cumulative_hazard, part, ages)
        return level if ages.all() else np.where(ages > 0, level, 0.0)

    def _unstepped(self, ages: Array) -> Array:
        if self.structure.is_single:
            return self._part(0, ages)
        if self.structure.competing:
            return np.asarray(sum(self._part(i, ages) for i in range(len(self.structure.distributions))))
        return self._phased(ages) if self.structure.phased else self._mixed(ages)

    def _mixed(self, ages: Array) -> Array:
        shares = self.shares
        levels = [self._part(i, ages) for i in range(len(self.structure.distributions))]
        failed = sum(-shares[..., i, None] * np.expm1(-level) for i, level in enumerate(levels))
        if np.all(failed < 0.999):
            return np.asarray(-np.log1p(-failed))
        logs = [np.log(shares[..., i, None]) - level for i, level in enumerate(levels)]
        late = _log_sum(np.array(logs))
        if self.structure.some_never_fail:
            late = np.logaddexp(late, np.log(shares[..., -1:]))
        return np.where(failed < 0.999, -np.log1p(-failed), -late)

    def _log_weights(self, ages: Array) -> list[Array] | float:
        """Of each part's hazard in the whole's."""
        if self.structure.competing:
            return 0.0
        return self._log_phase_weights(ages) if self.structure.phased else self._log_shares_of_survivors(ages)

    def _log_shares_of_survivors(self, ages: Array) -> list[Array]:
        shares, whole = np.log(self.shares), self._mixed(ages)
        return [shares[..., i, None] - self._part(i, ages) + whole for i in range(len(self.structure.distributions))]

    def _log_phase_weights(self, ages: Array) -> list[Array]:
        changes, sharpness = self.change_ages, self.structure.sharpness
        past = [ages - changes[..., i, None] for i in range(changes.shape[-1])]
        begun = [1.0 * (x > 0) if sharpness is None else expit(sharpness * x) for x in past]
        return [np.log(a - b) for a, b in pairwise([np.ones_like(begun[0]), *begun, np.zeros_like(begun[0])])]

    def _phased(self, ages: Array) -> Array:
        changes = self.change_ages
        edges = [changes[..., i, None] for i in range(changes.shape[-1])]
        level = self._part(0, np.minimum(ages, edges[0]))
        for i, (start, end) in enumerate(pairwise([*edges, np.array(np.inf)]), start=1):
            level = level + self._part(i, np.clip(ages, start, end)) - self._part(i, start)
            if self.structure.sharpness is not None:
                level = level + self._transition(i, start, self.structure.sharpness, ages)
        return level

    def _transition(self, phase: int, start: Array, sharpness: float, ages: Array) -> Array:
        """What the sigmoid s adds to a step: the integral of (s − step) · (h_phase − h_before)."""
        first = np.maximum(_TRANSITION_KNOTS[0], -start * sharpness)
        knots = np.where(_TRANSITION_KNOTS < 0, _TRANSITION_KNOTS * first / _TRANSITION_KNOTS[0], _TRANSITION_KNOTS)
        middles = (knots[..., 1:] + knots[..., :-1]) / 2
        weights = expit(middles) - (middles > 0)

        def gap(at: Array) -> Array:
            return self._part(phase, at) - self._part(phase - 1, at)

        at_knots = gap(np.maximum(start + knots / sharpness, 0))
        pieces = weights * np.diff(at_knots)
        before = np.cumsum(pieces, axis=-1) - pieces
        x = np.clip((ages - start) * sharpness, first, _TRANSITION_KNOTS[-1])
        cell = np.searchsorted(_TRANSITION_KNOTS[1:-1], np.where(x < 0, x * _TRANSITION_KNOTS[0] / first, x))
        whole, weight, edge = (np.take_along_axis(each, cell, -1) for each in (before, weights, at_knots))
        return np.asarray(whole + weight * (gap(np.maximum(start + x / sharpness, 0)) - edge))
