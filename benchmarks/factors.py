"""/fit-factors over HTTP against lifelines' WeibullAFTFitter in process."""

import json
from functools import partial

import pandas as pd
from lifelines import WeibullAFTFitter

from benchmarks.server import serving
from benchmarks.timing import milliseconds, print_table, seconds
from examples.stress import simulate_oven_test


def _frame(body: dict) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "time": row["time"],
            "failed": row["failed"],
            "heat": 11_605 / (row["factors"]["celsius"] + 273.15),
            "supplier": float(row["factors"]["supplier"] == "B"),
        }
        for row in body["observations"]
    )


def run() -> None:
    rows = []
    with serving() as server:
        for name, continuous in (("3 temperatures", False), ("10,000 temperatures", True)):
            body = simulate_oven_test(1, 10_000, continuous=continuous)
            calls = [
                server.caller("/fit-factors", json.dumps(body | {"distributions": names}))
                for names in (["weibull"], None)
            ]
            *ours, peer = seconds(*calls, partial(WeibullAFTFitter().fit, _frame(body), "time", "failed"))
            rows += [
                [f"10,000 units, 2 suppliers, {name}, {fitted}", *map(milliseconds, (own, peer)), f"{peer / own:.1f}×"]
                for fitted, own in zip(("Weibull", "five families"), ours, strict=True)
            ]
    print_table(["request", "fieldcast", "lifelines (Weibull)", "ratio"], rows)
