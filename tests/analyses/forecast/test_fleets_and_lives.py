"""What takes units out of a fleet, and what does not."""

import numpy as np
import pytest

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import EXPONENTIAL, holds, parameters, typed_model, warned


def shrinking_fleet():
    """Of 100,000 units, 3% of those left are removed each month, and none has failed."""
    left = 100_000 * np.exp(-0.03 * np.r_[0, np.arange(12) + 0.5])
    rows = [
        {"shipped": "2023-01", "period": f"2023-{m + 1:02d}", "count": round(n)} for m, n in enumerate(-np.diff(left))
    ]
    model = typed_model("exponential", mean=1000)
    return {"shipments": [{"period": "2023-01", "units": 100_000}], "removals": rows, "model": model}, left[-1]


def test_removals_can_go_on_at_their_past_rate(api):
    body, left = shrinking_fleet()
    assert "removals_not_projected" in warned(api.post("/predict-returns", body))
    answer = api.post("/predict-returns", body | {"project_removals": True})
    assert answer["total"]["value"] == pytest.approx(left * 0.001 / 0.031 * -np.expm1(-0.031 * 12), rel=0.003)
    assert "removals_not_projected" not in warned(answer)


def test_one_recall_is_not_steady_removal(api):
    body, _ = shrinking_fleet()
    body["removals"] = [{"shipped": "2023-01", "period": "2023-12", "count": 30_000}]
    assert "removals_not_projected" not in warned(api.post("/predict-returns", body))


def test_a_repairable_unit_with_an_excluded_code_stays_in_service(api):
    returns = [
        {"shipped": "2023-01", "period": f"2023-{month:02d}", "count": count // (1 + (month == 1)), "code": code}
        for month in range(1, 13)
        for code, count in (("broken", 20), ("no fault", 60))
    ]
    body = {"shipments": [{"period": "2023-01", "units": 1000}], "returns": returns, "repairable": True}
    fit = api.post("/fit-distribution", body | EXPONENTIAL | {"exclude_codes": ["no fault"]})
    assert parameters(fit)["mean"] == pytest.approx(50, rel=1e-3)


def test_over_a_whole_life_every_survivor_comes_back(api):
    fleet = simulate_fleet(4, [800] * 24, weibull_life(3, 45))
    total = api.post("/predict-returns", fleet.request() | {"horizon": 300})["total"]
    assert total["value"] == pytest.approx(800 * 24 - fleet.returned.sum(), rel=1e-3)


def test_a_forecast_from_a_chosen_family_allows_for_the_choice(api):
    random, held = np.random.default_rng(5), 0
    for shape in (0.75, 1.4) * 30:
        fleet = simulate_fleet(random, [1200] * 7 + [0] * 20, weibull_life(shape, 4 * 400 ** (1 / shape)))
        total = api.post("/predict-returns", fleet.request(7) | {"method": "distribution", "horizon": 20})["total"]
        held += holds(total, fleet.returned[:, 7:].sum())
    assert held >= 47  # 90% of 60, less three standard errors
