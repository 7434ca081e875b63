"""What is usual among like products, and the test of a rate far above it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from service.core.catalogue.alerts.finding import LARGE, MEDIAN_SQUARE, Finding, upper_tail
from service.core.catalogue.alerts.runs import totals_dispersion
from service.core.catalogue.alerts.table import BANDS, Table
from service.core.catalogue.typical import typical_log_rate, weighted_median
from service.core.numerics.arrays import Array, divide

LEAST_PRODUCTS = 3
_FULL_VOICE = 50.0  # returns; more than these give a product little more say in the peers' shape
_DEVIATIONS = 2.5  # of the peers' own spread, that a high rate must clear
_HIGHEST_BAR = 5.0  # a rate beyond this multiple is news however much the peers differ


@dataclass(frozen=True)
class Shape:
    """A product's peers, by band of age. The product itself is left out."""

    rates: Array  # relative
    returns: Array  # that the rates rest on
    is_known: Array  # whether any peer has been that old


def peer_shapes(tables: Sequence[Table]) -> list[Shape]:
    """Fit a level for each product times one rate for each band. Totals are shared out over the ages as it goes."""
    time = np.array([np.bincount(each.band, each.time, BANDS) for each in tables], dtype=float)
    traced = np.array([np.bincount(each.band, each.returns, BANDS) for each in tables], dtype=float)
    totals = np.array([each.total for each in tables])
    counts, times = (np.concatenate(each) for each in zip(*map(_untraced, tables), strict=True))
    owners = np.repeat(np.arange(len(tables)), [np.count_nonzero(each.unassigned) for each in tables])
    voice, rates = 1 / (1 + totals / _FULL_VOICE), np.ones(BANDS)
    for _ in range(200 if len(counts) else 10):
        seen = voice @ traced + rates * (divide(voice[owners] * counts, times @ rates) @ times)
        rates = (seen + 1) / ((voice * divide(totals, time @ rates)) @ time + 1)
    np.add.at(traced, owners, divide(counts, times @ rates)[:, None] * times * rates)

    def others(values: Array) -> Array:
        return np.asarray(np.maximum(values.sum(0) - values, 0))

    expected = (voice * divide(totals, time @ rates))[:, None] * time
    without_own = (others(voice[:, None] * traced) + 1) / (others(expected) + 1)
    return list(map(Shape, without_own, others(traced), others(time > 0) > 0))


def _untraced(table: Table) -> tuple[Array, Array]:
    """The periods with unassigned returns: those returns, and the time by band."""
    used = table.unassigned > 0
    if not used.any():
        return np.zeros(0), np.zeros((0, BANDS))
    time = np.bincount(table.period * BANDS + table.band, table.time, table.steps.count * BANDS)
    return table.unassigned[used], time.reshape(-1, BANDS)[used]


@dataclass(frozen=True)
class Level:
    """The median product's rate, as a multiple of the shape."""

    value: float
    log_variance: float
    bar: float  # the multiple of it that a high rate must exceed


def _at_known_ages(table: Table, shape: Shape) -> tuple[Array, Array]:
    """By step: the returns, and the time weighted by the peers' shape."""
    known, weighted = shape.is_known[table.band], table.time * shape.rates[table.band]
    expected = table.by_step(table.period, weighted * known)
    unassigned = table.unassigned * divide(expected, table.by_step(table.period, weighted))
    return table.by_step(table.period, table.returns * known) + unassigned, expected


def usual_level(tables: Sequence[Table], shapes: Sequence[Shape]) -> Level | None:
    seen, time = np.array(
        [[each.sum() for each in _at_known_ages(*pair)] for pair in zip(tables, shapes, strict=True)]
    ).T
    seen, time = seen[time > 0], time[time > 0]
    if len(time) < LEAST_PRODUCTS:
        return None

    logs = np.log((seen + 0.5) / time)
    centre, weights = typical_log_rate(seen, time)
    noise = 1 / (time * np.exp(centre) + 0.5)
    spread = max(weighted_median((logs - centre) ** 2 / MEDIAN_SQUARE - noise, weights), 0)
    variance = np.pi / 2 / ((weights > 0) / (spread + noise)).sum()
    bar = np.clip(np.exp(_DEVIATIONS * np.sqrt(spread)), LARGE, _HIGHEST_BAR)
    return Level(float(np.exp(centre)), float(variance), float(bar))


def above_peers(table: Table, shape: Shape, level: Level) -> Finding | None:
    seen, time = _at_known_ages(table, shape)
    shares = np.bincount(table.band, table.time, BANDS) * shape.rates * shape.is_known
    of_shape = (divide(shares, shares.sum()) ** 2 / (shape.returns + 1)).sum()
    return _high_rate(table, seen, time * level.value, level.bar, level.log_variance + of_shape)


def above_prediction(table: Table, rate: float, bar: float) -> Finding | None:
    """`rate` is for one unit and one period."""
    seen = table.by_step(table.period, table.returns) + table.unassigned
    return _high_rate(table, seen, table.by_step(table.period, table.time) * rate, bar, 0)


def _high_rate(table: Table, seen: Array, expected: Array, bar: float, log_variance: float) -> Finding | None:
    returns, usual = float(seen.sum()), float(expected.sum())
    if not returns > bar * usual > 1e-100:
        return None
    dispersion = table.dispersion if table.is_traced else totals_dispersion(seen, expected)
    deviance = 2 * (xlogy(returns, returns / (bar * usual)) - returns + bar * usual)
    p_value = upper_tail(deviance / (dispersion + log_variance * np.sqrt(returns * bar * usual)))
    first, last = np.flatnonzero(expected)[[0, -1]].tolist()
    error = float(np.sqrt(dispersion / returns + log_variance))
    return Finding("high_rate", p_value, first, last, returns / usual, error, returns, dispersion)
