import numpy as np
import pytest
from pytest import approx
from scipy import stats

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import assert_ordered, typed_model, warned

PATH = "/predict-returns"
HALVING = typed_model("exponential", mean=1 / np.log(2))
BATCH = {"shipments": [{"period": "2025-01", "units": 1000}], "timing": "interval", "model": HALVING, "horizon": 3}


def values(answer):
    return [row["returns"]["value"] for row in answer["forecast"]]


def test_survivors_halve_each_month(api):
    answer = api.post(PATH, BATCH | {"returns": [{"shipped": "2025-01", "period": "2025-02", "count": 200}]})
    assert values(answer) == approx([400, 200, 100])
    assert [answer["total"][key] for key in ("lower", "upper")] == approx(stats.binom.interval(0.9, 800, 7 / 8), abs=2)
    assert answer["history"][1] == approx({"period": "2025-02", "actual": 200, "fitted": 500, "index": 0.4})


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ({"warranty": 2}, [500, 250, 0]),
        ({"service_life": 1}, [500, 0, 0]),
        ({"install_delay": 1}, [0, 500, 250]),
        ({"repairable": True}, [1000 * np.log(2)] * 3),
        ({"planned_shipments": [{"period": "2025-02", "units": 80}]}, [500, 290, 145]),
        (
            {"as_of": "2025-01", "removals": [{"shipped": "2025-01", "period": "2025-03", "count": 100}]},
            [500, 225, 87.5],
        ),
        ({"model": typed_model("exponential", "hour", mean=730 / np.log(2))}, [500, 250, 125]),
    ],
)
def test_options_by_hand(api, option, expected):
    assert values(api.post(PATH, BATCH | option)) == approx(expected)


def test_units_that_never_fail_stay_out(api):
    model = HALVING | {"components": [HALVING["components"][0] | {"share": 0.2}]}
    assert values(api.post(PATH, BATCH | {"model": model})) == approx([100, 50, 25])


@pytest.mark.parametrize("seed", range(4))
def test_a_saved_model_gives_the_same_forecast(api, seed):
    body = simulate_fleet(seed, [800] * 14, weibull_life(0.7 + seed / 2, 90)).request()
    direct = api.post(PATH, body | {"method": "distribution"})
    saved = api.post(PATH, body | {"model": api.post("/fit-distribution", body)["model"]})
    family = [direct["model"]["components"][0]["distribution"]]
    assert saved["total"] == approx(api.post(PATH, body | {"method": "distribution", "distributions": family})["total"])
    assert saved["total"]["value"] == approx(direct["total"]["value"])
    assert sum(values(direct)) == approx(direct["total"]["value"])
    assert sum(row["returns"]["value"] for row in direct["cohorts"]) == approx(direct["total"]["value"])
    assert_ordered(direct)


def test_dated_rows_equal_their_nevada_table(api):
    body = simulate_fleet(5, [300] * 8, weibull_life(1, 60)).request() | {"method": "distribution"}
    dated = [
        {"shipped": row["shipped"] + "-03", "period": row["period"] + "-27"}
        for row in reversed(body["returns"])
        for _ in range(row["count"])
    ]
    assert api.post(PATH, body | {"returns": dated}) == api.post(PATH, body)


def test_no_returns_still_bound_the_future(api):
    body = {"shipments": [{"period": "2025-01", "units": 5000}], "as_of": "2025-06", "method": "distribution"}
    answer = api.post(PATH, body)
    assert "no_returns" in warned(answer)
    assert answer["total"]["lower"] == 0 < answer["total"]["upper"] < 20


@pytest.mark.parametrize(
    ("model", "location"),
    [
        (typed_model("weibull", shape=1), "model.components[0].parameters"),
        (typed_model("exponential", mean=-1), "model.components[0].parameters.mean"),
        (typed_model("exponential", "cycle", mean=1), "model.time_unit"),
        (HALVING | {"covariance": [[-1]]}, "model.covariance"),
        (HALVING | {"components": HALVING["components"] * 2}, "model.components"),
        ({}, "model"),
    ],
)
def test_a_bad_model_is_named(api, model, location):
    api.refuse(PATH, BATCH | {"model": model}, "invalid_model", location)


def test_a_model_that_does_not_suit_is_flagged(api):
    returns = [{"shipped": "2025-01", "period": "2025-02", "count": 20}]
    assert "model_contradicted" in warned(api.post(PATH, BATCH | {"returns": returns}))
    assert "negative_lives" in warned(api.post(PATH, BATCH | {"model": typed_model("normal", mu=10, sigma=10)}))
