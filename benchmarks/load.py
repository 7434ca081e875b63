"""Forecasts a second with one and two workers, their time beside a catalogue, and memory over many requests."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.catalogue_pooling import catalogue_request
from benchmarks.server import Server, serving
from benchmarks.timing import milliseconds, print_table
from examples.synthetic import Table, simulate_fleet, weibull_life
from service.runner.registry import ANALYSES

CLIENTS = 4
MONTHS = 36


def product(number: int) -> Table:
    random = np.random.default_rng([36, number])
    units, shape = random.poisson(np.exp(random.uniform(np.log(100), np.log(3000))), MONTHS), random.uniform(0.7, 1.4)
    return simulate_fleet(random, units, weibull_life(shape, 12 / random.lognormal(np.log(0.02), 0.5) ** (1 / shape)))


def forecasts_a_second(server: Server, body: str) -> float:
    def send_many(_: int) -> None:
        call = server.caller("/predict-returns", body)
        for _ in range(25):
            call()

    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as threads:
        list(threads.map(send_many, range(CLIENTS)))
    return 25 * CLIENTS / (time.perf_counter() - started)


def beside_a_catalogue(server: Server, body: str) -> list[object]:
    """One client sends forecasts, one after another, for as long as another's catalogue runs."""
    catalogue = catalogue_request({f"P{i}": product(i) for i in range(600)}, product(0).month(MONTHS - 1))
    close, call, times = (
        server.caller("/predict-catalogue", json.dumps(catalogue)),
        server.caller("/predict-returns", body),
        [],
    )
    with ThreadPoolExecutor(1) as thread:
        closing = thread.submit(close)
        while not closing.done():
            started = time.perf_counter()
            call()
            times.append(time.perf_counter() - started)
        closing.result()
    return [f"{sum(times):.0f} s", f"{len(times):,}", milliseconds(median(times)), milliseconds(max(times))]


def memory_by_thousand(server: Server) -> list[int]:
    """Every analysis's example and a refusal, in turn; and now and then an upload that is drawn."""
    examples = [(path, each.request.model_json_schema()["examples"][0]) for path, each in ANALYSES.items()]
    requests, file, readings = (
        cycle([*examples, ("/backtest", {"horizon": 0})]),
        Path("examples/returns.xlsx").read_bytes(),
        [],
    )
    for _ in range(10):
        for path, body in islice(requests, 996):
            assert server.http.post(path, json=body).status_code < 500
        for kind in ("csv", "xlsx", "svg", "png"):
            server.http.post(f"/predict-returns/upload?format={kind}", files={"file": file}).raise_for_status()
        readings.append(server.memory("VmRSS"))
    return readings


def run() -> None:
    body = json.dumps(simulate_fleet(1, [20_000] * 60, weibull_life(0.8, 2800)).request())
    with serving(workers=1) as one, serving(workers=2) as two:
        rates = [[forecasts_a_second(server, body) for server in (one, two)] for _ in range(7)]
        single, double = map(median, zip(*rates, strict=True))
        print_table(
            ["one worker", "two workers", "ratio"],
            [[f"{single:.0f} a second", f"{double:.0f} a second", f"{double / single:.2f}×"]],
        )
        print()
        print_table(["the catalogue", "forecasts meanwhile", "median", "slowest"], [beside_a_catalogue(one, body)])
    with serving() as server:
        print("\nMemory after each thousand requests, in MB:", *memory_by_thousand(server))
