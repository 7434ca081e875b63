"""Seeded odd requests: each gets an answer with ordered bounds, or a 422."""

import numpy as np
import pytest

from tests.support import FAMILIES, assert_ordered

FIELD_OPTIONS = {
    "timing": ["interval", "exact"],
    "install_delay": [0.5, 2, 30],
    "reporting_delay": [[0.5, 1], [0, 0.2]],
    "warranty": [0.5, 2, 6],
    "returns_after_warranty": [True],
    "service_life": [1, 4.5],
    "repairable": [True],
    "records_from": ["2025-03"],
    "exclude_shipped": [["2025-01"]],
    "exclude_codes": [["nff"]],
    "as_of": ["2024-12", "2025-01", "2025-04", "2027-01"],
    "resolution": ["quarter", "year"],
    "confidence": [0.01, 0.999],
}
FIT_OPTIONS = {
    "distributions": [[family] for family in FAMILIES],
    "subpopulations": [1, 1, 2],
    "defective_share": [True, False],
}
FIT_OPTIONS |= {
    "estimator": ["rank_regression", "least_squares", "cumulative_least_squares"],
    "fit_window": [{"start": "2025-02"}],
}
PRIORS = [{"failure_rate_fit": {"value": value}} for value in (1e-6, 900, 1e12)]
PRIORS += [{"test_yields": {"board_test_percent": 3, "system_test_percent": 1}}]
OPTIONS = {
    "/fit-distribution": FIT_OPTIONS | {"ages": [[1e-9, 1e12]], "b_lives": [[1e-6, 99.999]]},
    "/predict-returns": FIT_OPTIONS
    | {
        "horizon": [1, 200],
        "method": ["distribution"],
        "spares": [{"turnaround": 0.5}],
        "cost_per_return": [0, 1e18],
        "prior": PRIORS,
    },
    "/qmp-index": {"window": [1, 120], "failure_rate_fit": [0, 1e-9, 1e15], "no_fault_share": [0]},
    "/cohort-analysis": {"vintage": ["month", "quarter"]},
    "/return-metrics": {},
    "/screen-data": {"window": [1, 2], "min_failures": [1]},
    "/changepoint": {
        "axis": ["shipped", "calendar"],
        "max_change_points": [1, 3],
        "sharpness": [1e-3, 5],
        "significance": [0.5],
        "estimator": ["rank_regression"],
        "distributions": [["weibull"], ["normal"]],
    },
    "/backtest": {"horizon": [1, 2], "origins": [["2025-02"]]},
    "/failure-modes": {"distributions": FIT_OPTIONS["distributions"], "fixed_codes": [["nff"]], "ages": [[1e-9, 1e12]]},
    "/fit-factors": {"distributions": FIT_OPTIONS["distributions"], "at": [{"volts": 1e9}]},
    "/analyse-notes": {"most_symptoms": [1, 100], "confidence": [0.01, 0.999]},
    "/repair-rate": {"ages": [[1e-9, 1e12]]},
    "/predict-catalogue": {
        "horizon": [1, 60],
        "warranty": [3],
        "spares": [{"turnaround": 0.5}],
        "cost_per_return": [0, 1e18],
        "prior": PRIORS,
    },
    "/backtest-catalogue": {"horizon": [1, 2], "origins": [["2025-02"]]},
}
ALWAYS = {
    "/qmp-index": {"failure_rate_fit": 900},
    "/cohort-analysis": {"vintage": "month"},
    "/backtest": {"horizon": 3},
    "/backtest-catalogue": {"horizon": 2},
    "/fit-factors": {"relations": {"volts": "power"}},
    "/repair-rate": {"repairable": True},
}
TAKE_LIFE_DATA = ["/fit-distribution", "/changepoint", "/fit-factors"]


def some_of(random, options, chance):
    return {name: each[random.integers(len(each))] for name, each in options.items() if random.random() < chance}


def odd_fleet(random):
    months, units = int(random.integers(1, 12)), int(10 ** random.choice([0, 1, 2, 4, 9]))
    rate, assigned = 10 ** random.uniform(-4, -0.8), random.choice([0, 0.5, 1, 1])
    cohorts = [month for month in range(1, months + 1) if month == 1 or random.random() < 0.7]
    returns = [
        {"period": f"2025-{month:02d}", "count": int(random.poisson(units * rate * random.exponential()))}
        | ({"shipped": f"2025-{cohort:02d}"} if random.random() < assigned else {})
        | some_of(random, {"code": ["nff"]}, 0.2)
        for cohort in cohorts
        for month in range(cohort + int(random.integers(2)), months + 1)
    ]
    removals = [{"shipped": "2025-01", "period": "2025-03", "count": units // 2}] * (random.random() < 0.2)
    shipments = [{"period": f"2025-{cohort:02d}", "units": units} for cohort in cohorts]
    return {"shipments": shipments, "returns": returns, "removals": removals} | some_of(random, FIELD_OPTIONS, 0.13)


def odd_lives(random):
    times = 10 ** random.uniform(-6, 9) * np.exp(random.normal(0, random.choice([1e-4, 1, 5]), random.integers(1, 30)))
    return {
        "observations": [
            {"time": time, "failed": bool(random.random() < 0.6)}
            | some_of(random, {"count": [0, 7, 10**9], "entry": [time / 3]}, 0.15)
            | some_of(random, {"after": [0, time / 2], "failed": [True]}, 0.04)
            for time in times
        ]
    }


def odd_notes(random):
    texts = [
        "",
        " ",
        "?",
        "fan noisy",
        "Lüfter laut",
        "风扇不转",
        "หน้าจอแตก",
        "🔥",
        "41",
        "=1+1",
        "\x1b[2J",
        "no go " * 900,
    ]
    fields = {
        "code": ["A", "B", "Other", ""][: random.integers(1, 5)],
        "period": ["2025", "2025-Q1", "2025-03", "2025-06-30", "2025-11-02", "2025-W50"],
        "cost": [0, 1e-9, 1e18],
        "product": ["P", ""],
    }
    texts, chance = random.choice(texts, random.integers(1, 9)).tolist(), random.choice([0, 0.5, 1])
    count = random.choice([0, 1, 5, 25, 200])
    return {"notes": [some_of(random, {"text": texts}, 1) | some_of(random, fields, chance) for _ in range(count)]}


def odd_request(path, seed):
    random = np.random.default_rng(seed)
    if path == "/analyse-notes":
        return odd_notes(random) | some_of(random, OPTIONS[path], 0.3)
    data = odd_lives(random) if path in TAKE_LIFE_DATA and seed % 2 else odd_fleet(random)
    if path.endswith("catalogue"):
        fleets = [data, *(odd_fleet(random) for _ in range(random.integers(3)))]
        data |= {
            table: [row | {"product": f"P{i}"} for i, fleet in enumerate(fleets) for row in fleet[table]]
            for table in ("shipments", "returns", "removals")
        }
    if path == "/fit-factors":
        for row in data.get("observations") or data["shipments"]:
            row["factors"] = {"volts": float(random.choice([1e-6, 5, 12]))}
    return data | ALWAYS.get(path, {}) | some_of(random, OPTIONS[path], 0.3)


@pytest.mark.parametrize("path", OPTIONS)
@pytest.mark.parametrize("batch", range(3))
def test_odd_requests_never_break_the_service(api, path, batch):
    statuses = []
    for seed in range(30 * batch, 30 * batch + 30):
        response = api.http.post(path, json=odd_request(path, seed))
        statuses.append(response.status_code)
        assert_ordered(response.json())
        if response.status_code == 422:
            assert api.problem(response, response.json()["code"])
    assert {200} <= set(statuses) <= {200, 422}
