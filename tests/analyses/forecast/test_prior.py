import numpy as np
import pytest
from pytest import approx

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import holds, warned

PATH = "/predict-returns"
PLAN = {"planned_shipments": [{"period": "2027-01", "units": 200_000}]}
YIELDS = {"test_yields": {"board_test_percent": 3, "system_test_percent": 0.85}}


def rate(value, factor=2):
    return {"prior": {"failure_rate_fit": {"value": value, "lower": value / factor, "upper": value * factor}}}


def test_a_plan_alone(api):
    answer = api.post(PATH, PLAN | rate(500))
    expected = 200_000 * 500e-9 * 730 * 11.5
    assert answer["total"]["value"] == approx(expected, rel=0.05)
    assert answer["total"]["lower"] < expected / 2 < 2 * expected < answer["total"]["upper"]
    assert (answer["prior_weight"], answer["basis"]["data"], answer["forecast"][0]["period"]) == (1, "plan", "2027-01")


def test_yields_hold_both_of_the_papers_levels(api):
    """In the first year, equation 1 gives 9.2% and equation 2 about a tenth of that."""
    total = api.post(PATH, PLAN | {"prior": YIELDS})["total"]
    assert holds(total, 1800)
    assert holds(total, 18_400)


def test_returns_take_over_smoothly(api):
    table = simulate_fleet(1, [3000] * 30, weibull_life(1, 1e9 / 730 / 800))
    answers = [api.post(PATH, table.request(months) | rate(600) | {"horizon": 3}) for months in (1, 3, 8, 24)]
    weights = [answer["prior_weight"] for answer in answers]
    assert weights == sorted(weights, reverse=True)
    assert weights[0] > 0.4 > 0.02 > weights[-1]
    assert not any("prior_contradicted" in warned(answer) for answer in answers)


@pytest.mark.parametrize("prior", [rate(200), rate(90_000), {"prior": YIELDS}], ids=["low", "high", "shape"])
@pytest.mark.parametrize("totals", [False, True])
def test_a_wrong_prior_is_overruled(api, prior, totals):
    table = simulate_fleet(1, [20_000] * 42, weibull_life(1.5, 150))
    answer = api.post(PATH, table.request(36, totals=totals) | prior | {"horizon": 6})
    assert answer["total"]["value"] == approx(table.returned[:, 36:].sum(), rel=0.05)
    assert "prior_contradicted" in warned(answer)


def test_a_fair_prior_gives_intervals_that_hold(api):
    held = []
    for seed in range(60):
        truth = 800 * np.exp(np.random.default_rng(seed + 99).normal(0, np.log(2) / 1.645))
        table = simulate_fleet(seed, [2000] * 9, weibull_life(1, 1e9 / 730 / truth))
        held.append(
            holds(api.post(PATH, table.request(3) | rate(800) | {"horizon": 6})["total"], table.returned[:, 3:].sum())
        )
    assert np.mean(held) >= 0.85


@pytest.mark.parametrize("change", [{"prior": {}}, rate(5, 0.5), rate(5) | {"method": "distribution"}])
def test_a_bad_prior_is_refused(api, change):
    api.refuse(PATH, PLAN | change, "invalid_request")
