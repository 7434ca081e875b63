"""A year's forecast of a synthetic catalogue of 36 months, from a parsed request to the response."""

import resource
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from benchmarks.catalogue_pooling import catalogue_request
from benchmarks.timing import print_table
from examples.synthetic import Table, simulate_fleet, weibull_life
from schemas.catalogue import CatalogueRequest
from service.analyses.catalogue.predict import predict_catalogue
from service.base.tuning import computing, tune_process

MONTHS, SAMPLE = 36, 30
JOBS = {"forecast and alerts": {}, "with reserve and roll-forward": {"warranty": 24, "cost_per_return": 80}}


def product(number: int) -> Table:
    random = np.random.default_rng([36, number])
    units, shape = random.poisson(np.exp(random.uniform(np.log(100), np.log(3000))), MONTHS), random.uniform(0.7, 1.4)
    return simulate_fleet(random, units, weibull_life(shape, 12 / random.lognormal(np.log(0.02), 0.5) ** (1 / shape)))


def measure(products: int, options: dict[str, int]) -> tuple[int, float, float]:
    """Rows, seconds, and the process's peak in MB, which includes the request."""
    tune_process()
    body = catalogue_request({f"P{i:04d}": product(i) for i in range(products)}, product(0).month(MONTHS - 1))
    request = CatalogueRequest.model_validate(body | options)
    del body
    start = time.perf_counter()
    with computing():
        answer = predict_catalogue(request)
    taken = time.perf_counter() - start
    assert len(answer.products) == products, answer.left_out
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return len(request.shipments) + len(request.returns), taken, peak


def peer_seconds(sample: int) -> float:
    """For one product, on average."""
    from benchmarks.forecast import surpyval_forecast  # here, so that the measured processes do not load it

    tables = [product(i) for i in range(sample)]
    with warnings.catch_warnings(action="ignore"):
        surpyval_forecast(tables[0])
        start = time.perf_counter()
        for table in tables:
            surpyval_forecast(table, by_month=True)
    return (time.perf_counter() - start) / sample


def _rows(sizes: Sequence[int], sample: int) -> Iterator[list[object]]:
    # A fresh process each, and before the peer is loaded: a child's peak starts from its parent's.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        found = {(n, job): pool.submit(measure, n, options).result() for job, options in JOBS.items() for n in sizes}
    each = peer_seconds(sample)
    for (n, job), (rows, taken, peak) in found.items():
        times = [f"{taken:.1f} s", f"{peak:,.0f} MB", f"{n * each:.1f} s", f"{n * each / taken:.1f}×"]
        yield [f"{n:,}", f"{rows:,}", job, *times]


def run(sizes: Sequence[int] = (120, 1200), sample: int = SAMPLE) -> None:
    print("surpyval fits one Weibull to each product and forecasts each of 12 months, with no reserve.")
    print(f"It is timed on the first {sample} products, and that time is scaled up.\n")
    print_table(["products", "rows", "job", "fieldcast", "peak memory", "surpyval", "ratio"], _rows(sizes, sample))
