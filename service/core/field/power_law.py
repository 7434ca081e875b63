"""The Crow-AMSAA power law for repeated repairs, with a sandwich variance that lets units differ.

The parameters are ln(the repairs expected in all) and ln(shape), which are orthogonal.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from service.core.field.recurrence import UNNAMED, Histories
from service.core.numerics.arrays import Array, safe_log
from service.core.numerics.bounded import Bounded

_LOG_SHAPES = np.log(0.02), np.log(50)
_STEP = 1e-3  # of central differences in ln(shape)


@dataclass(frozen=True)
class PowerLawFit:
    shape: float
    oldest: float
    level: float  # ln(repairs a unit by the oldest age)
    level_slope: float  # its derivative in ln(shape)
    plain: Array  # the covariance if all units are alike
    robust: Array
    freedom: float

    def _bounded(self, logs: Array, slopes: Array, confidence: float) -> Bounded:
        """The wider of the two kinds of bounds, since a sandwich from few repaired units can be far too small."""
        plain, robust = (np.sqrt(((slopes @ each) * slopes).sum(-1).clip(0)) for each in (self.plain, self.robust))
        level = (1 + confidence) / 2
        reach = np.maximum(ndtri(level) * plain, stdtrit(self.freedom, level) * robust)
        with np.errstate(over="ignore"):
            return Bounded(np.exp(logs), np.exp(logs - reach), np.exp(logs + reach))

    def shape_and_scale(self, confidence: float) -> Bounded:
        logs = np.array([np.log(self.shape), np.log(self.oldest) - self.level / self.shape])
        slopes = np.array([[0, 1], [-1 / self.shape, (self.level - self.level_slope) / self.shape]])
        return self._bounded(logs, slopes, confidence)

    def mean(self, ages: Array, confidence: float) -> Bounded:
        growth = self.shape * np.log(ages / self.oldest)
        return self._bounded(self.level + growth, np.c_[np.ones(len(ages)), self.level_slope + growth], confidence)

    @property
    def trend_p_value(self) -> float:
        """Of shape 1. It agrees with the shape's bounds."""
        plain, robust = (
            -abs(np.log(self.shape)) / np.sqrt(max(each[1, 1], 1e-300)) for each in (self.plain, self.robust)
        )
        return float(2 * max(ndtr(plain), stdtr(self.freedom, robust)))


def _levels(histories: Histories, shape: float) -> Array:
    """By step: the mean of (age ÷ the oldest)^shape at its end."""
    if not (lags := histories.lags) or lags.rules.timing != "spread":
        return np.asarray((histories.ages / histories.ages[-1]) ** shape)
    oldest, cap = lags.rules.mean_age(lags.numbers[-1:])[0], min(lags.rules.last_age, lags.numbers[-1] + 2)
    age = lags.numbers - lags.rules.install_delay
    low, high = (np.clip(each, 0, cap) / oldest for each in (age, age + 1))
    inside = oldest * (high ** (shape + 1) - low ** (shape + 1)) / (shape + 1)
    return np.asarray(inside + high**shape * np.clip(age + 1 - cap, 0, 1))


def _shares(histories: Histories, log_shape: float) -> tuple[Array, Array, float]:
    """ln(each repair's density among all), a unit's share of all repairs by each step, and ln(their divisor)."""
    levels = _levels(histories, shape := np.exp(log_shape))
    rises = np.diff(levels, prepend=0)
    total = float(histories.at_risk @ rises)
    if histories.lags and histories.lags.rules.timing != "exact":
        logs = safe_log(rises)
    else:  # a repair at age 0 has no density, so it is taken to come before the first age above 0
        ages = histories.ages / histories.ages[-1]
        logs = np.where(ages > 0, log_shape + (shape - 1) * safe_log(ages), shape * np.log(ages[ages > 0][0]))
    return logs[histories.steps] - np.log(total), levels / total, np.log(total)


def fit_power_law(histories: Histories) -> PowerLawFit | None:
    """None where the repairs are all at one age, or the shape runs off."""
    counts, repairs = histories.counts, histories.counts.sum()
    if len(np.unique(histories.steps)) < 2:
        return None
    best = minimize_scalar(
        lambda at: -counts @ _shares(histories, at)[0] / repairs, bounds=_LOG_SHAPES, options={"xatol": 1e-9}
    ).x
    below, here, above = (_shares(histories, best + step) for step in (-_STEP, 0, _STEP))
    information = counts @ (2 * here[0] - below[0] - above[0]) / _STEP**2
    if not _LOG_SHAPES[0] + 0.01 < best < _LOG_SHAPES[1] - 0.01 or information <= 1e-6:
        return None
    plain = np.diag([1 / repairs, 1 / information])
    scores = np.c_[np.ones(len(counts)), (above[0] - below[0]) / (2 * _STEP)]
    expected = repairs * np.c_[here[1], (above[1] - below[1]) / (2 * _STEP)]
    return PowerLawFit(
        shape=float(np.exp(best)),
        oldest=float(histories.ages[-1]),
        level=float(np.log(repairs) - here[2]),
        level_slope=(below[2] - above[2]) / (2 * _STEP),
        plain=plain,
        robust=plain @ _scatter(histories, scores, expected) @ plain,
        freedom=max(histories.repaired_units - 1, 1),
    )


def _scatter(histories: Histories, scores: Array, expected: Array) -> Array:
    """The sum over units of their scores' outer products. `expected` is a unit's mean score by each step."""
    named, weighted = histories.units != UNNAMED, scores * histories.counts[:, None]
    size = 0 if histories.unit_ends is None else len(histories.unit_ends)
    own = np.column_stack([np.bincount(histories.units[named], each, size) for each in weighted[named].T])
    scatter = own.T @ own + weighted[~named].T @ scores[~named]
    if histories.unit_ends is not None:
        cross = own.T @ expected[histories.unit_ends]
        scatter += (expected.T * histories.leaving) @ expected - cross - cross.T
    return np.asarray(scatter)
