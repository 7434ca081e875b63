"""The whole command, from a synthetic maker's exports to the workbook, beside an earlier release and surpyval."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.public_data import DATA
from benchmarks.timing import print_table
from examples.synthetic import Table

ROOT = Path(__file__).resolve().parents[1]
EARLIER_RELEASE = "bceabaa"
MONTHS, SAMPLE, ROUNDS = 36, 30, 3
Exports = dict[str, pd.DataFrame]


def exports_of(products: int) -> Exports:
    """The maker of the acceptance checks, which stand beside the public data."""
    sys.path.append(str(DATA.parent / "acceptance"))
    exports: Exports = import_module("checks.scale").large_company(0, products, MONTHS)[0]
    return exports


def command(source: Path, folder: Path, *words: str) -> tuple[float, float]:
    """Seconds, and the peak in MB of all its processes together."""
    start, peak = time.perf_counter(), 0
    files = ["invoices.csv", "rmas.csv", "items.csv"]
    call = [sys.executable, "-c", "from service.cli import start; start()", "predict-catalogue", *files, *words]
    quiet = subprocess.DEVNULL
    process = psutil.Popen(call, cwd=folder, env=os.environ | {"PYTHONPATH": str(source)}, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
        time.sleep(0.1)
    assert process.returncode == 0, call
    return time.perf_counter() - start, peak / 2**20


def peer_seconds(exports: Exports) -> float:
    """surpyval's, for one product on average: one Weibull, and a forecast of each of 12 months."""
    from benchmarks.forecast import surpyval_forecast

    def months(dates: pd.Series) -> pd.Series:
        return pd.to_datetime(dates).dt.to_period("M").astype(int).sub(pd.Period("2023-01").ordinal).clip(0, MONTHS - 1)

    tables = []
    for name in exports["rmas"]["SKU"].value_counts().loc[lambda counts: counts >= 10].index.sort_values()[:SAMPLE]:
        sales, claims = (exports[each][exports[each]["SKU"] == name] for each in ("invoices", "rmas"))
        returned = np.zeros((MONTHS, MONTHS), dtype=int)
        np.add.at(returned, (months(claims["Ship Date"]), months(claims["Opened Date"])), 1)
        units = np.bincount(months(sales["Invoice Date"]), sales["Qty"], MONTHS).astype(int)
        tables.append(Table(units, returned, 0 * returned))
    with warnings.catch_warnings(action="ignore"):
        surpyval_forecast(tables[0])
        start = time.perf_counter()
        for table in tables:
            surpyval_forecast(table, by_month=True)
    return (time.perf_counter() - start) / len(tables)


def _write(exports: Exports, folder: Path) -> None:
    for name, table in exports.items():
        table.to_csv(folder / f"{name}.csv", index=False)


def _beside_others(folder: Path, products: int, rounds: int) -> Iterator[list[object]]:
    exports, earlier = exports_of(products), folder / "earlier"
    _write(exports, folder)
    earlier.mkdir()
    archive = subprocess.run(["git", "archive", EARLIER_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=earlier, input=archive, check=True)
    command(ROOT, folder, "--as-of", "2025-11", "-o", "november.xlsx")
    december = "--as-of", "2025-12", "-o", "december.xlsx"
    jobs = {
        f"commit {EARLIER_RELEASE}": (earlier, *december),
        "a first close": (ROOT, *december),
        "with last month's workbook": (ROOT, "november.xlsx", *december),
    }
    runs = [[command(source, folder, *words) for source, *words in jobs.values()] for _ in range(rounds)]
    medians = np.median(runs, axis=0)
    for job, (seconds, peak) in zip(jobs, medians, strict=True):
        yield [f"{products:,}", job, f"{seconds:.1f} s", f"{peak:,.0f} MB", f"{medians[0, 0] / seconds:.1f}×"]
    peer = products * peer_seconds(exports)
    yield [f"{products:,}", "surpyval's loop", f"{peer:.0f} s", "", f"{medians[0, 0] / peer:.1f}×"]


def _alone(folder: Path, sizes: Sequence[int]) -> Iterator[list[object]]:
    for products in sizes:
        _write(exports_of(products), folder)
        seconds, peak = command(ROOT, folder, "--as-of", "2025-12", "-o", "december.xlsx")
        yield [f"{products:,}", "a first close", f"{seconds:.0f} s", f"{peak:,.0f} MB", ""]


def run(products: int = 1200, larger: Sequence[int] = (10_000, 50_000), rounds: int = ROUNDS) -> None:
    if not DATA.is_dir():
        print("Skipped: the folder `shared` is not beside the project.")
        return
    with tempfile.TemporaryDirectory() as name:
        rows = [*_beside_others(Path(name), products, rounds), *_alone(Path(name), larger)]
    print_table(["products", "job", "time", "peak memory", f"as fast as {EARLIER_RELEASE}"], rows)
