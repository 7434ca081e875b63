"""Whole HTTP requests against surpyval's bare call in process."""

import json
from functools import partial

import numpy as np
import surpyval

from benchmarks.forecast import nevada_table, surpyval_forecast
from benchmarks.server import serving
from benchmarks.timing import milliseconds, print_table, seconds
from examples.synthetic import simulate_lives

ROUNDS = 9


def _fit(units: int) -> tuple[str, str, dict, object]:
    body = simulate_lives(1, units, 1.5, 1000)
    ages, running = (np.array([row[key] for row in body["observations"]], dtype=float) for key in ("time", "failed"))
    return (
        f"Weibull fit, {units:,} units",
        "/fit-distribution",
        body | {"distributions": ["weibull"]},
        lambda: surpyval.Weibull.fit(ages, 1 - running),
    )


def run() -> None:
    table, rows = nevada_table(60), []
    forecasts = [
        (
            f"60-month forecast, against its {what}",
            "/predict-returns",
            table.request(),
            partial(surpyval_forecast, table, each),
        )
        for what, each in (("total alone", False), ("month-by-month forecast", True))
    ]
    with serving() as server:
        for name, path, body, peer_call in (_fit(100), _fit(10_000), *forecasts):
            call = server.caller(path, json.dumps(body))
            ours, peer = np.array([seconds(call, peer_call) for _ in range(ROUNDS)]).T
            low, middle, high = np.quantile(peer / ours, [0, 0.5, 1])
            times = [milliseconds(np.median(each)) for each in (ours, peer)]
            rows.append([name, *times, f"{middle:.1f}×", f"{low:.1f} to {high:.1f}"])
    print_table(["request", "fieldcast", "surpyval", "ratio", f"over {ROUNDS} rounds"], rows)
