from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import WEIBULL, assert_ordered, holds, parameters, typed_model, warned

PATH = "/predict-returns"
LIFE = weibull_life(0.8, 400)
UNITS = [200_000] * 24 + [0] * 6
FLEET = simulate_fleet(1, UNITS, LIFE)
LAGS = np.arange(30) - np.arange(30)[:, None]


def thinned(table, shares):
    return table.with_returns(np.random.default_rng(0).binomial(table.returned, shares))


def real_life(case):
    """A request as of month 24, and the table whose last six months it should forecast."""
    body = FLEET.request(24)
    if case == "totals":
        return FLEET.request(24, totals=True), FLEET
    if case == "mixed":
        named = thinned(FLEET, 0.4)
        rest = FLEET.with_returns(FLEET.returned - named.returned).request(24, totals=True)
        return body | {"returns": named.request(24)["returns"] + rest["returns"]}, FLEET
    if case == "install_delay":
        late = simulate_fleet(2, UNITS, LIFE, install_delay=2.5)
        return late.request(24) | {"install_delay": 2.5}, late
    if case == "reporting_delay":
        shares = np.r_[np.ones(22), 0.8, 0.3, np.ones(6)]
        return thinned(FLEET, shares).request(24) | {"reporting_delay": [0.3, 0.8, 1]}, FLEET
    if case == "records_from":
        return thinned(FLEET, np.arange(30) >= 12).request(24) | {"records_from": "2022-01"}, FLEET
    if case == "exclude_shipped":
        return thinned(FLEET, np.arange(30)[:, None] >= 12).request(24) | {"exclude_shipped": ["2021"]}, FLEET
    if case == "repairable":
        repaired = simulate_fleet(3, UNITS, weibull_life(0.8, 10), repairable=True)
        return repaired.request(24) | {"repairable": True}, repaired
    if case == "exclude_codes":
        real = thinned(FLEET, 0.7)
        sound = [
            row | {"code": "nff"} for row in FLEET.with_returns(FLEET.returned - real.returned).request(24)["returns"]
        ]
        return body | {"returns": real.request(24)["returns"] + sound, "exclude_codes": ["nff"]}, real
    left = 0.2 if case == "returns_after_warranty" else 0
    stepped = simulate_fleet(4, UNITS, lambda age: LIFE(np.minimum(age, 12)) * (1 - left) + left * LIFE(age))
    limit = "service_life" if case == "service_life" else "warranty"
    return stepped.request(24) | {limit: 12, "returns_after_warranty": bool(left)}, stepped


CASES = ["totals", "mixed", "install_delay", "reporting_delay", "records_from", "exclude_shipped", "repairable",
         "exclude_codes", "warranty", "returns_after_warranty", "service_life"]  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_what_real_data_has(api, case):
    body, truth = real_life(case)
    for method in ({}, WEIBULL | {"method": "distribution"}):
        answer = api.post(PATH, body | method | {"horizon": 6})
        assert answer["total"]["value"] == approx(truth.returned[:, 24:].sum(), rel=0.03)
        assert "last_period_incomplete" not in warned(answer)
    assert parameters(api.post("/fit-distribution", body | WEIBULL))["shape"] == approx(0.8, rel=0.02)


def test_effects_show_what_was_planted(api):
    vintage, calendar = np.where(np.arange(30) == 9, 3, 1), np.where(np.arange(30) == 20, 2, 1)
    table = simulate_fleet(1, [50_000] * 30, weibull_life(1, 1000), vintage=vintage, calendar=calendar)
    effects = api.post(PATH, table.request())["effects"]
    ratios = {name: np.array([row["ratio"]["value"] for row in effects[name]]) for name in ("vintage", "calendar")}
    assert ratios["vintage"][9] / ratios["vintage"][[8, 10]].mean() == approx(3, rel=0.1)
    assert ratios["calendar"][20] / ratios["calendar"][[19, 21]].mean() == approx(2, rel=0.1)
    usual = 1e9 / 730 / 1000 / ratios["vintage"][[8, 10]].mean() / ratios["calendar"][[19, 21]].mean()
    assert effects["age"][10]["rate_fit"]["value"] == approx(usual, rel=0.1)


def test_values_add_up_and_ignore_horizon_and_confidence(api):
    body = simulate_fleet(2, [900] * 20, LIFE).request(15)
    answer = api.post(PATH, body | {"cost_per_return": 40})
    values = [row["returns"]["value"] for row in answer["forecast"]]
    assert sum(values) == approx(answer["total"]["value"])
    assert sum(row["returns"]["value"] for row in answer["cohorts"]) == approx(answer["total"]["value"])
    assert answer["cost"]["upper"] == 40 * answer["total"]["upper"]
    assert answer["cost"]["trimmed_mean"] == approx(answer["cost"]["value"], rel=0.1)
    surer = api.post(PATH, body | {"horizon": 3, "confidence": 0.99})
    assert [row["returns"]["value"] for row in surer["forecast"]] == values[:3]
    assert surer["total"]["upper"] > answer["forecast"][2]["cumulative"]["upper"]


@pytest.mark.parametrize("totals", [False, True])
def test_a_whole_life_returns_no_more_than_the_survivors(api, totals):
    table = simulate_fleet(1, [500] * 10, weibull_life(2, 30))
    answer = api.post(PATH, table.request(totals=totals) | {"horizon": 1200})
    assert answer["total"]["upper"] == 5000 - table.returned.sum()
    assert answer["total"]["value"] == approx(answer["total"]["upper"], rel=0.1)
    assert_ordered(answer)


@pytest.mark.parametrize(
    ("resolution", "horizon", "days"),
    [("day", 91, 91), ("week", 13, 91), ("month", 3, 90), ("quarter", 1, 90), ("year", 1, 365)],
)
def test_every_resolution_finds_a_constant_rate(api, resolution, horizon, days):
    """Returns are booked on working days only. The last day, 2023-12-31, ends a period of every kind."""
    random, start = np.random.default_rng(1), date(2021, 1, 4)
    dates = [start + timedelta(day) for day in range(1092)]
    body = {
        "shipments": [{"period": str(day), "units": 1000} for day in dates[:360]],
        "returns": [
            {"period": str(day), "count": int(random.poisson(1000 * min(i, 360) * 2e-5 * 7 / 5))}
            for i, day in enumerate(dates)
            if day.weekday() < 5
        ],
        "as_of": "2023-12-31",
        "repairable": True,
    }
    total = api.post(PATH, body | {"resolution": resolution, "horizon": horizon})["total"]
    assert total["value"] == approx(360_000 * 2e-5 * days, rel=0.1)
    assert holds(total, 360_000 * 2e-5 * days)


def test_spares_are_the_poisson_quantile_of_a_known_rate(api):
    body = {"shipments": [{"period": "2025-01", "units": 1000}], "model": typed_model("exponential", mean=100)}
    answer = api.post(PATH, body | {"repairable": True, "horizon": 2, "spares": {"turnaround": 2.5}})
    assert [row["stock"] for row in answer["spares"]] == approx([stats.poisson.ppf(0.95, 25)] * 2, abs=1)


def test_more_quiet_time_lowers_the_upper_bound(api):
    body = {"shipments": [{"period": "2025-01", "units": 5000}], "horizon": 6}
    soon, later = (api.post(PATH, body | {"as_of": as_of}) for as_of in ("2025-03", "2027-01"))
    assert "no_returns" in warned(soon)
    assert soon["total"]["upper"] > later["total"]["upper"] >= 1


@pytest.mark.parametrize("method", ["adaptive", "distribution"])
def test_a_half_reported_last_period_is_flagged(api, method):
    body = thinned(simulate_fleet(1, [5000] * 18, LIFE), np.r_[np.ones(17), 0.4]).request()
    assert "last_period_incomplete" in warned(api.post(PATH, body | {"method": method}))


def test_fit_options_are_not_ignored_silently(api):
    assert "option_ignored" in warned(api.post(PATH, FLEET.request(6) | WEIBULL))


@pytest.mark.parametrize(
    "unnamed", [[(1, 6)], [(1, k) for k in range(1, 7)], [(v, k) for v in (2, 3) for k in range(7)]]
)
def test_shipping_periods_may_be_missing_from_particular_cohorts(api, unnamed):
    returns = [
        {
            "period": f"2024-0{k}",
            "count": 500 if k == v else 1000,
            "shipped": None if (v, k) in unnamed else f"2024-0{v}",
        }
        for v in (1, 2, 3)
        for k in range(v, 7)
    ]
    shipments = [{"period": f"2024-0{v}", "units": 100_000} for v in (1, 2, 3)]
    answer = api.post(PATH, {"shipments": shipments, "returns": returns, "horizon": 3})
    assert [row["returns"]["value"] for row in answer["cohorts"]] == approx([2950] * 3, rel=0.1)
    assert "shipping_periods_uneven" in warned(answer)


def test_mixed_returns_leave_the_right_number_of_survivors(api):
    table = simulate_fleet(1, [1000] * 6 + [0] * 30, weibull_life(3, 20))
    rows = [row | ({"shipped": None} if i % 3 else {}) for i, row in enumerate(table.request()["returns"])]
    answer = api.post(PATH, table.request() | {"returns": rows})
    assert sum(row["survivors"] for row in answer["cohorts"]) == approx(6000 - table.returned.sum())


def test_slips_and_far_reaches_are_flagged(api):
    body = simulate_fleet(1, [1000] + [0] * 5, weibull_life(1, 100)).request() | {"as_of": None, "horizon": 3}
    assert "quiet_periods" in warned(api.post(PATH, body | {"returns": [*body["returns"], {"period": "2042-06"}]}))
    assert "extrapolation" in warned(api.post(PATH, body | {"spares": {"turnaround": 24}}))
    assert api.post(PATH, body | {"warranty": 0.5})["total"]["upper"] == 0
