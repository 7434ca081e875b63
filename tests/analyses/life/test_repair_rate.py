from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from examples.repairs import simulate_repairs
from examples.synthetic import simulate_fleet, weibull_life
from tests.support import assert_ordered, holds, warned

PATH = "/repair-rate"
SMALL = {
    "repairs": [{"serial": s, "time": t, "cost": c} for s, t, c in [("a", 2, 10), ("a", 6, 30), ("b", 4, 20)]],
    "ends": [{"serial": s, "time": t} for s, t in [("a", 10), ("b", 4), ("c", 8)]],
}


def column(answer, name):
    return [row[name] and row[name]["value"] for row in answer["curve"]]


def test_by_hand(api):
    """Three units are at risk at ages 2 and 4, where one ends on the day of its repair, and two at 6."""
    answer = api.post(PATH, SMALL | {"ages": [1, 4, 10, 11]})
    assert column(answer, "mean_repairs") == approx([0, 2 / 3, 7 / 6, None])
    assert column(answer, "mean_cost") == approx([0, 10, 25, None])
    assert [row["at_risk"] for row in answer["curve"]] == [3, 3, 1, 0]
    assert answer["curve"][0]["mean_repairs"]["upper"] == approx(-np.log(0.05) / 3)
    assert {"ages_past_data", "few_units", "few_failures"} <= set(warned(answer))
    assert_ordered(answer)


def test_the_variance_is_lawless_and_nadeaus_double_sum(api):
    body = simulate_repairs(3, 40, 1.3, 400)
    body["repairs"] = [row | {"time": row["time"] // 20 * 20, "count": 1 + row["cost"] % 2} for row in body["repairs"]]
    ages, ends = np.arange(0, 900, 20), np.array([row["time"] for row in body["ends"]])
    paid = np.zeros((40, 61))
    for row in body["repairs"]:
        paid[int(row["serial"][4:]), int(row["time"] // 20)] += row["count"] * row["cost"]
    paid, watched = paid[:, : len(ages)], ends[:, None] >= ages
    mean = paid.sum(0) / watched.sum(0)
    errors = np.sqrt(((watched * (paid - mean) / watched.sum(0)).cumsum(1) ** 2).sum(0))
    for row in api.post(PATH, body | {"ages": [200, 600, 880]})["curve"]:
        got, at = row["mean_cost"], int(row["age"] // 20)
        assert got["value"] == approx(mean.cumsum()[at])
        assert got["value"] * np.log(got["upper"] / got["value"]) == approx(stats.t.ppf(0.95, 39) * errors[at])


def test_one_unit_has_crows_closed_form(api):
    times = np.array([30, 55, 70, 82, 91, 97])
    body = {"repairs": [{"serial": "a", "time": int(t)} for t in times], "ends": [{"serial": "a", "time": 100}]}
    answer, shape = api.post(PATH, body), 6 / np.log(100 / times).sum()
    assert answer["power_law"]["shape"]["value"] == approx(shape)
    assert answer["power_law"]["shape"]["upper"] == approx(shape * np.exp(1.64485 / 6**0.5), rel=1e-4)
    assert answer["power_law"]["scale"]["value"] == approx(100 / 6 ** (1 / shape))
    assert not answer["robust"]


@pytest.mark.parametrize(("shape", "trend"), [(0.6, "falling"), (1.6, "rising")])
def test_the_trend_has_a_direction(api, shape, trend):
    assert api.post(PATH, simulate_repairs(1, 100, shape, 400))["trend"] == trend


@pytest.mark.parametrize(
    ("change", "code", "location"),
    [
        ({"repairs": [{"serial": "b", "time": 5}]}, "impossible_data", "repairs[0].time"),
        ({"repairs": [{"serial": "z", "time": 5}]}, "impossible_data", "repairs[0].serial"),
        ({"ends": SMALL["ends"] + SMALL["ends"][:1]}, "impossible_data", "ends[3].serial"),
        ({"ends": []}, "insufficient_data", "ends"),
        ({"repairs": [], "ends": []}, "insufficient_data", "repairs"),
        ({"repairs": [], "ends": [{"serial": "a", "time": 0}]}, "insufficient_data", "ends"),
        ({"warranty": 12}, "invalid_request", "warranty"),
    ],
)
def test_refusals(api, change, code, location):
    api.refuse(PATH, SMALL | change, code, location)


def test_no_repairs_leave_an_upper_bound(api):
    answer = api.post(PATH, SMALL | {"repairs": [], "ages": [4]})
    assert answer["curve"][0]["mean_repairs"] == approx({"value": 0, "lower": 0, "upper": -np.log(0.05) / 3})
    assert answer["power_law"] is answer["trend_p_value"] is None
    assert {"no_returns", "no_power_law"} <= set(warned(answer))


def test_a_missing_cost_is_the_mean_of_the_rest(api):
    answer = api.post(PATH, SMALL | {"repairs": [*SMALL["repairs"], {"serial": "c", "time": 0}], "ages": [10]})
    assert column(answer, "mean_cost") == approx([25 + 20 / 3])
    assert {"costs_missing", "repairs_at_age_zero", "all_units_repaired"} <= set(warned(answer))


@pytest.mark.parametrize(
    "options", [{}, {"warranty": 12}, {"records_from": 6}, {"install_delay": 1.5}, {"exclude_shipped": 3}]
)
def test_field_data_recovers_the_law(api, options):
    delay = options.get("install_delay", 0)
    table = simulate_fleet(1, [20_000] * 24, weibull_life(0.6, 30), repairable=True, install_delay=delay)
    labels = {"records_from": table.month(6), "exclude_shipped": [table.month(3)]}
    options = {name: labels.get(name, value) for name, value in options.items()}
    answer = api.post(PATH, table.request() | options | {"repairable": True, "ages": [10]})
    assert answer["power_law"]["shape"]["value"] == approx(0.6, rel=0.01)
    assert answer["power_law"]["scale"]["value"] == approx(30, rel=0.02)
    assert column(answer, "mean_repairs") == approx([(10 / 30) ** 0.6], rel=0.01)
    assert "serials_missing" in warned(answer)
    assert not answer["robust"]


def dated(body, label=str):
    """The same histories as shipments and returns, up to the end of 2025."""
    shipped = {row["serial"]: date(2025, 12, 31) - timedelta(row["time"]) for row in body["ends"]}
    returns = [
        {"serial": row["serial"], "shipped": label(start), "period": label(start + timedelta(round(row["time"])))}
        for row in body["repairs"]
        for start in [shipped[row["serial"]]]
    ]
    shipments = [{"period": label(day), "units": 1} for day in shipped.values()]
    return {"shipments": shipments, "returns": returns, "repairable": True, "as_of": "2025-12"}


@pytest.mark.parametrize(("label", "within"), [(str, 0.005), (lambda day: f"{day:%Y-%m}", 0.03)])
def test_serials_give_field_data_the_robust_bounds_of_the_lists(api, label, within):
    body = simulate_repairs(2, 500, 1.4, 300, spread=1)
    want = api.post(PATH, body | {"ages": [730.5]})["curve"][0]["mean_repairs"]
    answer = api.post(PATH, dated(body, label) | {"ages": [24]})
    assert answer["curve"][0]["mean_repairs"] == approx(want, rel=within)
    assert (answer["robust"], answer["time_unit"]) == (True, "month")
    assert holds(answer["power_law"]["shape"], 1.4)


def test_field_data_that_gives_no_histories(api):
    body = dated(simulate_repairs(2, 30, 1.4, 300))
    api.refuse(PATH, body | {"repairable": False}, "invalid_request", "repairable")
    api.refuse(PATH, body | {"returns": [{"period": "2025-06"}]}, "insufficient_data", "returns")
    twice = [
        {"serial": "a", "period": "2025-06", "shipped": day} for day in sorted(r["period"] for r in body["shipments"])
    ]
    api.refuse(PATH, body | {"returns": [twice[0], twice[-1]]}, "impossible_data", "returns[1].shipped")
    assert "no_returns" in warned(api.post(PATH, body | {"returns": []}))


def test_the_thin_end_of_the_data_is_given_only_when_asked_for(api):
    body = simulate_repairs(1, 60, 1.5, 500)
    answer = api.post(PATH, body)
    assert min(row["at_risk"] for row in answer["curve"]) >= 10
    assert not warned(answer)
    assert "few_units" in warned(api.post(PATH, body | {"ages": [max(row["time"] for row in body["ends"])]}))
