"""The costliest request that was found for each endpoint within the default limits."""

import json
import time
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np

from benchmarks.server import serving
from benchmarks.timing import print_table

DAYS = [str(date(2005, 1, 1) + timedelta(day)) for day in range(5000)]


def daily_fleet(cohorts: int, days: int, totals: bool = False) -> dict[str, Any]:
    random = np.random.default_rng(1)
    shipped = random.integers(0, cohorts, 300_000)
    back = shipped + random.exponential(1500, len(shipped)).astype(int)
    pairs = zip(shipped[back < days].tolist(), back[back < days].tolist(), strict=True)
    return {
        "resolution": "day",
        "shipments": [{"period": day, "units": 5000} for day in DAYS[:cohorts]],
        "returns": [{"period": DAYS[b]} | ({} if totals else {"shipped": DAYS[a]}) for a, b in pairs],
    }


def lives(rows: int, intervals: bool = False) -> dict[str, Any]:
    times = (1000 * np.random.default_rng(1).weibull(1.5, rows) + 1).round(3).tolist()
    return {
        "observations": [
            {"time": t, "failed": i % 3 > 0} | ({"after": t / 2} if intervals and i % 3 else {})
            for i, t in enumerate(times)
        ]
    }


def catalogue(
    products: int, periods: int, lines: int = 12, resolution: str = "month", cover: int = 24
) -> dict[str, Any]:
    """Synthetic, and mostly of small products. About 4% of the units come back under cover."""
    random = np.random.default_rng(1)
    months = [f"{2005 + month // 12}-{month % 12 + 1:02d}" for month in range(periods)]
    labels = {"month": months, "week": DAYS[2::7], "day": DAYS}[resolution]
    shipments, returns, items = [], [], []
    for number in range(products):
        name, units = f"P{number:05d}", 1 + random.poisson(random.lognormal(3, 1.4), periods)
        shipped = np.repeat(np.arange(periods), random.binomial(units, 0.036 * random.lognormal(0, 0.5)))
        back = shipped + random.integers(0, min(cover, periods), len(shipped))
        pairs = zip(shipped[back < periods].tolist(), back[back < periods].tolist(), strict=True)
        shipments += [{"product": name, "period": labels[i], "units": each} for i, each in enumerate(units.tolist())]
        returns += [{"product": name, "period": labels[b], "shipped": labels[a]} for a, b in pairs]
        items.append({"product": name, "product_line": f"Line {number % lines}"})
    options = {"resolution": resolution, "warranty": cover, "cost_per_return": 50}
    return {"shipments": shipments, "returns": returns, "products": items} | options


def catalogues() -> Iterator[tuple[str, str, dict[str, Any]]]:
    path = "/predict-catalogue"
    yield path, "1,500 products, 50 lines, five years", catalogue(1500, 60, lines=50)
    yield path, "1,200 products, ten years", catalogue(1200, 120)
    yield path, "6 products, three years by day", catalogue(6, 1095, lines=1, resolution="day", cover=730)
    yield path, "20 products, longest warranty", catalogue(20, 36, lines=1, cover=1200)
    yield path, "20 products, longest horizon", catalogue(20, 36, lines=1) | {"horizon": 1200}
    yield path, "9,000 products, three years", catalogue(9000, 36)
    yield "/backtest-catalogue", "800 products, three years", catalogue(800, 36)


def requests() -> Iterator[tuple[str, str, dict[str, Any]]]:
    cohorts, totals = daily_fleet(1600, 5000), daily_fleet(1600, 5000, totals=True)
    largest, far = "1,600 × 5,000 days", {"horizon": 1200, "confidence": 0.999, "spares": {"turnaround": 50}}
    yield "/predict-returns", f"{largest}, totals, longest horizon", totals | far
    yield (
        "/predict-returns",
        f"{largest}, prior, longest horizon",
        cohorts | far | {"prior": {"failure_rate_fit": {"value": 900}}},
    )
    yield "/backtest", "900 × 2,500 days, totals, 12 origins", daily_fleet(900, 2500, totals=True) | {"horizon": 75}
    yield "/fit-distribution", "1.9 million ages", lives(1_900_000)
    yield "/fit-distribution", "45,000 intervals", lives(45_000, intervals=True)
    yield (
        "/fit-distribution",
        "three subpopulations and a defective share",
        lives(5000) | {"subpopulations": 3, "defective_share": True},
    )
    yield "/fit-distribution", f"{largest}, totals", totals
    three = {"subpopulations": 3, "defective_share": True}
    yield "/fit-distribution", "three subpopulations, 160 days of totals", daily_fleet(160, 160, totals=True) | three
    yield "/screen-data", f"{largest}, 8 windows", cohorts | {"window": 200}
    yield "/changepoint", "1,500 days, age", daily_fleet(1500, 1500) | {"max_change_points": 3}
    yield "/changepoint", f"{largest}, calendar, totals", totals | {"axis": "calendar", "max_change_points": 3}
    yield "/changepoint", "1.9 million ages", lives(1_900_000) | {"max_change_points": 3}
    yield "/qmp-index", f"{largest}, longest window", totals | {"failure_rate_fit": 900, "window": 120}
    records = [{"product": str(i), "period": "2025", "returns": i % 5, "predicted": 1} for i in range(1_000_000)]
    yield "/qmp-ranking?format=xlsx", "a million products, 100,000 listed", {"records": records, "limit": 100_000}
    yield "/cohort-analysis", f"{largest}, by week", cohorts | {"vintage": "week"}
    yield "/return-metrics", largest, totals | {"install_delay": 30}
    yield "/yield-prediction", "100 years", {"base_rate_fit": 300, "production": [10**9] * 100}
    yield (
        "/handbook-prediction",
        "50,000 parts",
        {"new": {"parts": [{"name": str(i), "failure_rate_fit": 1} for i in range(50_000)]}},
    )
    rows = [{"component": str(i), "handbook_share": 1e-6} for i in range(50_000)]
    yield "/reliability-matrix?format=xlsx", "100,000 components", {"new": rows, "reference": rows}
    yield from catalogues()


def measure(path: str, name: str, body: dict[str, Any]) -> list[object]:
    content = json.dumps(body, separators=(",", ":"))
    with serving() as server:
        started = time.perf_counter()
        response = server.http.post(path, content=content)
        outcome = response.status_code if response.is_success else response.json()["detail"]
        return [f"`{path}`", name, outcome, f"{time.perf_counter() - started:.0f} s", f"{server.memory():,} MB"]


def run() -> None:
    print_table(["route", "request", "status", "time", "peak memory"], (measure(*each) for each in requests()))
