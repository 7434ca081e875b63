"""/failure-modes, against scipy, hand derivations and simulations with known truth."""

import numpy as np
import pytest
from scipy import optimize, stats

from examples.modes import fleet_with_modes, lives_with_modes
from tests.support import EXPONENTIAL, WEIBULL, assert_ordered, failures, parameters, running, warned

PATH = "/failure-modes"
TWO = {"solder": (0.7, 60), "fan": (2.5, 20)}  # most units fail within two years, so the modes do compete
LIVES = lives_with_modes(0, 200, TWO, 18)
FLEET = fleet_with_modes(0, 20_000, 24, TWO)


def coded(code, *times):
    return [row | {"code": code} for row in failures(*times)]


def by_code(answer):
    return {mode["code"]: mode for mode in answer["modes"]}


def assert_recovers(answer, truth, within):
    assert set(by_code(answer)) == set(truth)
    for code, (shape, scale) in truth.items():
        assert parameters(by_code(answer)[code]) == pytest.approx({"shape": shape, "scale": scale}, rel=within)


def test_each_mode_is_scipys_censored_fit_and_survival_is_their_product(api):
    answer, lives = api.post(PATH, LIVES | WEIBULL | {"ages": [10]}), []
    rows = [row for row in LIVES["observations"] for _ in range(row.get("count", 1))]
    for code, mode in by_code(answer).items():
        others = [row.get("code") != code for row in rows]
        shape, _, scale = stats.weibull_min.fit(
            stats.CensoredData.right_censored([row["time"] for row in rows], others), floc=0
        )
        lives.append(stats.weibull_min(shape, scale=scale))
        assert parameters(mode) == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)
        assert mode["b_lives"][0]["age"]["value"] == pytest.approx(lives[-1].ppf(0.1), rel=1e-3)
        assert len(mode["plot_points"]) == mode["failures"] == others.count(False)
        assert mode["share"] == pytest.approx(mode["failures"] / answer["basis"]["returns"])
    b10 = optimize.brentq(lambda age: lives[0].sf(age) * lives[1].sf(age) - 0.9, 0, 99)
    assert answer["b_lives"][0]["age"]["value"] == pytest.approx(b10, rel=1e-3)
    assert answer["curve"][0]["failed_share"]["value"] == pytest.approx(1 - lives[0].sf(10) * lives[1].sf(10), rel=1e-3)
    assert_ordered(answer)


def test_a_fix_leaves_the_other_mode_and_shows_the_life_before(api):
    before, after = api.post(PATH, LIVES), api.post(PATH, LIVES | {"fixed_codes": ["solder"]})
    assert before["b_lives_before_fix"] is None
    assert (after["b_lives_before_fix"], after["curve_before_fix"]) == (before["b_lives"], before["curve"])
    for field in ("b_lives", "curve", "plot_points"):
        assert after[field] == by_code(before)["fan"][field]
    assert [mode["code"] for mode in after["model"]["modes"]] == ["fan"]
    assert by_code(after)["solder"]["fixed"]


def test_families_that_differ_vastly_at_young_ages_still_bound_the_life(api):
    body = lives_with_modes(4, 120, {"solder": (0.7, 150), "fan": (2.5, 30)}, 18) | {"b_lives": [20]}
    age = api.post(PATH, body)["b_lives"][0]["age"]
    assert age["value"] / 2 < age["lower"] < age["value"] < age["upper"] < 2 * age["value"]


RARE = {"observations": [row for i in range(20) for row in coded(f"c{i}", 50 + i)] + running(100, 2000)}


def test_rare_modes_count_and_their_sum_has_the_bounds_of_one_poisson_count(api):
    answer, time = api.post(PATH, RARE), 200_000 + sum(range(50, 70))
    assert "mode_too_few_failures" in warned(answer)
    assert all(mode["too_few_failures"] for mode in answer["modes"])

    def excess(count):
        return 2 * (count - 20 - 20 * np.log(count / 20)) - stats.chi2.ppf(0.9, 1)

    counts = {"value": 20, "lower": optimize.brentq(excess, 20, 99), "upper": optimize.brentq(excess, 1, 20)}
    want = {key: -np.log(0.9) * time / count for key, count in counts.items()}
    assert answer["b_lives"][0]["age"] == pytest.approx(want, rel=1e-3)


def test_many_rare_modes_forecast_as_their_failures_would_as_one(api):
    plan = {"planned_shipments": [{"period": "2026-01", "units": 10**6}], "horizon": 12}
    apart, as_one = (
        api.post("/predict-returns", plan | {"model": api.post(path, RARE | EXPONENTIAL)["model"]})["total"]
        for path in (PATH, "/fit-distribution")
    )
    assert apart["value"] == pytest.approx(as_one["value"], rel=1e-4)
    assert apart == pytest.approx(as_one, rel=0.15)


def test_failures_too_alike_for_a_shape_count_at_a_constant_rate(api):
    rows = coded("a", 10, 30, 50, 70) + coded("b", 90, 90, 90)
    mode = by_code(api.post(PATH, {"observations": rows} | WEIBULL))["b"]
    assert mode["too_few_failures"]
    assert parameters(mode)["mean"] == pytest.approx(430 / 3, rel=1e-4)


def test_failures_with_no_code_are_a_mode_that_can_be_fixed(api):
    body = {"observations": coded("a", 1, 5, 9) + failures(2, 6) + coded(" ", 7), "fixed_codes": [None]}
    answer = api.post(PATH, body)
    assert {code: mode["failures"] for code, mode in by_code(answer).items()} == {"a": 3, None: 3}
    assert "failures_without_code" in warned(answer)


def test_inspections_recover_the_modes(api):
    *failed, rest = lives_with_modes(1, 40_000, TWO, 18)["observations"]
    rows = [row | {"after": int(row["time"]), "time": int(row["time"]) + 1} for row in failed]
    assert_recovers(api.post(PATH, {"observations": [*rows, rest]} | WEIBULL), TWO, 0.05)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"warranty": 15},
        {"records_from": "2024-09"},
        {"returns": [row | {"shipped": None} for row in FLEET["returns"]]},
        {"returns": [row | {"shipped": None} if row["code"] == "fan" else row for row in FLEET["returns"]]},
    ],
    ids=["cohorts", "warranty", "late records", "totals", "one mode in totals"],
)
def test_field_data_recovers_the_modes(api, change):
    assert_recovers(api.post(PATH, FLEET | WEIBULL | change), TWO, 0.04)


def test_totals_of_a_fleet_that_nearly_all_fails_give_the_true_life_with_a_warning(api):
    modes = {f"m{i}": (0.6 + i / 2, 120 / (1 + 2 * i)) for i in range(5)}
    body = fleet_with_modes(0, 20_000, 36, modes)
    body["returns"] = [row | {"shipped": None} for row in body["returns"]]
    answer = api.post(PATH, body | WEIBULL | {"ages": [12]})
    level = sum((12 / scale) ** shape for shape, scale in modes.values())
    assert answer["curve"][0]["failed_share"]["value"] == pytest.approx(-np.expm1(-level), rel=0.01)
    assert "mode_losses_estimated" in warned(answer)


def test_an_excluded_code_is_no_mode_but_still_takes_its_units(api):
    assert_recovers(api.post(PATH, FLEET | WEIBULL | {"exclude_codes": ["solder"]}), {"fan": TWO["fan"]}, 0.02)


def test_repaired_units_stay_at_risk_of_every_mode(api):
    returns = [
        {"shipped": "2025-01", "period": f"2025-{month:02d}", "code": code, "count": count}
        for month in range(2, 12)
        for code, count in (("a", 50), ("b", 20))
    ]
    body = {"shipments": [{"period": "2025-01", "units": 100}], "returns": returns, "timing": "interval"}
    answer = api.post(PATH, body | EXPONENTIAL | {"repairable": True})
    assert [parameters(mode)["mean"] for mode in answer["modes"]] == pytest.approx([2, 5], rel=1e-4)


def test_a_mode_whose_returns_do_not_count_is_named(api):
    late = {"shipped": "2024-01", "period": "2025-12", "code": "rust"}
    answer = api.post(PATH, FLEET | WEIBULL | {"returns": [*FLEET["returns"], late], "warranty": 12})
    assert "rust" not in by_code(answer)
    assert "mode_not_counted" in warned(answer)


def test_the_model_prices_a_fix(api):
    plan = {"planned_shipments": [{"period": "2026-01", "units": 10_000}], "horizon": 13, "timing": "interval"}
    for fixed in ([], ["solder"]):
        level = sum((12 / scale) ** shape for code, (shape, scale) in TWO.items() if code not in fixed)
        model = api.post(PATH, FLEET | WEIBULL | {"fixed_codes": fixed})["model"]
        total = api.post("/predict-returns", plan | {"model": model})["total"]
        assert total["value"] == pytest.approx(-10_000 * np.expm1(-level), rel=0.01)


@pytest.mark.parametrize(
    ("body", "code", "location", "words"),
    [
        (LIVES | {"fixed_codes": ["fun"]}, "invalid_request", "fixed_codes[0]", "'fan', 'solder'"),
        (LIVES | {"fixed_codes": ["fan", "solder"]}, "invalid_request", "fixed_codes", "every mode"),
        (FLEET | {"fixed_codes": ["fan"], "exclude_codes": ["fan"]}, "invalid_request", "fixed_codes[0]", "exclude"),
        (FLEET | {"warranty": 6, "returns_after_warranty": True}, "invalid_request", "returns_after_warranty", "Leave"),
        (FLEET | {"usage": {"limit": 9}}, "invalid_request", "usage", "meter"),
        ({"observations": running(5)}, "no_failures", "observations", "no failures"),
        (FLEET | {"returns": []}, "no_failures", "returns", "no failures"),
        ({"observations": [coded(str(i), 1)[0] for i in range(31)]}, "limit_exceeded", "observations", "30 modes"),
    ],
)
def test_a_request_that_cannot_be_answered_says_why(api, body, code, location, words):
    assert words in api.refuse(PATH, body, code, location)


def test_many_rare_modes_share_one_sentence_on_extrapolation(api):
    rows = [*coded("a", 9), *coded("b", 8, 9), *coded("c", 7, 8, 9), {"time": 10, "failed": False, "count": 500}]
    answer = api.post(PATH, {"observations": rows, "distributions": ["exponential"]})
    [message] = [each["message"] for each in answer["warnings"] if each["code"] == "extrapolation"]
    assert message.count("A B-life of") == 1
    assert all(repr(code) in message for code in "abc")
