import numpy as np
import pytest
from pytest import approx

from examples.synthetic import simulate_fleet, weibull_life

PATH = "/changepoint"
AXES = [("vintage", "shipped", "calendar"), ("calendar", "calendar", "shipped")]


def step(first, ratio):
    return np.where(np.arange(30) >= first, ratio, 1.0)


def warnings(answer):
    return {each["code"]: each["message"] for each in answer["warnings"]}


def steps(answer):
    return [(point["period"], point["ratio"]["value"]) for point in answer["change_points"]]


@pytest.mark.parametrize(("cause", "axis", "other"), AXES)
@pytest.mark.parametrize("ratio", [1.8, 0.5])
def test_a_step_shows_on_its_own_axis_and_the_other_points_to_it(api, cause, axis, other, ratio):
    table = simulate_fleet(1, [10_000] * 30, weibull_life(0.9, 600), **{cause: step(14, ratio)})
    right, wrong = (api.post(PATH, table.request() | {"axis": each}) for each in (axis, other))
    assert steps(right) == [(table.month(14), approx(ratio, rel=0.1))]
    assert not warnings(right).keys() & {"step_on_other_axis", "axes_confounded"}
    assert steps(wrong) == []
    assert table.month(14) in warnings(wrong)["step_on_other_axis"]
    assert f'axis "{axis}"' in warnings(wrong)["step_on_other_axis"]


@pytest.mark.parametrize("ratio", [1.5, 0.6])
def test_a_step_on_each_axis_keeps_its_own_size(api, ratio):
    table = simulate_fleet(1, [30_000] * 30, weibull_life(1, 600), vintage=step(10, 2), calendar=step(18, ratio))
    for axis, first, truth in [("shipped", 10, 2), ("calendar", 18, ratio)]:
        answer = api.post(PATH, table.request() | {"axis": axis})
        assert steps(answer) == [(table.month(first), approx(truth, rel=0.06))]
        assert "step_on_other_axis" in warnings(answer)


@pytest.mark.parametrize("axis", ["shipped", "calendar"])
def test_returns_in_the_month_of_shipping_cannot_tell_the_axes_apart(api, axis):
    months = [f"{2021 + i // 12}-{i % 12 + 1:02}" for i in range(30)]
    body = {
        "shipments": [{"period": month, "units": 10_000} for month in months],
        "returns": [{"shipped": m, "period": m, "count": 50 if m < "2022-03" else 100} for m in months],
    }
    answer = api.post(PATH, body | {"axis": axis})
    assert steps(answer) == [("2022-03", approx(2, rel=0.05))]
    assert "2022-03" in warnings(answer)["axes_confounded"]


def test_a_step_in_totals_may_be_a_bad_batch(api):
    table = simulate_fleet(1, [10_000] * 30, weibull_life(1, 600), calendar=step(14, 2))
    assert (
        "shipping period"
        in warnings(api.post(PATH, table.request(totals=True) | {"axis": "calendar"}))["axes_confounded"]
    )
