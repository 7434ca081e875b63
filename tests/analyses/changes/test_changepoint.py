import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

from examples.scenarios import two_phases
from examples.synthetic import life_from_hazard, simulate_fleet, weibull_life
from tests.support import EXPONENTIAL, WEIBULL, failures, holds, parameters, running, typed_model

PATH = "/changepoint"


def bathtub(age):
    return two_phases(5.5, 0.4)(age) + 3e-4 * np.maximum(age - 25, 0)


def test_a_bathtub_has_three_named_phases_and_forecasts(api):
    table = simulate_fleet(1, [150_000] * 46, bathtub)
    answer = api.post(PATH, table.request(40) | {"max_change_points": 3})
    assert [point["age"]["value"] for point in answer["change_points"]] == approx([5.5, 25], abs=0.5)
    assert [phase["name"] for phase in answer["phases"]] == ["early_failures", "useful_life", "wear_out"]
    total = api.post("/predict-returns", table.request(40) | {"model": answer["model"], "horizon": 6})["total"]
    assert total["value"] == approx(table.returned[:, 40:].sum(), rel=0.04)
    bare = api.post(
        "/predict-returns", table.request(40) | {"model": answer["model"] | {"covariance": None}, "horizon": 6}
    )
    assert total["upper"] - total["lower"] > 1.1 * (bare["total"]["upper"] - bare["total"]["lower"])


def test_sharpness_follows_the_data_unless_given(api):
    body = simulate_fleet(
        1, [500_000] * 36, life_from_hazard(lambda age: 1e-4 * (1 + 4 * expit(0.8 * (age - 15))))
    ).request()
    body |= {"max_change_points": 1}
    assert api.post(PATH, body)["model"]["sharpness"] == approx(0.8, rel=0.5)
    assert api.post(PATH, body | {"sharpness": 3})["model"]["sharpness"] == 3


@pytest.mark.parametrize("grouped", [False, True])
def test_a_change_in_life_data(api, grouped):
    levels = np.random.default_rng(1).exponential(size=1500)
    times = np.where(levels < 0.3, levels * 1000, 300 + (levels - 0.3) * 250)
    rows = failures(*times[times < 700])
    if grouped:
        rows = [row | {"after": row["time"] // 25 * 25, "time": row["time"] // 25 * 25 + 25} for row in rows]
    answer = api.post(PATH, {"observations": rows + running(700, int((times >= 700).sum()))})
    [point] = answer["change_points"]
    assert point["age"]["value"] == approx(300, abs=10)
    assert [phase["parameters"]["mean"] for phase in answer["phases"]] == approx([1000, 250], rel=0.12)


def test_windows_of_life_data_by_hand(api):
    """An exponential's mean is the time watched within the window ÷ its failures."""
    answer = api.post(PATH, {"observations": failures(1, 3, 6) + running(10, 2)} | EXPONENTIAL)
    means = {(row["start"], row["end"]): row["parameters"]["mean"] for row in answer["forward"] + answer["backward"]}
    assert means == approx({(0, 1): 5, (0, 3): 13 / 2, (0, 10): 30 / 3, (1, 10): 25 / 2, (3, 10): 17})
    assert answer["change_points"] == []


@pytest.mark.parametrize("estimator", ["maximum_likelihood", "rank_regression"])
def test_windows_of_field_data_allow_for_truncation(api, estimator):
    body = (
        simulate_fleet(1, [10**6] * 20, weibull_life(1.8, 60)).request()
        | WEIBULL
        | {"estimator": estimator, "timing": "spread"}
    )
    answer = api.post(PATH, body)
    assert answer["forward"][-1]["parameters"] == approx(parameters(api.post("/fit-distribution", body)), rel=1e-3)
    assert answer["backward"][7]["parameters"] == approx({"shape": 1.8, "scale": 60}, rel=0.04)
    assert answer["backward"][7]["trend"] == "rising"


@pytest.mark.parametrize(
    ("axis", "factor", "totals"),
    [("shipped", "vintage", False), ("calendar", "calendar", False), ("calendar", "calendar", True)],
)
def test_a_bad_spell_is_two_steps(api, axis, factor, totals):
    spell = np.where((np.arange(40) >= 20) & (np.arange(40) < 24), 2.0, 1)
    body = simulate_fleet(1, [20_000] * 40, weibull_life(0.8, 5000), **{factor: spell}).request(totals=totals)
    up, down = api.post(PATH, body | {"axis": axis})["change_points"]
    assert (up["period"], down["period"]) == ("2022-09", "2023-01")
    for point, truth in [(up, 2), (down, 0.5)]:
        assert holds(point["ratio"], truth)
        assert point["ratio"]["upper"] / point["ratio"]["lower"] < 1.3


def test_totals_show_only_the_calendar(api):
    body = simulate_fleet(1, [2000] * 12, weibull_life(1, 500)).request(totals=True)
    assert "calendar" in api.refuse(PATH, body, "insufficient_data", "axis")


def test_the_model_of_comert_et_al(api):
    """F(420 days) = 0.0020333 and F(1080 days) = 0.0042034, worked out from the paper's parameters."""
    early = typed_model("weibull", shape=0.715, scale=2.44e6)["components"][0] | {"start": 0}
    useful = typed_model("exponential", mean=303179.252)["components"][0] | {"start": 420}
    body = {
        "shipments": [{"period": "2020-01-01", "units": 10**6}],
        "resolution": "day",
        "timing": "interval",
        "horizon": 1080,
    }
    rows = api.post("/predict-returns", body | {"model": {"time_unit": "day", "phases": [early, useful]}})["forecast"]
    assert [rows[day - 1]["cumulative"]["value"] for day in (420, 1080)] == approx([2033.3, 4203.4], rel=1e-4)


@pytest.mark.parametrize("factor", [10, 50])
def test_one_very_bad_batch_is_not_taken_for_scatter(api, factor):
    table = simulate_fleet(1, [2000] * 24, weibull_life(1, 500), vintage=np.where(np.arange(24) == 5, factor, 1))
    points = api.post(PATH, table.request() | {"axis": "shipped"})["change_points"]
    assert [point["period"] for point in points] == ["2021-06", "2021-07"]


@pytest.mark.parametrize(("failing", "age"), [((0, 6), 6), ((12, 99), 12)])
def test_a_phase_with_no_failures(api, failing, age):
    table = simulate_fleet(1, [3000] + [0] * 24, lambda ages: 0.01 * (np.clip(ages, *failing) - failing[0]))
    [point] = api.post(PATH, table.request())["change_points"]
    assert point["age"]["value"] == approx(age, abs=0.7)
