"""/fit-factors with many levels, or levels with no failures, on simulated truth."""

import numpy as np
import pytest

from examples.lots import SHAPE, fleet_by_lot, lives_by_lot
from tests.support import WEIBULL, assert_ordered, failures, parameters, running, warned

PATH = "/fit-factors"


def coefficients(answer):
    rows = [each["coefficient"] for each in answer["effects"] if each["shrunk"]]
    return np.array([[row["value"], row["lower"], row["upper"]] for row in rows]).T


@pytest.mark.parametrize("simulate", [lives_by_lot, fleet_by_lot])
def test_hundreds_of_lots_are_found_within_their_bounds(api, simulate):
    rng = np.random.default_rng(0)
    truth = rng.normal(0, 0.4, 200)
    answer = api.post(PATH, simulate(rng, truth, 100, 18) | WEIBULL)
    value, lower, upper = coefficients(answer)
    assert np.mean((lower < truth) & (truth < upper)) == pytest.approx(0.9, abs=0.06)
    assert np.std(value - truth) < 0.8 * np.std(truth)
    assert answer["shrinkage"]["spread"]["value"] == pytest.approx(0.4, rel=0.25)
    assert answer["shrinkage"]["levels_without_failures"] > 0
    assert "levels_shrunk" in warned(answer)
    assert_ordered(answer)


def test_one_bad_lot_is_not_shrunk_away(api):
    truth = np.where(np.arange(150) == 7, -1.2, 0)
    value, _, upper = coefficients(api.post(PATH, lives_by_lot(np.random.default_rng(0), truth, 200, 10) | WEIBULL))
    assert value[7] == pytest.approx(-1.2, abs=0.3)
    assert np.flatnonzero(upper < 0).tolist() == [7]


def test_another_factor_is_fitted_beside_the_lots_and_a_serial_number_is_left_out(api):
    rng = np.random.default_rng(0)
    lots, volts = np.arange(1200) % 300, rng.choice([1.0, 2.0], 1200)
    lives = np.exp(rng.normal(0, 0.5, 300))[lots] * rng.weibull(SHAPE, 1200) / volts**2
    rows = [
        {"time": lives[i], "failed": True, "factors": {"lot": f"L{lots[i]}", "volts": volts[i], "serial": f"S{i}"}}
        for i in range(1200)
    ]
    relations = {"lot": "category", "volts": "power", "serial": "category"}
    answer = api.post(PATH, {"observations": rows, "relations": relations} | WEIBULL)
    assert answer["effects"][-1]["coefficient"]["value"] == pytest.approx(-2, abs=0.2)  # three standard errors
    assert parameters(answer)["shape"] == pytest.approx(SHAPE, rel=0.07)
    assert "factor_names_units" in warned(answer)


def test_a_level_with_no_failures_lasts_longer(api):
    rows = [row | {"factors": {"plant": "A"}} for row in failures(5, 10, 20, 30, 35, 45)]
    rows += [row | {"factors": {"plant": "B"}} for row in running(50, 20)]
    answer = api.post(PATH, {"observations": rows})
    value, _, _ = coefficients(answer)
    assert value[0] < 0 < value[1]
    assert_ordered(answer)


def test_the_limit_on_levels_is_stated(api):
    body = lives_by_lot(np.random.default_rng(0), np.zeros(1001), 5, 20)
    assert "limit of 1000" in api.refuse(PATH, body, "limit_exceeded", "relations.lot")


def test_failures_all_at_one_age_still_get_an_answer(api):
    rows = [{"time": 5, "failed": True, "count": 5000, "factors": {"x": "A"}}]
    rows += [{"time": 14.77, "failed": False, "count": 5000, "factors": {"x": "B"}}]
    rows += [{"time": 56.87, "failed": False, "factors": {"x": "C"}}]
    assert_ordered(api.post(PATH, {"observations": rows}))
