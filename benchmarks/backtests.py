"""Six-month totals forecast from every third month, with 90% intervals."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.public_data import DATA, drive_fleets
from benchmarks.timing import print_table
from examples.scenarios import SCENARIOS, Scenario
from schemas.backtest import BacktestRequest
from service.analyses.forecast.backtest import backtest

HORIZON = 6


@dataclass(frozen=True)
class Score:
    forecasts: int
    held: float
    error: float
    interval: float  # on ln(1 + count): the width, plus 20 times any miss

    @classmethod
    def of(cls, cases: list[tuple[Any, float]]) -> "Score":
        value, lower, upper, actual = np.array([(e.value, e.lower, e.upper, actual) for e, actual in cases]).T
        outside = np.abs(np.log1p(actual) - np.log1p(np.clip(actual, lower, upper)))
        interval = np.mean(np.log1p(upper) - np.log1p(lower) + 20 * outside)
        return cls(len(cases), np.mean(outside == 0), np.abs(value - actual).sum() / actual.sum(), interval)


def score(fleets: Iterable[Scenario], totals: bool) -> tuple[Score, Score]:
    """The forecast's score, and one Weibull's."""
    origins = []
    for table, options in fleets:
        known = table.returned.sum(0).cumsum()
        if dates := [table.month(i) for i in range(5, len(known) - HORIZON, 3) if known[i] >= 5]:
            body = table.request(totals=totals) | options | {"horizon": HORIZON, "origins": dates}
            with np.errstate(all="ignore"):
                origins += backtest(BacktestRequest.model_validate(body)).origins
    ours = Score.of([(each.forecast, each.actual) for each in origins])
    return ours, Score.of([(each.baseline, each.actual) for each in origins if each.baseline])


def simulated(scenario: Callable[[np.random.Generator], Scenario], fleets: int, seed: int) -> list[Scenario]:
    return [scenario(np.random.default_rng([seed, i])) for i in range(fleets)]


def _cases() -> Iterator[tuple[str, list[Scenario]]]:
    if DATA.is_dir():
        for name, last, least in [
            ("backblaze-to-2016-03", "2016-03", 20),
            ("backblaze-returns-to-2024-03", "2018-03", 40),
        ]:
            yield f"Backblaze to {last}", [(table, {}) for table in drive_fleets(name, last, least).values()]
    for scenario in SCENARIOS:
        yield f"simulated: {scenario.__name__.replace('_', ' ')}", simulated(scenario, 12, seed=2026)


def _rows() -> Iterator[list[object]]:
    for name, fleets in _cases():
        for totals in (False, True):
            ours, baseline = score(fleets, totals)
            pairs = [f"{ours.held:.0%} / {baseline.held:.0%}", f"{ours.error:.2f} / {baseline.error:.2f}"]
            yield [
                name,
                "totals" if totals else "cohorts",
                ours.forecasts,
                *pairs,
                f"{ours.interval:.2f} / {baseline.interval:.2f}",
            ]


def run() -> None:
    print("Each pair is fieldcast / one Weibull.\n")
    print_table(["fleets", "data", "forecasts", "interval held", "error", "interval score"], _rows())
