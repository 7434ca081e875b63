"""Ranking 1,200 products × 30 customers × 6 months over HTTP, against json.loads on the same body."""

import json

from benchmarks.server import serving
from benchmarks.timing import milliseconds, print_table, seconds
from examples.scenarios import catalogue


def run() -> None:
    body = json.dumps(catalogue(1, 1200, 30))
    with serving() as server:
        ours, peer = seconds(server.caller("/qmp-ranking", body), lambda: json.loads(body), budget=8)
        row = [
            f"{len(body) / 1e6:.0f} MB",
            milliseconds(ours),
            milliseconds(peer),
            f"{ours / peer:.1f}×",
            f"{server.memory()} MB",
        ]
    print_table(["body", "fieldcast", "json.loads", "ratio", "peak memory"], [row])
