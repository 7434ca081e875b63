"""Following a warning's remedy is accepted, and clears the warning. All the data is synthetic."""

import numpy as np
import pytest
from scipy import stats


def month(index):
    return f"{2022 + index // 12}-{index % 12 + 1:02}"


def fleet(count=lambda shipped, period: 10, months=24, **more):
    """A thousand units a month, with `count` returns in each cell."""
    cells = [(shipped, period) for period in range(months) for shipped in range(period + 1)]
    returns = [
        {"shipped": month(s), "period": month(p), "count": n // 2 if s == p else n}
        for s, p in cells
        if (n := count(s, p))
    ]
    return {"shipments": [{"period": month(i), "units": 1000} for i in range(months)], "returns": returns} | more


def with_rows(body, table, rows):
    return body | {table: body.get(table, []) + rows}


def dearer_lately():
    body = fleet(cost_per_return=50)
    return body | {"returns": [row | {"cost": 120} for row in body["returns"]]}


def two_populations():
    shares = (np.arange(200) + 0.5) / 200
    ages = np.r_[stats.weibull_min.ppf(shares, 3, scale=10), stats.weibull_min.ppf(shares, 6, scale=200)]
    return {"observations": [{"time": age, "failed": True} for age in ages], "distributions": ["weibull"]}


def catalogue(**bodies):
    return {
        table: [row | {"product": name} for name, body in bodies.items() for row in body[table]]
        for table in ("shipments", "returns")
    }


PLAN = [{"period": month(i), "units": 1000} for i in range(24, 30)]
REMOVALS = [{"shipped": month(s), "period": month(p), "count": 20} for p in range(24) for s in range(p)]
WEIBULL = {"method": "distribution", "distributions": ["weibull"]}
ENDS_AT_12 = fleet(lambda s, p: 10 if p - s < 12 else 5 * (p - s == 12))
STRAY = with_rows(fleet(), "shipments", [{"period": month(27), "units": 5}])

CASES = [
    ("warranty_suspected", "/predict-returns", ENDS_AT_12, {"warranty": 12}),
    ("last_period_incomplete", "/predict-returns", fleet(lambda s, p: 2 if p == 23 else 10), {"as_of": "2023-11"}),
    ("last_period_incomplete", "/return-metrics", fleet(as_of="2023-12-10"), {"as_of": "2023-11"}),
    (
        "last_period_incomplete",
        "/qmp-ranking",
        catalogue(A=fleet()) | {"as_of": "2023-12-10", "failure_rate_fit": 9000},
        {"as_of": "2023-11"},
    ),
    ("quiet_periods", "/predict-returns", with_rows(fleet(), "shipments", PLAN), {"as_of": "2023-12"}),
    ("quiet_periods", "/predict-catalogue", catalogue(A=fleet(), B=fleet(), C=STRAY), {"as_of": "2023-12"}),
    ("removals_not_projected", "/predict-returns", fleet(removals=REMOVALS), {"project_removals": True}),
    ("returns_past_warranty", "/predict-returns", fleet(warranty=12), {"returns_after_warranty": True}),
    (
        "overdispersed",
        "/predict-returns",
        fleet(lambda s, p: 18 if p % 4 == 3 else 8, **WEIBULL),
        {"method": "adaptive", "distributions": None},
    ),
    ("cost_contradicted", "/predict-returns", dearer_lately(), {"cost_per_return": 120}),
    ("poor_fit", "/fit-distribution", two_populations(), {"subpopulations": 2}),
    ("records_began_late", "/screen-data", fleet(lambda s, p: 10 * (p >= 10)), {"records_from": "2022-11"}),
    (
        "step_on_other_axis",
        "/changepoint",
        fleet(lambda s, p: 24 if p >= 14 else 8, axis="shipped"),
        {"axis": "calendar"},
    ),
]


def remedies(answer):
    return {warning["code"]: warning["remedy"] for warning in answer["warnings"]}


@pytest.mark.parametrize(("code", "path", "body", "options"), CASES, ids=[code + path for code, path, *_ in CASES])
def test_a_remedy_clears_its_warning(api, code, path, body, options):
    remedy = remedies(api.post(path, body))[code]
    assert remedy["options"] == options
    assert not {code, "option_ignored"} & remedies(api.post(path, body | remedy["options"])).keys()


def test_files_that_stop_early_offer_to_count_their_last_period(api):
    days = np.arange("2023-01-01", "2023-12-15", dtype="datetime64[D]")
    files = {
        "shipments.csv": "ship date,units shipped\n" + "".join(f"{day},100\n" for day in days),
        "returns.csv": "ship date,return date,returns\n" + "".join(f"{day - 20},{day},2\n" for day in days[20:]),
    }
    first = api.upload("/predict-returns/upload", files)
    assert first["basis"]["as_of"] == "2023-11"
    options = remedies(first)["last_period_incomplete"]["options"]
    assert api.upload("/predict-returns/upload", files, **options)["basis"]["as_of"] == "2023-12"


def test_one_product_offers_no_remedy_for_the_whole_catalogue(api):
    answer = api.post("/predict-catalogue", catalogue(A=ENDS_AT_12, B=fleet()))
    [own] = [each for each in answer["products"] if each["product"] == "A"]
    assert remedies(answer)["warranty_suspected"] is None
    assert remedies(own)["warranty_suspected"] is None


@pytest.mark.parametrize(
    ("code", "path", "body"),
    [
        ("overdispersed", "/fit-distribution", fleet(lambda s, p: 18 if p % 4 == 3 else 8, distributions=["weibull"])),
        ("poor_fit", "/fit-distribution", two_populations() | {"estimator": "rank_regression"}),
        ("last_period_incomplete", "/return-metrics", fleet(months=1, as_of="2022-01-10")),
        (
            "returns_past_warranty",
            "/predict-returns",
            fleet(warranty=12, usage={"rate_median": 9, "rate_sigma": 0}, **WEIBULL),
        ),
    ],
)
def test_there_is_no_remedy_that_would_be_refused(api, code, path, body):
    assert remedies(api.post(path, body))[code] is None
