"""Hidden errors: runs of shipping periods whose Weibull shape is out of line."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtri, pdtr

from service.core.changes.age_table import LagTerms, evidence_by_age
from service.core.changes.age_windows import window_of
from service.core.distributions import WEIBULL
from service.core.field.fleet import Fleet
from service.core.life.coordinates import Coordinates
from service.core.life.fitting import Surface, typical_failure_age
from service.core.life.model import Structure
from service.core.numerics.arrays import Array, divide, safe_log
from service.core.numerics.bounded import normal_reach
from service.core.numerics.optimise import maximise

LOG_SHAPES = np.linspace(-3, 3, 37)
FALSE_ALARMS = 0.05
LEAST_EXCESS = 0.1  # in the shape: with a million returns, 0.01 is significant, and harmless
UNRECORDED_SHARE = 0.1


@dataclass(frozen=True)
class ShapeProfile:
    """The log-likelihood at each of LOG_SHAPES, with the best scale for each."""

    failures: float
    heights: Array

    @classmethod
    def of(cls, evidence: LagTerms) -> "ShapeProfile":
        if not evidence.failures:
            return cls(0, np.zeros_like(LOG_SHAPES))
        surface = Surface(evidence, Coordinates(Structure((WEIBULL,)), np.array([typical_failure_age(evidence)])))

        def points(levels: Array, problems: Array) -> Array:
            return np.concatenate([levels, np.broadcast_to(LOG_SHAPES[problems, None, None], levels.shape)], -1)

        faint = surface.coordinates.model(np.column_stack([np.full_like(LOG_SHAPES, -200), LOG_SHAPES]))
        starts = np.log(evidence.failures) - 200 - safe_log(evidence.grid.hazards(faint) @ evidence.exposure)
        found = maximise(lambda *trial: surface(points(*trial)), starts[:, None], tolerance=1e-6, most_steps=20)
        return cls(evidence.failures, np.maximum(found.values - found.values.max(), -1e15))

    @cached_property
    def _curve(self) -> CubicSpline:
        return CubicSpline(LOG_SHAPES, self.heights)

    @cached_property
    def peak(self) -> tuple[float, float]:
        """ln(shape), and the height there."""
        best = LOG_SHAPES[self.heights.argmax()]
        turns = self._curve.derivative().roots(extrapolate=False)
        places = np.append(turns[np.abs(turns - best) < LOG_SHAPES[1] - LOG_SHAPES[0]], best)
        heights = self._curve(places)
        return float(places[heights.argmax()]), float(heights.max())

    def shape(self, confidence: float) -> tuple[float, float, float] | None:
        """The value and its likelihood-ratio bounds, NaN where open. None where the likelihood has no peak."""
        place, height = self.peak
        if self.heights[[0, -1]].max() > height - 1e-3:
            return None
        crossings = self._curve.solve(height - normal_reach(confidence) ** 2 / 2, extrapolate=False)
        lower, upper = (
            np.append(np.nan, crossings[crossings < place])[-1],
            np.append(crossings[crossings > place], np.nan)[0],
        )
        return float(np.exp(place)), float(np.exp(lower)), float(np.exp(upper))


def window_evidence(fleet: Fleet, starts: Array) -> list[LagTerms]:
    """By age, for the cohorts from each start to the next. A rate that may step at the warranty's end stops there."""
    whole = evidence_by_age(fleet)
    lags, rows = len(whole.returns), np.searchsorted(fleet.shipped_at, starts)
    windows = []
    for first, past in zip(rows, [*rows[1:], len(fleet.units)], strict=True):
        part = evidence_by_age(fleet.cohorts_between(first, past))
        returns, exposure = (np.pad(each, (0, lags))[:lags] for each in (part.returns, part.exposure))
        windows.append(window_of(replace(whole, returns=returns, exposure=exposure), 0, fleet.rules.step_age or np.inf))
    return windows


def combined(windows: list[LagTerms]) -> LagTerms:
    returns, exposure = np.sum([(each.returns, each.exposure) for each in windows], axis=0)
    return replace(windows[0], returns=returns, exposure=exposure)


def outlying_windows(windows: list[LagTerms], least_failures: int) -> list[int]:
    """Test each window for a shape above the others', one-sided; remove the worst, and repeat."""
    left = [i for i, each in enumerate(windows) if each.failures >= max(least_failures, 1)]
    threshold, outlying = -ndtri(FALSE_ALARMS / max(len(left), 1)), []
    while len(left) > 1:
        scores, information = _tilts([windows[i] for i in left])
        deviates = divide(scores, np.sqrt(information)) * (scores > LEAST_EXCESS * information)
        if deviates.max() <= threshold:
            break
        outlying.append(left.pop(int(deviates.argmax())))
    return sorted(outlying)


def _tilts(windows: list[LagTerms]) -> tuple[Array, Array]:
    """Each window's score and information for a hazard that is the common one times a level and a power of age.

    The common hazard is free at every age. Were it a Weibull, any other life would give old and young windows
    different shapes, since they see different ages.
    """
    rules, seen = windows[0].grid.rules, np.sum([each.returns for each in windows], axis=0) > 0
    returns, exposure = (np.array([getattr(each, name)[seen] for each in windows]) for name in ("returns", "exposure"))
    log_ages = np.log(np.maximum(rules.typical_age(len(seen))[seen], 1e-3))
    expected = exposure - returns / 2 * (not rules.repairable)
    for _ in range(60):
        expected = expected * divide(returns.sum(1), expected.sum(1))[:, None]
        expected = expected * divide(returns.sum(0), expected.sum(0))
    shares = expected / returns.sum(0)
    levels, cross = (np.diag(expected @ x) - shares @ (expected * x).T for x in (np.ones_like(log_ages), log_ages))
    own = (expected * (1 - shares)) @ log_ages**2
    information = own - (cross * (np.linalg.pinv(levels, 1e-9, hermitian=True) @ cross)).sum(0)
    return (returns - expected) @ log_ages, np.where(information > 1e-6 * (1 + own), information, 0)


def late_start(actual: Array, expected: Array) -> int | None:
    """The first period after a long opening run with next to none of the returns expected, if there is one."""
    seen, due = actual.cumsum()[:-1], expected.cumsum()[:-1]
    silent = (seen < UNRECORDED_SHARE * due) & (pdtr(seen, due) < 0.001)
    if not silent.any():
        return None
    # Each period argues for "unrecorded" or for "recorded"; the run ends where the sum of that peaks.
    case = (1 - UNRECORDED_SHARE / 2) * due + seen * np.log(UNRECORDED_SHARE / 2)
    return int(np.where(silent, case, -np.inf).argmax()) + 1
