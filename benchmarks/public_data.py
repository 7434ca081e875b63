"""The public data sets, which stand in a folder `shared` beside the project and are not part of it."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

from examples.synthetic import Table

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def read_rows(name: str) -> list[dict[str, str]]:
    with (DATA / name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _month(label: str) -> int:
    year, month = label.split("-")
    return int(year) * 12 + int(month) - 1


def drive_fleets(name: str, last: str, least_returns: int) -> dict[str, Table]:
    """Backblaze's disk drives by model, observed through the month `last`."""
    by_product = defaultdict(list)
    for row in read_rows(f"fleets/{name}.csv"):
        if row["period"] <= last:
            by_product[row["product"]].append(row)
    fleets = {}
    for product, rows in by_product.items():
        first = min(_month(row["shipped"]) for row in rows)
        size = _month(last) + 1 - first
        tables = {kind: np.zeros((size, size), dtype=int) for kind in ("shipped", "returned", "removed")}
        for row in rows:
            tables[row["kind"]][_month(row["shipped"]) - first, _month(row["period"]) - first] += int(row["count"])
        if tables["returned"].sum() >= least_returns:
            fleets[product] = Table(tables["shipped"].sum(1), tables["returned"], tables["removed"], first)
    return fleets
