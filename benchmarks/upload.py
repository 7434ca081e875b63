"""A CSV with one row a unit, from upload to forecast over HTTP, against pandas.read_csv on it."""

import io

import numpy as np
import pandas as pd

from benchmarks.server import serving
from benchmarks.timing import milliseconds, print_table, seconds


def units_file(rows: int) -> bytes:
    random, end = np.random.default_rng(1), np.datetime64("2025-12-31")
    shipped = end - random.integers(0, 1826, rows)
    returned = shipped + (40_000 * random.weibull(0.9, rows)).astype(int)
    columns = {
        "Serial": [f"SN{i:08d}" for i in range(rows)],
        "Ship date": shipped.astype(str),
        "Return date": np.where(returned <= end, returned.astype(str), ""),
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


def compare(rows: int) -> list[str]:
    content = units_file(rows)
    with serving() as server:
        ours, peer = seconds(
            lambda: server.http.post("/predict-returns/upload", files={"file": content}).raise_for_status(),
            lambda: pd.read_csv(io.BytesIO(content)),
        )
        return [f"{rows:,}", milliseconds(ours), milliseconds(peer), f"{ours / peer:.1f}×", f"{server.memory()} MB"]


def run() -> None:
    print_table(["rows", "fieldcast", "read_csv", "ratio", "peak memory"], map(compare, (100_000, 300_000, 1_000_000)))
