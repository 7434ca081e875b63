"""A rate that is known before launch, as the adaptive forecast's prior. Rates are in FIT."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from service.core.adaptive.priors import RatePrior
from service.core.periods import FIT_HOURS
from service.core.prelaunch.yields import RateCurve

TYPICAL_MONTHS = 6  # the age at which a constant rate is taken to hold
DEFAULT_RANGE = 3.0
ONE_SIDED_RANGE = 4.3  # with no failures, the upper bound ÷ the median
_DEVIATES = float(ndtri(0.95))


def prior_from_range(rate: float, lower: float | None, upper: float | None, period_hours: float) -> RatePrior:
    """The farther of the 90% bounds sets the width."""
    if rate < 1e-9:
        rate, multiplier = (upper or 0) / ONE_SIDED_RANGE, ONE_SIDED_RANGE
    else:
        multiplier = max(rate / lower if lower else DEFAULT_RANGE, upper / rate if upper else DEFAULT_RANGE)
    deviation = max(float(min(np.log(multiplier), 10)) / _DEVIATES, 0.05)
    return RatePrior(float(np.log(rate * period_hours / FIT_HOURS)), deviation, np.log(TYPICAL_MONTHS))


def prior_from_curve(curve: RateCurve, levels: Sequence[float], period_hours: float) -> RatePrior:
    """PredIT's shapes, at a level that is wide enough to hold all of `levels`."""
    low, high = np.log([min(levels), max(levels)])
    middles = 12 * (np.arange(len(curve.maturity)) + 0.5)
    return RatePrior(
        level=float((low + high) / 2 + np.log(curve.maturity[0] * period_hours / FIT_HOURS)),
        level_deviation=float(max((high - low) / 2, np.log(DEFAULT_RANGE)) / _DEVIATES * 1.2),
        centre=np.log(TYPICAL_MONTHS),
        slope_deviation=0.3,
        age_shape=lambda months: np.log(curve.by_age(months / 12) + 1e-6),
        vintage_shape=lambda months: np.interp(months, middles, np.log(curve.maturity / curve.maturity[0])),
    )
