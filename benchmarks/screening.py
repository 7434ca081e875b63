"""Screening and change points for a 54-month fleet, over HTTP, against surpyval's Weibull fit to it."""

import json

import numpy as np
import surpyval

from benchmarks.server import serving
from benchmarks.timing import milliseconds, print_table, seconds
from examples.scenarios import MONTHS, circuit_boards
from service.core.periods import parse_period


def run() -> None:
    raw = circuit_boards(1)
    returned, first = np.where(np.tri(MONTHS).T, 0, np.nan), parse_period(raw["shipments"][0]["period"]).number
    for row in raw["returns"][:-3]:
        returned[parse_period(row["shipped"]).number - first, parse_period(row["period"]).number - first] = row["count"]
    lives = surpyval.NevadaTable([row["units"] for row in raw["shipments"]], returned).to_data()
    with serving() as server:
        cleaned = server.http.post("/screen-data", json=raw).json()["cleaned"]
        requests = {"/screen-data": raw} | {
            f"/changepoint {axis}": cleaned | {"axis": axis} for axis in ("age", "shipped", "calendar")
        }
        rows = []
        for name, body in requests.items():
            ours, peer = seconds(server.caller(name.split()[0], json.dumps(body)), lambda: surpyval.Weibull.fit(lives))
            rows.append([name, milliseconds(ours), milliseconds(peer), f"{ours / peer:.1f}"])
    print_table(["request", "fieldcast", "one surpyval fit", "fits' worth"], rows)
