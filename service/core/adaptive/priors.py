"""What is believed of a fleet before its returns are seen. Effects are on the log rate; times are in months."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from service.core.numerics.arrays import Array


class Source(IntEnum):
    """The sources of variation whose size is learnt."""

    AGE = 0
    VINTAGE = 1
    VINTAGE_NOISE = 2
    CALENDAR = 3
    CALENDAR_NOISE = 4
    SEASON = 5
    SMOOTH_AGE = 6
    DISCARD = 7


TIME_SOURCES = [Source.VINTAGE, Source.VINTAGE_NOISE, Source.CALENDAR, Source.CALENDAR_NOISE]
AGE_SOURCES = [Source.AGE, Source.SMOOTH_AGE, Source.DISCARD]
DEVIATIONS = np.array([0.35, 0.3, 0.15, 0.3, 0.12, 0.05, 0.4, 0.8])
AGE_DEVIATION_WITH_TOTALS = 0.6
PRIOR_OBSERVATIONS = 4  # what the deviations above count for against the data
TAIL_FREEDOM = 5

VINTAGE_MEMORY = -1 / np.log(0.9)  # the months over which a correlation falls to 1/e
CALENDAR_MEMORY = -1 / np.log(0.97)
SMOOTH_AGE_LENGTH = 18.0  # log age barely bends after two years, when products go out of use
DISCARD_AGE = (21.0, 3.0)  # about when owners begin to discard units, and how gradually
RULED_OUT = 0.01  # what is left of the deviation of a term that is dropped
FIRST_LAG_DEVIATION = 0.5  # dead-on-arrival units and transit times make the first period a case of its own
WARRANTY_STEP = (-1.5, 1.0)  # mean and deviation


@dataclass(frozen=True)
class Volatility:
    """How far a kind of fleet's rates move, as multiples of the deviations, and how common that kind is."""

    scale: float
    weight: float
    like: str | None  # the kind from whose fit its own starts
    calendar_noise_scale: float = 1.0
    has_shape: bool = False  # then its rate by age bends as much as usual, however steady it is in time


VOLATILITIES = {
    "usual": Volatility(1.0, 0.4, None),
    "calm": Volatility(0.3, 0.2, "usual"),
    "textbook": Volatility(0.05, 0.15, "calm"),
    "wild": Volatility(2.0, 0.2, "usual"),
    "bursty": Volatility(1.0, 0.05, "usual", calendar_noise_scale=6),  # as when returns are booked in batches
}


def age_position(months: Array) -> Array:
    """Ages one apart on this scale have a correlation of 1/e."""
    return np.asarray(np.log(months + 3) / 1.5)


def years_of_discarding(months: Array) -> Array:
    """Units that go out of use unrecorded, a steady share a year, lower the log rate in proportion to this."""
    onset, width = DISCARD_AGE
    return np.asarray(np.logaddexp(0, (months - onset) / width) * width / 12)


@dataclass(frozen=True)
class RatePrior:
    """ln(rate a period) = level + slope · (ln age − centre) + the shapes, the slope being around 0."""

    level: float
    level_deviation: float
    centre: float
    slope_deviation: float = 0.5
    age_shape: Callable[[Array], Array] = np.zeros_like  # of age in months
    vintage_shape: Callable[[Array], Array] = np.zeros_like  # of months since the first shipment


@dataclass(frozen=True)
class Belief:
    """Independent normal priors on coefficients. Each one's variance is fixed, or made of the sources'."""

    means: Array
    fixed: Array
    loadings: Array  # (coefficients, sources): what each source's variance adds to each coefficient's

    def spread(self, variances: Array) -> Array:
        return np.asarray(self.fixed + self.loadings @ variances)
