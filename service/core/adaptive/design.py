"""The three effects as linear functions of coefficients that are independent before the data is seen."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from service.core.adaptive import priors
from service.core.adaptive.age_axis import Ages, Axis, age_axis, log_ages
from service.core.adaptive.knots import Knots, independent_shapes
from service.core.adaptive.priors import Belief, RatePrior, Source
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, joined

MOST_VINTAGE_KNOTS = 60
VINTAGE_KNOTS_A_STEP, RETURNS_A_STEP = 10, 30
MOST_CALENDAR_KNOTS = 44  # twice as many with totals only, where they are all the data there is
MONTHS_TO_SEE_SEASONS = 18
PLAIN_AGE_TERMS = 4  # those whose variances are not learnt
DISCARD_TERM = PLAIN_AGE_TERMS


@dataclass(frozen=True)
class Design:
    fleet: Fleet
    prior: RatePrior

    @cached_property
    def totals_only(self) -> bool:
        return bool(self.fleet.unassigned.any() and not self.fleet.returns.any())

    @cached_property
    def lags(self) -> int:
        """The lags that the age axis covers."""
        return max(self.fleet.periods, self.fleet.rules.first_lag + 1)

    @cached_property
    def vintage_knots(self) -> Knots:
        shipped = self.fleet.shipped_at[self.fleet.shipped_at < self.fleet.periods]
        return Knots.past(shipped, self.fleet.period_months, self._most_vintage_knots)

    @property
    def _most_vintage_knots(self) -> int:
        """One fleet of many gets no more than its returns could tell apart, which makes a small one's fits cheap."""
        if self.totals_only:
            return 1
        if not self.fleet.is_one_of_many:
            return MOST_VINTAGE_KNOTS
        return min(VINTAGE_KNOTS_A_STEP * (1 + int(self.fleet.fitted_returns) // RETURNS_A_STEP), MOST_VINTAGE_KNOTS)

    @cached_property
    def calendar_knots(self) -> Knots:
        most = MOST_CALENDAR_KNOTS * (1 + self.totals_only)
        return Knots.past(np.arange(self.fleet.periods), self.fleet.period_months, most)

    def season_columns(self, knots: Knots) -> Array:
        return _season_columns(knots, self._sees_seasons)

    @property
    def _sees_seasons(self) -> bool:
        months = self.fleet.period_months
        return months <= 3 and self.fleet.periods * months >= MONTHS_TO_SEE_SEASONS

    @cached_property
    def ages(self) -> Ages:
        return Ages(self.fleet.rules, self.lags, self.fleet.period_months, self.prior.centre)

    @cached_property
    def age(self) -> Axis:
        return age_axis(self.ages)

    @cached_property
    def vintage(self) -> Axis:
        axis = _drifting_axis(self.vintage_knots, priors.VINTAGE_MEMORY)
        return replace(axis, columns=0 * axis.columns) if self.totals_only else axis

    @cached_property
    def calendar(self) -> Axis:
        return _calendar_axis(self.calendar_knots, self._sees_seasons)

    @cached_property
    def axes(self) -> tuple[Axis, Axis, Axis]:
        return self.age, self.vintage, self.calendar

    @cached_property
    def parts(self) -> list[slice]:
        """Each axis's coefficients."""
        ends = np.cumsum([each.columns.shape[1] for each in self.axes]).tolist()
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    @cached_property
    def drifts(self) -> list[slice]:
        """Each axis's drifting coefficients."""
        return [slice(p.stop - len(a.strengths), p.stop) for p, a in zip(self.parts, self.axes, strict=True)]

    @property
    def seasons(self) -> slice:
        return slice(self.parts[2].start, self.drifts[2].start)

    @cached_property
    def means(self) -> Array:
        return joined(self.prior.level, 0, 0, priors.WARRANTY_STEP[0], np.zeros(self.parts[2].stop - PLAIN_AGE_TERMS))

    @cached_property
    def belief(self) -> Belief:
        loadings = np.zeros((len(self.means), len(Source)))
        for source, drift, axis in zip(
            (Source.AGE, Source.VINTAGE, Source.CALENDAR), self.drifts, self.axes, strict=True
        ):
            loadings[drift, source] = axis.strengths
        loadings[self.drifts[1], Source.VINTAGE_NOISE] = loadings[self.drifts[2], Source.CALENDAR_NOISE] = 1
        loadings[self.seasons, Source.SEASON] = 1
        loadings[DISCARD_TERM, Source.DISCARD] = 1
        loadings[DISCARD_TERM + 1 : self.drifts[0].start, Source.SMOOTH_AGE] = 1
        prior = self.prior
        deviations = [prior.level_deviation, prior.slope_deviation, priors.FIRST_LAG_DEVIATION, priors.WARRANTY_STEP[1]]
        return Belief(self.means, joined(np.square(deviations), np.zeros(len(self.means) - PLAIN_AGE_TERMS)), loadings)

    @property
    def too_young_to_discard(self) -> bool:
        return self.lags * self.fleet.period_months < priors.DISCARD_AGE[0]

    def source_variances(self, volatility: priors.Volatility, usual: Array = priors.DEVIATIONS) -> Array:
        deviations = usual.copy()
        deviations[Source.CALENDAR_NOISE] *= volatility.calendar_noise_scale
        if self.totals_only:
            deviations[Source.AGE] = priors.AGE_DEVIATION_WITH_TOTALS
        if volatility.has_shape:
            deviations[priors.AGE_SOURCES] /= volatility.scale
        if self.too_young_to_discard:
            deviations[Source.DISCARD] *= priors.RULED_OUT
        return np.asarray((volatility.scale * deviations) ** 2)

    def effects(self, coefficients: Array) -> list[Array]:
        """By lag, vintage knot and calendar knot, for coefficients that are (n,) or (n, paths)."""
        age, vintage, calendar = self.parts
        return [
            self.age.columns @ coefficients[age],
            self.vintage.columns @ coefficients[vintage],
            self.calendar.columns @ coefficients[calendar],
        ]

    def known_by_lag(self, lags: int) -> Array:
        """The multiplier of a lag's hazard that is not estimated: its time in service, and the prior's shape."""
        return np.asarray(self.fleet.rules.time_in_service(lags) * np.exp(self.prior.age_shape(self.ages.months(lags))))

    @cached_property
    def known_by_cohort(self) -> Array:
        shipped = self.fleet.shipped_at
        return np.exp(self.prior.vintage_shape((shipped - shipped[0]) * self.fleet.period_months))

    @cached_property
    def cohort_knots(self) -> Array:
        """Every cohort's vintage knot; a planned one, which has no past, gets the first."""
        known = self.vintage_knots.of_period
        return joined(known, np.zeros(len(self.fleet.units) - len(known), dtype=int))

    def hazards(self, age: Array, vintage: Array, calendar: Array) -> Array:
        """By cohort and observed period."""
        by_cohort = np.exp(vintage[self.cohort_knots]) * self.known_by_cohort
        by_cell = self.fleet.by_cell(np.exp(age) * self.known_by_lag(self.lags))
        return np.asarray(by_cell * by_cohort[:, None] * np.exp(calendar[self.calendar_knots.of_period]))


@lru_cache(maxsize=128)
def _season_columns(knots: Knots, sees_seasons: bool) -> Array:
    """Two harmonics of the year, faded where a knot is too long to show them."""
    if not sees_seasons:
        return np.zeros((len(knots.times), 0))
    turns = np.array([1, 2]) / 12
    waves = np.exp(2j * np.pi * turns * knots.times[:, None]) * np.sinc(turns * knots.widths[:, None]) * [1, 0.5]
    return np.hstack([waves.real, waves.imag])


@lru_cache(maxsize=64)
def _calendar_axis(knots: Knots, sees_seasons: bool) -> Axis:
    axis = _drifting_axis(knots, priors.CALENDAR_MEMORY)
    return replace(axis, columns=np.hstack([_season_columns(knots, sees_seasons), axis.columns]))


@lru_cache(maxsize=64)
def _drifting_axis(knots: Knots, memory: float) -> Axis:
    shapes, strengths = independent_shapes((knots.times - knots.times[-1]) / memory, knots.widths)
    return Axis(shapes, strengths, knots.times[-1] / memory, shapes[-1])


def vague_prior(fleet: Fleet) -> RatePrior | None:
    """A vague prior around the fleet's overall rate; None where no unit has been watched."""
    if not fleet.periods:
        return None
    watched = fleet.known_at_risk * fleet.recorded * fleet.fitted_cells
    exposure = fleet.by_lag(watched) * fleet.rules.time_in_service(fleet.periods)
    if not exposure.sum() > 0:
        return None
    centre = exposure @ log_ages(fleet.rules, fleet.periods) / exposure.sum() + np.log(fleet.period_months)
    return RatePrior(float(np.log((fleet.fitted_returns + 0.5) / exposure.sum())), 2.0, float(centre))
