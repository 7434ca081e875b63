"""Tiny, typical and crowded requests for every analysis."""

import numpy as np

from examples.notes import simulate_notes
from examples.repairs import pumps, simulate_repairs
from examples.scenarios import catalogue, circuit_boards
from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from schemas.examples import CATALOGUE, HANDBOOK, MATRIX, QMP_PERIODS

NAMES = ["=1+1", "<script>alert(1)</script>", r"$\frac{a$", "Größe 基板", "@SUM(A1)", "{=A1}", "http://example.invalid"]
LONG = [
    f"Subscriber line interface board, 48 channels, revision {i} " + "with extended temperature range" * (i % 3)
    for i in range(40)
]


def fleet(months, **more):
    return simulate_fleet(1, [4000] * months, weibull_life(0.8, 3000), **more)


def coded(codes, units):
    """Each mode has its own shape, and the first to strike ends the unit."""
    random = np.random.default_rng(1)
    lives = np.array([3000 * len(codes) * random.weibull(0.7 + i % 3, units) for i in range(len(codes))])
    end = np.quantile(lives.min(0), 0.8)
    failed = [
        {"time": each.min(), "failed": True, "code": codes[each.argmin()]} for each in lives.T if each.min() < end
    ]
    return {
        "observations": [*failed, {"time": end, "failed": False, "count": units - len(failed)}],
        "time_unit": "hour",
    }


def stressed(units, **levels):
    """Life halves from each factor's first level to its last."""
    random, rows = np.random.default_rng(1), []
    for _ in range(units):
        places = {name: random.integers(len(each)) for name, each in levels.items()}
        life = 5000 * random.weibull(2) * 0.5 ** sum(i / (len(levels[name]) - 1) for name, i in places.items())
        factors = {name: levels[name][i] for name, i in places.items()}
        rows.append({"time": min(life, 4000), "failed": bool(life < 4000), "factors": factors})
    return {"observations": rows, "time_unit": "hour", "distributions": ["weibull"]}


def driven(unit):
    return fleet(12).request() | {"usage": {"rate_median": 1400, "rate_sigma": 0.5, "unit": unit}}


def awkward_notes():
    """Each name is a note, a code and a product. One note in four has no code."""
    names = NAMES + LONG[:14]
    return [
        {"text": f"{name} w{i}x w{i}y", "product": name, "code": name if copy % 4 else None, "cost": 10**i % 997}
        for i, name in enumerate(names)
        for copy in range(12)
    ]


def samples():
    one, usual = fleet(1).request(), fleet(48, calendar=np.where(np.arange(48) < 30, 1, 1.6))
    crowded, boards = fleet(190).request(), circuit_boards(1)
    periods = [
        {"period": row["period"], "returns": 3 + i % 9 + 9 * (i > 150), "predicted": 7}
        for i, row in enumerate(crowded["shipments"])
    ]
    records = [
        {"product": name, "period": "2025-01", "returns": 3 * i, "predicted": 40} for i, name in enumerate(LONG + NAMES)
    ]
    yields = {"board_test_percent": 3, "system_test_percent": 0.85}
    parts = [{"name": name, "failure_rate_fit": 5 + i} for i, name in enumerate(LONG + NAMES)]
    single = {
        table: [row | {"product": LONG[2]} for row in usual.request()[table]] for table in ("shipments", "returns")
    }
    return {
        "/predict-catalogue": [single | {"horizon": 1}, CATALOGUE],
        "/backtest-catalogue": [single | {"horizon": 6}, CATALOGUE | {"horizon": 1}],
        "/predict-returns": [
            one | {"horizon": 1},
            usual.request(),
            crowded | {"horizon": 120},
            usual.request(totals=True),
        ],
        "/backtest": [fleet(2).request() | {"horizon": 1}, usual.request() | {"horizon": 6}, crowded],
        "/fit-distribution": [
            one,
            simulate_lives(1, 60, 1.8, 9000) | {"time_unit": NAMES[2]},
            crowded,
            usual.request(totals=True),
            driven("km") | {"distributions": ["weibull"]},
        ],
        "/failure-modes": [
            coded(["fan"], 5) | {"ages": [100]},
            coded(["solder", "fan", "seal"], 120) | {"fixed_codes": ["solder"]},
            coded([*NAMES, "_a", None, *LONG[:6]], 600) | {"distributions": ["weibull"]},
        ],
        "/analyse-notes": [
            {"notes": [{"text": "no power"}]},
            {"notes": simulate_notes(1, 300)},
            {"notes": awkward_notes(), "most_symptoms": 100},
        ],
        "/fit-factors": [
            stressed(12, plant=["A", "B"]),
            stressed(120, celsius=[85, 105, 125], supplier=["A", "B"])
            | {"relations": {"celsius": "arrhenius", "supplier": "category"}, "at": {"celsius": 55}},
            stressed(600, **{LONG[1]: NAMES + LONG[:10]}, **{name: [1, 20, 3000] for name in NAMES[:4]}),
        ],
        "/repair-rate": [
            {"ends": [{"serial": "a", "time": 5}]},
            pumps(),
            simulate_repairs(1, 900, 0.7, 90) | {"time_unit": NAMES[2], "ages": [5000, 10, 300, 900]},
            fleet(48, repairable=True).request() | {"repairable": True},
        ],
        "/screen-data": [one, boards, crowded],
        "/changepoint": [
            one,
            boards | {"returns": boards["returns"][:-3]},
            crowded | {"axis": "shipped"},
            usual.request() | {"axis": "calendar"},
        ],
        "/qmp-index": [
            {"periods": periods[:1]},
            {"periods": QMP_PERIODS, "failure_rate_fit": 9627},
            {"periods": periods},
        ],
        "/qmp-ranking": [{"records": records[-1:]}, catalogue(1, 20, 2), {"records": records}],
        "/cohort-analysis": [one, usual.request(), crowded | {"vintage": "quarter"}],
        "/return-metrics": [one, usual.request(), crowded],
        "/yield-prediction": [
            yields | {"production": [1000]},
            yields
            | {
                "production": [4000, 9000, 9000, 5000],
                "part_count_fit": 2400,
                "actual_returns": [130, 900],
                "first_year": 2027,
            },
            yields | {"production": [1000] * 90},
        ],
        "/handbook-prediction": [{"new": {"failure_rate_fit": 100}}, HANDBOOK, {"new": {"parts": parts}}],
        "/reliability-matrix": [
            {"new": MATRIX["new"][:1]},
            MATRIX,
            MATRIX
            | {
                "new": [{"component": part["name"], "handbook_share": part["failure_rate_fit"] / 1e4} for part in parts]
            },
        ],
    }
