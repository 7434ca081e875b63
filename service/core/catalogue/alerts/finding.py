"""What a test found, and the statistics that the tests share."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from service.core.numerics.arrays import Array

Kind = Literal["high_rate", "bad_batch", "wearing_out", "rising"]

LARGE = 2.0  # the least ratio that is worth an alert
STILL_LARGE, STILL_SURE = 1.6, 0.05  # the ratio and the p-value that keep a known one
LEAST_EXCESS = 5.0  # returns
WORTH_A_LOOK = 0.05  # a greater p-value can pass no threshold
MEDIAN_SQUARE = 0.455  # of a standard normal


@dataclass(frozen=True)
class Finding:
    kind: Kind
    p_value: float
    first: int  # steps: of shipping for a batch, and else of the calendar
    last: int
    ratio: float
    log_error: float  # the standard error of the ratio's logarithm
    returns: float
    dispersion: float
    from_age: float = 0.0  # in steps: where wear shows
    usual_from_age: float = 0.0  # and where the younger ages that it is compared with begin

    @property
    def excess(self) -> float:
        return self.returns * (1 - 1 / self.ratio)

    @property
    def is_large(self) -> bool:
        return self.ratio >= LARGE and self.excess >= LEAST_EXCESS

    def bounds(self, confidence: float) -> tuple[float, float]:
        multiplier = float(np.exp(min(ndtri(0.5 + confidence / 2) * self.log_error, 50)))
        return self.ratio / multiplier, self.ratio * multiplier


@dataclass(frozen=True)
class Known:
    """An alert of the last close. It is kept on weaker evidence than raises one, or it would come and go."""

    kind: Kind
    first: int
    last: int

    def is_upheld_by(self, finding: Finding) -> bool:
        is_same = finding.kind == self.kind and finding.first <= self.last and finding.last >= self.first
        return is_same and finding.ratio >= STILL_LARGE and finding.p_value <= STILL_SURE


def upper_tail(deviance: float) -> float:
    return float(ndtr(-np.sqrt(max(deviance, 0))))


def scatter(seen: Array, expected: Array, dispersion: float) -> float:
    """The variance of groups' log ratios beyond counting noise. It rests on medians, so a fault hardly moves it."""
    used = expected >= 1
    if used.sum() < 4:
        return 0.0
    logs = np.log((seen[used] + 0.5) / (expected[used] + 0.5))
    centre = np.median(logs)
    # A median of squares is itself noisy, so only what exceeds the noise by its standard error counts.
    noise = dispersion / (expected[used] * np.exp(centre) + 0.5) * (1 + 2.3 / np.sqrt(used.sum()))
    return max(float(np.median((logs - centre) ** 2 / MEDIAN_SQUARE - noise)), 0.0)
