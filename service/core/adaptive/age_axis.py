"""The effect of age as a linear function of coefficients. Fleets of one age and cover share theirs."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from service.core.adaptive import priors
from service.core.adaptive.knots import graded_edges, independent_shapes, smooth_shapes
from service.core.field.ages import ServiceRules, lag_grid
from service.core.numerics.arrays import Array, divide

MOST_AGE_KNOTS = 44
SMOOTH_LENGTHS_AHEAD = 2  # how far past the oldest age seen the smooth term reaches


@lru_cache(maxsize=32)
def log_ages(rules: ServiceRules, lags: int) -> Array:
    """The mean of ln(age in periods) over each lag's time in service."""
    grid = lag_grid(rules, lags)
    integral = np.add.reduceat(grid.weights * grid.ages * (np.log(np.maximum(grid.ages, 1e-12)) - 1), grid.firsts)
    time = rules.time_in_service(lags)
    at_end = np.log(np.maximum(rules.typical_age(lags), 1e-3))
    return np.where(time > 1e-4, divide(np.diff(integral, prepend=0), time), at_end)


@dataclass(frozen=True, eq=False)
class Axis:
    """An effect at each place (lag or knot) is `columns` @ coefficients. The drifting shapes come last."""

    columns: Array
    strengths: Array  # of the drifting shapes
    last_position: float
    last_shapes: Array


@dataclass(frozen=True)
class Ages:
    rules: ServiceRules
    lags: int  # those that the axis covers
    period_months: float
    centre: float  # of the slope, in ln(months)

    def months(self, lags: int) -> Array:
        return np.asarray(np.exp(log_ages(self.rules, lags)) * self.period_months)

    @property
    def uncentred(self) -> "Ages":
        """Fleets that are fitted alone differ in their centres only."""
        return Ages(self.rules, self.lags, self.period_months, 0.0)

    def centred(self, columns: Array) -> Array:
        columns = columns.copy()
        columns[:, 1] -= self.centre
        return columns


@lru_cache(maxsize=32)
def fixed_age_columns(ages: Ages, lags: int) -> Array:
    """For any age: level, slope, the first lag's term, the warranty's step, discarding, and the smooth shapes."""
    if ages.centre:
        return ages.centred(fixed_age_columns(ages.uncentred, lags))
    rules, months = ages.rules, ages.months(lags)
    step = np.zeros(lags) if rules.step_age is None else rules.share_past(lags, rules.step_age)
    if len(straddling := np.flatnonzero((step > 1e-9) & (step < 1 - 1e-9))):  # rates mix, not their logarithms
        step[straddling] = np.log1p(step[straddling] * np.expm1(priors.WARRANTY_STEP[0])) / priors.WARRANTY_STEP[0]
    slope = np.log(months)
    reach = int(np.ceil(ages.lags * ages.period_months / priors.SMOOTH_AGE_LENGTH)) + SMOOTH_LENGTHS_AHEAD
    smooth = smooth_shapes(months / priors.SMOOTH_AGE_LENGTH, reach)
    first = np.arange(lags) == rules.first_lag
    return np.column_stack([np.ones(lags), slope, first, step, priors.years_of_discarding(months), smooth])


@lru_cache(maxsize=32)
def age_axis(ages: Ages) -> Axis:
    if ages.centre:
        axis = age_axis(ages.uncentred)
        return replace(axis, columns=ages.centred(axis.columns))
    rules, positions = ages.rules, priors.age_position(ages.months(ages.lags))
    served = np.union1d(np.flatnonzero(rules.time_in_service(ages.lags)), [rules.first_lag])
    knots = np.unique(positions[served[graded_edges(len(served) - 1, MOST_AGE_KNOTS - 1)]])
    shapes, strengths = independent_shapes(knots, np.ones(len(knots)))
    place = np.interp(positions, knots, np.arange(len(knots)))
    below, part = place.astype(int), (place % 1)[:, None]
    between = shapes[below] * (1 - part) + shapes[np.minimum(below + 1, len(knots) - 1)] * part
    return Axis(np.hstack([fixed_age_columns(ages, ages.lags), between]), strengths, knots[-1], shapes[-1])
