"""Pooling helps like fleets and hurts unlike ones, so each fleet's pooled and lone forecasts are blended in logs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from service.core.adaptive.draws import Draw
from service.core.adaptive.forecast import forecast_from_effects
from service.core.adaptive.priors import TAIL_FREEDOM
from service.core.adaptive.rates import Rates
from service.core.catalogue.peer_model import fit_peer_model, representatives
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.paths import Expectations, Forecast
from service.core.numerics.arrays import Array, divide
from service.core.numerics.streams import Stream, generator

WEIGHTS = np.linspace(0.025, 0.975, 20)
PRIOR_LEAN = 0.5  # before any trial, a weight's density is in proportion to weight ^ this
TRIAL_MONTHS = 6
TRIAL_PATHS = 100
MOST_TRIED = 48
ENOUGH_TRIALS = 24
ENOUGH_CELLS = 5_000_000  # once so many are tried, as with years by day, further trials take too long
INDEPENDENCE = 0.5  # trials share their calendar, so each counts for less than one
FEW_RETURNS = 15  # with no more, a fleet has no lone forecast
SOME_RETURNS = 5  # with so many beyond those, its lone forecast has half its full share


def pooled_share(weight: float, fleet: Fleet) -> float:
    """A fleet with few returns has little to say alone."""
    beyond = max(fleet.fitted_returns - FEW_RETURNS, 0)
    return 1 - (1 - weight) * beyond / (beyond + SOME_RETURNS)


def learn_weight(samples: Sequence[Sequence[Fleet]]) -> float:
    """The pooled forecast's weight: its posterior mean, given how each would have done in the recent past.

    The samples, one for each group of peers, are tried in order, and earlier stretches only where trials are too few.
    """
    scores: list[Array] = []
    cells = 0
    for stretches, tried in product((1, 2, 3), samples):
        if len(scores) >= ENOUGH_TRIALS or cells >= ENOUGH_CELLS:
            break
        cells += sum(fleet.returns.size for fleet in tried)
        longest = max(fleet.periods for fleet in tried) // 3
        if horizon := min(max(round(TRIAL_MONTHS / tried[0].period_months), 1), longest):
            ago = stretches * horizon
            scores += _trials([fleet for fleet in tried if fleet.periods > ago], ago, horizon)
    logs = PRIOR_LEAN * np.log(WEIGHTS) + INDEPENDENCE * sum(scores)
    return float(np.average(WEIGHTS, weights=np.exp(logs - logs.max())))


def sample_to_try(fleets: Sequence[Fleet]) -> list[Fleet]:
    sizes = np.array([fleet.units[fleet.shipped_at < fleet.periods].sum() for fleet in fleets])
    return [fleets[i] for i in representatives(sizes, MOST_TRIED)]


def _trials(fleets: Sequence[Fleet], ago: int, horizon: int) -> Iterator[Array]:
    """For each fleet, the log density of what came back, under each weight."""
    earlier = [fleet.earlier(ago) for fleet in fleets]
    if len(earlier) < 2 or (peer_model := fit_peer_model(earlier)) is None:
        return
    for fleet, then in zip(fleets, earlier, strict=True):
        after = slice(then.periods, then.periods + horizon)
        try:
            if then.fitted_returns <= FEW_RETURNS or (alone := peer_model.fit_alone(then, horizon)) is None:
                continue
            pooled = _log_total(*peer_model.fit(then, horizon), fleet.recorded[after])
            lone = _log_total(*alone, fleet.recorded[after])
        except Refusal:
            continue
        shares = np.array([pooled_share(weight, then) for weight in WEIGHTS])[:, None]
        middle, deviation = (shares * pooled + (1 - shares) * lone).T
        variance = deviation**2 + np.exp(-middle)  # with counting noise
        squares = (np.log(_counted(fleet)[after].sum() + 0.5) - middle) ** 2 / variance
        yield -(np.log(variance) + (TAIL_FREEDOM + 1) * np.log1p(squares / TAIL_FREEDOM)) / 2


def _counted(fleet: Fleet) -> Array:
    """By period: the returns at the ages that are forecast."""
    in_service = fleet.by_cell(fleet.rules.time_in_service(fleet.periods)) > 0
    return np.asarray((fleet.returns * in_service).sum(0) + fleet.unassigned)


def _log_total(rates: Rates, draw: Draw, recorded: Array) -> Array:
    """Its median and its scale."""
    paths = forecast_from_effects(rates, cache(draw), len(recorded), TRIAL_PATHS).expected.by_period
    low, middle, high = np.quantile(np.log(paths @ recorded + 0.5), [0.18, 0.5, 0.82])
    return np.array([middle, (high - low) / 2])


def blended(pooled: Forecast, lone: Forecast, share: float) -> Forecast:
    """Paths are paired by rank, so the blend's quantiles are the blended quantiles, and move with the peers'."""
    ranks = np.argsort(np.argsort(pooled.expected.by_period.sum(1), kind="stable"))
    lone = _in_order(lone, ranks)
    if not share:
        return lone

    def mix(first: Array, second: Array) -> Array:
        return np.asarray(first**share * second ** (1 - share))

    by_period, by_cohort = mix(pooled.by_period, lone.by_period), mix(pooled.by_cohort, lone.by_cohort)
    ours, theirs = pooled.expected, lone.expected
    return replace(
        pooled,
        mean_to_median=pooled.mean_to_median**share * lone.mean_to_median ** (1 - share),
        by_period=by_period,
        by_cohort=divide(by_cohort * by_period.sum(), by_cohort.sum()),
        expected=_each(lambda name: mix(getattr(ours, name), getattr(theirs, name))),
    )


def shuffled(lone: Forecast, paths: int, seed: int) -> Forecast:
    """Fleets with one seed are high and low together, and those with different seeds are independent."""
    return _in_order(lone, generator(Stream.PATH_ORDER, seed).permutation(paths))


def _in_order(forecast: Forecast, ranks: Array) -> Forecast:
    order = np.argsort(forecast.expected.by_period.sum(1), kind="stable")
    chosen = order[(2 * ranks + 1) * len(order) // (2 * len(ranks))]
    return replace(forecast, expected=_each(lambda name: getattr(forecast.expected, name)[chosen]))


def _each(table: Callable[[str], Array]) -> Expectations:
    return Expectations(table("by_period"), table("by_cohort"), table("at_risk"))
