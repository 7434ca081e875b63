"""Plausible effects, past and future: a column for each path."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import chdtri

from service.core.adaptive import priors
from service.core.adaptive.age_axis import fixed_age_columns
from service.core.adaptive.design import Design
from service.core.adaptive.knots import Knots
from service.core.adaptive.posterior import Peak
from service.core.adaptive.priors import Source
from service.core.adaptive.rates import Rates
from service.core.numerics.arrays import Array
from service.core.numerics.streams import Stream, generator

KEPT_ROWS = 256
_STREAMS_BY_AXIS = {
    1: (Stream.VINTAGE_START, Stream.VINTAGE_DRIFT, Stream.VINTAGE_NOISE),
    2: (Stream.CALENDAR_START, Stream.CALENDAR_DRIFT, Stream.CALENDAR_NOISE),
}


@dataclass(frozen=True)
class Effects:
    """Log rates by lag, by cohort and by period, through the last period simulated."""

    age: Array
    vintage: Array
    calendar: Array


Draw = Callable[[int, int, bool], Effects]  # of periods ahead, paths, and whether each path is a central one


@lru_cache(maxsize=8)
def _scales(pairs: int) -> Array:
    shares = (0.5 + np.arange(pairs) * (np.sqrt(5) - 1) / 2) % 1  # even over any run of paths
    return np.asarray(np.sqrt(priors.TAIL_FREEDOM / chdtri(priors.TAIL_FREEDOM, shares)))


def _mirrored(half: Array) -> Array:
    whole = np.empty((len(half), 2 * half.shape[1]))
    whole[:, ::2] = half
    np.negative(half, out=whole[:, 1::2])
    return whole


def _fresh_shocks(stream: Stream, rows: int, paths: int, seed: int = 0) -> Array:
    return _mirrored(generator(stream, seed).standard_normal((rows, paths // 2)) * _scales(paths // 2))


_kept_shocks = lru_cache(maxsize=16)(_fresh_shocks)


@dataclass(frozen=True)
class Shocks:
    """Student's t numbers. A path has one scale throughout, and its neighbour mirrors it, which steadies the median."""

    paths: int
    central: bool = False  # then all are 0
    seed: int = 0
    is_one_of_many: bool = False  # then the seed picks its stretch of a shared table
    scale: float = 1.0

    def take(self, stream: Stream, rows: int) -> Array:
        """A row does not depend on how many follow, so a longer horizon leaves the earlier periods as they were."""
        return self.scale * self._standard(stream, rows)

    def _standard(self, stream: Stream, rows: int) -> Array:
        if self.central or not rows:
            return np.zeros((rows, self.paths))
        is_usual = rows <= KEPT_ROWS and self.paths <= 500
        if not self.is_one_of_many:
            if is_usual:
                return _kept_shocks(stream, KEPT_ROWS, self.paths, self.seed)[:rows]
            return _fresh_shocks(stream, rows, self.paths, self.seed)
        # A fleet reads its own stretch of one table, which is faster than drawing. Its paths are turned round, or all
        # fleets would be wild on the same ones.
        place, turn = divmod(self.seed, self.paths // 2)
        if is_usual:
            table = _kept_shocks(Stream.SHARED_SHOCKS, 17 * KEPT_ROWS, self.paths)
            own = table[(place + stream * (KEPT_ROWS + 1)) % (16 * KEPT_ROWS) :]
        else:
            own = _fresh_shocks(stream, rows, self.paths, self.seed)
        return np.concatenate([own[:rows, self.paths - 2 * turn :], own[:rows, : self.paths - 2 * turn]], axis=1)

    def of_coefficients(self, count: int) -> Array:
        return self.take(Stream.COEFFICIENTS, count)


def peak_of_each_path(weights: Array, paths: int) -> Array:
    """Each peak has its weight's share of the mirrored pairs, in order."""
    return np.repeat(np.searchsorted(np.cumsum(weights)[:-1], (np.arange(paths // 2) + 0.5) * 2 / paths), 2)


def draw_effects(rates: Rates, periods: int, paths: int, central: bool = False, scale: float = 1.0) -> Effects:
    """With `central`, each path is its own peak's central one."""
    owner = peak_of_each_path(rates.weights, paths)
    shocks = Shocks(paths, central, scale=scale)
    own_shocks = shocks.of_coefficients(len(rates.design.means))
    coefficients = np.empty_like(own_shocks)
    for i, peak in enumerate(rates.peaks):
        if (own := slice(*np.searchsorted(owner, [i, i + 1]))).stop > own.start:
            coefficients[:, own] = draw_coefficients(peak, own_shocks[:, own])
    variances = np.array([peak.variances for peak in rates.peaks]).T[:, owner]
    return carry_on(rates.design, coefficients, variances, periods, shocks)


def carry_on(design: Design, coefficients: Array, variances: Array, periods: int, random: Shocks) -> Effects:
    """The effects of drawn coefficients, and their drift from there. `variances` is (sources, paths or 1)."""
    fleet, shocks = design.fleet, random.take
    age, vintage, calendar = design.effects(coefficients)

    def onward(axis: int, sources: tuple[Source, Source], knots: Knots, memory: float) -> Array:
        if not len(knots.times):
            return np.zeros((0, coefficients.shape[1]))
        drift, noise = variances[list(sources)]
        start_stream, drift_stream, noise_stream = _STREAMS_BY_AXIS[axis]
        start = _last_drift(design, axis, coefficients, drift, noise, shocks(start_stream, 1)[0])
        distances = np.diff(knots.times / memory, prepend=design.axes[axis].last_position)
        values = _wander(start, distances, shocks(drift_stream, len(distances)) * np.sqrt(drift))
        return np.asarray(values + shocks(noise_stream, len(distances)) * np.sqrt(noise / knots.widths[:, None]))

    lags = max(fleet.periods + periods, design.lags)
    older = _older_ages(design, coefficients, variances[Source.AGE], lags, random)
    plan = Knots.future(fleet.shipped_at[fleet.shipped_at >= fleet.periods], fleet.periods, fleet.period_months)
    planned = onward(1, (Source.VINTAGE, Source.VINTAGE_NOISE), plan, priors.VINTAGE_MEMORY) * (not design.totals_only)
    ahead = Knots.future(fleet.periods + np.arange(periods), fleet.periods, fleet.period_months)
    coming = onward(2, (Source.CALENDAR, Source.CALENDAR_NOISE), ahead, priors.CALENDAR_MEMORY)
    coming += design.season_columns(ahead) @ coefficients[design.seasons]
    return Effects(
        np.vstack([age, older]) + design.prior.age_shape(design.ages.months(lags))[:, None],
        np.vstack([vintage[design.vintage_knots.of_period], planned[plan.of_period]])
        + np.log(design.known_by_cohort)[:, None],
        np.vstack([calendar[design.calendar_knots.of_period], coming[ahead.of_period]]),
    )


def _older_ages(design: Design, coefficients: Array, variance: Array, lags: int, random: Shocks) -> Array:
    """The effects of the lags that no unit has reached."""
    fleet = design.fleet
    if random.is_one_of_many and not fleet.rules.time_in_service(lags)[design.lags :].any():  # none of them counts
        return np.zeros((lags - design.lags, coefficients.shape[1]))
    positions = np.maximum(priors.age_position(design.ages.months(lags)[design.lags :]), design.age.last_position)
    older = _wander(
        design.age.last_shapes @ coefficients[design.drifts[0]],
        np.diff(positions, prepend=design.age.last_position),
        random.take(Stream.AGE_DRIFT, len(positions)) * np.sqrt(variance),
    )
    return np.asarray(
        older + fixed_age_columns(design.ages, lags)[design.lags :] @ coefficients[: design.drifts[0].start]
    )


def draw_coefficients(peak: Peak, shocks: Array) -> Array:
    """Every second path of the `shocks` mirrors its neighbour, so it needs no product of its own."""
    offsets = _mirrored(peak.root.T @ np.ascontiguousarray(shocks[:, ::2]))
    # After few returns the level is skewed like the logarithm of a gamma variable (Wilson and Hilferty's cube).
    row = peak.expansion.information[0]
    if row[0] > 0:
        level, from_data = row @ offsets / row[0], peak.share_from_data
        offsets[0] += from_data * (3 * np.log(np.maximum(1 + level / 3, 0.05)) - np.maximum(level, -2.85))
        # The peak explains the returns so far. Scatter around it would add to them, by half the freedom that it has.
        freedom = (1 - peak.posterior_variances / peak.prior_variances).sum() - from_data
        offsets[0] -= from_data * np.log1p(freedom / (2 * row[0]))
    offsets += peak.point[:, None]
    return offsets


def _last_drift(design: Design, axis: int, coefficients: Array, drift: Array, noise: Array, shocks: Array) -> Array:
    """The part of the latest knot's effect that will last."""
    lasting = design.axes[axis].strengths[:, None] * drift
    share, shapes = lasting / (lasting + noise), design.axes[axis].last_shapes
    return np.asarray(
        shapes @ (share * coefficients[design.drifts[axis]]) + np.sqrt(shapes**2 @ share * noise) * shocks
    )


def _wander(start: Array, distances: Array, shocks: Array) -> Array:
    """Carry on a process whose correlation is exp(−distance)."""
    kept = np.exp(-np.maximum(distances, 0))
    values = shocks * np.sqrt(1 - kept * kept)[:, None]
    for row, share in zip(values, kept.tolist(), strict=True):
        row += share * start
        start = row
    return np.asarray(values)
