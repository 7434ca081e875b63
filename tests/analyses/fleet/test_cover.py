"""The end of cover, declared or not."""

import re

import numpy as np
import pytest

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import typed_model, warned

RATE = 0.004  # a month


def steady_fleet(later_share=1.0, units=200_000):
    """Past an age of 6, returns are recorded at that share of the rate."""
    life = lambda age: RATE * (np.minimum(age, 6) + later_share * np.maximum(age - 6, 0))  # noqa: E731
    return simulate_fleet(1, [units] * 18, life).request() | {"warranty": 6}


@pytest.mark.parametrize("later_share", [0, 0.3, 1])
def test_the_period_in_which_cover_ends_counts_only_its_covered_part(api, later_share):
    body = steady_fleet(later_share)
    assert api.post("/return-metrics", body)["rate_fit"]["value"] == pytest.approx(RATE / 730.5 * 1e9, rel=0.015)
    assert api.post("/backtest", body | {"horizon": 1})["error"] < 0.025
    cleaned = api.post("/screen-data", body)["cleaned"]
    left = 200_000 * sum(np.exp(-RATE * age) - np.exp(-RATE * 6) for age in np.arange(6) + 0.5)
    for each in (body, cleaned):
        assert api.post("/predict-returns", each | {"horizon": 7})["total"]["value"] == pytest.approx(left, rel=0.025)


@pytest.mark.parametrize(("age", "later_share", "totals"), [(12, 0, False), (24, 0.15, False), (12, 0, True)])
@pytest.mark.parametrize("path", ["/fit-distribution", "/predict-returns", "/return-metrics"])
def test_an_undeclared_warranty_is_named_with_its_age(api, path, age, later_share, totals):
    def life(ages):
        return (np.minimum(ages, age) / 90) ** 1.6 + later_share * 0.008 * np.maximum(ages - age, 0)

    body = simulate_fleet(2, [2000] * 40, life).request(totals=totals)
    [message] = [each["message"] for each in api.post(path, body)["warnings"] if each["code"] == "warranty_suspected"]
    named = float(re.search(r"set warranty to (\d+)", message)[1])
    assert named == pytest.approx(age, abs=totals)  # totals blur it by a period
    declared = body | {"warranty": age, "returns_after_warranty": bool(later_share)}
    assert "warranty_suspected" not in warned(api.post(path, declared))


@pytest.mark.parametrize("totals", [False, True])
def test_fleets_with_no_warranty_raise_no_suspicion(api, totals):
    random = np.random.default_rng(3)
    for shape in (0.4, 0.7, 1, 2) * 10:
        fleet = simulate_fleet(random, [random.choice([30, 3000])] * 30, weibull_life(shape, 30 * 10 ** (1 / shape)))
        assert "warranty_suspected" not in warned(api.post("/return-metrics", fleet.request(totals=totals)))


@pytest.mark.parametrize(("unit", "months"), [("month", 1), ("year", 12)])
def test_a_saved_step_moves_with_the_warranty(api, unit, months):
    model = typed_model("exponential", unit, mean=100 / months) | {"after_warranty": {"age": 12 / months, "ratio": 0.1}}
    body = {"planned_shipments": [{"period": "2024-01", "units": 10_000}], "model": model, "horizon": 30}
    answer = api.post("/predict-returns", body | {"warranty": 24})
    assert answer["total"]["value"] == pytest.approx(10_000 * -np.expm1(-0.24), rel=1e-3)
    assert "warranty_step_moved" in warned(answer)


@pytest.mark.parametrize("later_share", [0, 1])
def test_a_ranking_splits_that_period_too(api, later_share):
    body = steady_fleet(later_share)
    rows = {name: [row | {"product": "A"} for row in body[name]] for name in ("shipments", "returns")}
    standard = {"no_fault_share": 0, "warranty": 6, "failure_rate_fit": RATE / 730 * 1e9}
    for period in ("2021-07", "2022-06"):
        [row] = api.post("/qmp-ranking", rows | standard | {"period": period})["ranking"]
        assert row["current_index"] == pytest.approx(1, rel=0.04)


def test_a_lot_has_the_average_cost_of_its_rows(api):
    rows = [{"product": "A", "period": "2025-01", "units": 1000, "cost_per_return": cost} for cost in (10, 90)]
    returns = [{"product": "A", "shipped": "2025-01", "period": "2025-02", "count": 30}]
    [row] = api.post("/qmp-ranking", {"shipments": rows, "returns": returns, "failure_rate_fit": 1000})["ranking"]
    assert row["excess_cost"] == pytest.approx(50 * row["excess_returns"])
