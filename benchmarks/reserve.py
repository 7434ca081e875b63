"""Reserves against what simulated fleets went on to claim, beside the methods that accountants use."""

import time
from collections.abc import Iterator
from itertools import product
from statistics import median
from unittest.mock import patch

import numpy as np

from benchmarks import trials
from benchmarks.timing import milliseconds, print_table
from examples.synthetic import Table, simulate_fleet, weibull_life
from schemas.forecast import ForecastRequest
from service.analyses.forecast.predict import predict_returns

COVER, FLEETS = 24, 60
SHAPES = {"steady": 1.0, "infant mortality": 0.6, "wear-out": 2.0, "troubled": 1.0}
STAGES = {"young": 12, "mature": 36}  # months of sales


def simulate(kind: str, months: int, seed: int) -> Table:
    """About 4% claim under cover. A troubled fleet has drifting vintages, a bad batch and a drifting calendar."""
    random, span, shape = np.random.default_rng([seed, months]), months + COVER, SHAPES[kind]
    units = np.r_[3000 * random.lognormal(0, 0.2, months), np.zeros(COVER)]
    life = weibull_life(shape, COVER / 0.04 ** (1 / shape))
    vintage, calendar = np.ones((2, span))
    if kind == "troubled":
        vintage, calendar = np.exp(random.normal(0, [[0.08], [0.05]], (2, span)).cumsum(1))
        vintage[random.integers(months - 2) + np.arange(3)] *= 2.5
    return simulate_fleet(random, units, lambda age: life(np.minimum(age, COVER)), vintage=vintage, calendar=calendar)


def triangle(table: Table, months: int) -> tuple[np.ndarray, np.ndarray]:
    """Cumulative claims by cohort and lag, and which of them have been seen."""
    cohorts, lags = np.ogrid[:months, : COVER + 1]
    seen = cohorts + lags < months
    return (table.returned[cohorts, cohorts + lags] * seen).cumsum(1), seen


def chain_ladder(table: Table, months: int) -> float:
    """Volume-weighted factors. Past the oldest lag, its claims go on level to the end of the cover."""
    claims, seen = triangle(table, months)
    ultimate, oldest = claims[:, -1].astype(float), min(months - 1, COVER)
    for lag in range(1, oldest + 1):
        known = seen[:, lag]
        factor = claims[known, lag].sum() / max(claims[known, lag - 1].sum(), 1)
        ultimate[~known] *= factor
    tail = 1 + (1 - 1 / factor) * max(COVER - 0.5 - oldest, 0)
    return float(ultimate.sum() * tail - claims[:, -1].sum())


def share_of_sales(table: Table, months: int) -> float:
    """Accrue the share that expired cohorts claimed, less claims paid. With none, scale up the claims a unit-month."""
    claims, seen = triangle(table, months)
    paid, units, expired = claims[:, -1], table.units[:months], seen[:, -1]
    if expired.any():
        share = paid[expired].sum() / units[expired].sum()
    else:
        share = COVER * paid.sum() / (units @ (months - 0.5 - np.arange(months)))
    return float(max(share * units[~expired].sum() - paid[~expired].sum(), 0))


def score(values: list[float], actual: list[float]) -> str:
    misses = np.subtract(values, actual) / sum(actual)
    return f"{misses.sum():+.0%}, {abs(misses).sum():.0%}"


def accuracy() -> Iterator[list[object]]:
    for kind, (stage, months) in product(SHAPES, STAGES.items()):
        tables = [simulate(kind, months, seed) for seed in range(FLEETS)]
        actual = [float(table.returned[:, months:].sum()) for table in tables]
        row: list[object] = [f"{kind}, {stage}"]
        for totals in (False, True):
            bodies = (table.request(months, totals=totals) | {"warranty": COVER, "horizon": COVER} for table in tables)
            found = [trials.run("/predict-returns", body).reserve.claims for body in bodies]
            held = np.mean(list(map(trials.holds, found, actual)))
            row.append(f"{held:.0%}, {score([each.value for each in found], actual)}")
        yield row + [score([peer(t, months) for t in tables], actual) for peer in (chain_ladder, share_of_sales)]


def processor_time(request: ForecastRequest) -> float:
    start = time.process_time()
    predict_returns(request)
    return time.process_time() - start


def overhead(method: str, horizon: int) -> list[object]:
    """The same request both ways, since leaving out the warranty would change the fit as well."""
    body = simulate("steady", 60, 0).request(60) | {"warranty": COVER, "cost_per_return": 80}
    request = ForecastRequest.model_validate(body | {"method": method, "horizon": horizon})
    whole, bare = [], []
    for _ in range(25):
        whole.append(processor_time(request))
        with patch("service.analyses.forecast.predict.has_reserve", return_value=False):
            bare.append(processor_time(request))
    with_it, without = median(whole), median(bare)
    return [method, horizon, milliseconds(without), milliseconds(with_it), f"{with_it / without:.2f}"]


def run() -> None:
    print(f"{FLEETS} fleets a row, {COVER} months of cover. Share of 90% ranges that held, bias, and absolute error.\n")
    ours = [f"{data}: held, bias, error" for data in ("by cohort", "totals only")]
    print_table(["fleet", *ours, "chain ladder: bias, error", "share of sales: bias, error"], accuracy())
    print("\nProcessor time for a table of 60 months. The target is a ratio of at most 1.5.\n")
    rows = (overhead(*case) for case in product(("adaptive", "distribution"), (12, 24)))
    print_table(["method", "horizon", "without the reserve", "with it", "ratio"], rows)
