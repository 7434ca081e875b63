"""/fit-factors."""

import numpy as np
import pytest
from scipy import optimize, stats

from examples.stress import ENERGY, simulate_oven_test
from examples.synthetic import simulate_fleet, weibull_life
from schemas.factors import FactorsRequest
from tests.support import EXPONENTIAL, WEIBULL, assert_ordered, failures, parameters, running, warned

PATH = "/fit-factors"
REACH = stats.chi2.ppf(0.9, 1) / 2


def under(rows, **factors):
    return [row | {"factors": factors} for row in rows]


def field(**suppliers):
    body = {"shipments": [], "returns": []}
    for seed, (name, scale) in enumerate(suppliers.items()):
        own = simulate_fleet(seed, [20_000] * 12, weibull_life(1.2, scale)).request()
        for kind, rows in body.items():
            rows += under(own[kind], supplier=name)
    return body


def test_two_constant_rates_by_hand(api):
    rows = under(failures(10, 20, 30) + running(70, 2), plant="A") + under(failures(5, 10, 15, 20), plant="B")
    answer = api.post(PATH, {"observations": rows} | EXPONENTIAL)
    (effect,) = answer["effects"]

    def profile(ratio):
        return 7 * np.log(7 / (200 + 50 / ratio)) - 4 * np.log(ratio) - 7

    best = (50 / 4) / (200 / 3)
    ends = [optimize.brentq(lambda r: profile(best) - profile(r) - REACH, best, far) for far in (1e-3, 10)]
    assert list(effect["life_ratio"].values()) == pytest.approx([best, *ends], rel=1e-3)
    assert effect["p_value"] == pytest.approx(stats.chi2.sf(2 * (profile(best) - profile(1)), 1), rel=1e-3)
    assert effect["summary"].startswith("plant B's units last 0.18")
    assert answer["at"] == {"plant": "A"}
    assert {"relations_assumed", "conditions_assumed", "few_failures"} <= warned(answer)


@pytest.mark.parametrize(
    ("family", "law"), [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("lognormal", stats.lognorm)]
)
def test_counts_intervals_and_entries_against_scipy(api, family, law):
    rng = np.random.default_rng(0)
    volts, count, kind = rng.uniform(1, 3, 60), rng.integers(1, 3, 60), np.arange(60) % 4
    time = 100 * rng.weibull(2, 60) / volts
    after, entry = time * rng.choice([0, 0.5], 60), time / 3 * (kind == 3)
    rows = [
        {"time": time[i], "failed": bool(kind[i]), "count": int(count[i]), "entry": entry[i]}
        | {"after": after[i] if kind[i] == 2 else None, "factors": {"volts": volts[i]}}
        for i in range(60)
    ]

    def loss(shape, scales):
        own = np.exp(shape), 0, scales
        between = np.log(law.cdf(time, *own) - law.cdf(after, *own) + 1e-300)
        terms = np.select([kind == 0, kind == 2], [law.logsf(time, *own), between], law.logpdf(time, *own))
        return -count @ (terms - law.logsf(entry, *own))

    options = {"relations": {"volts": "power"}, "at": {"volts": 0.5}, "distributions": [family]}
    answer = api.post(PATH, {"observations": rows} | options)
    best = optimize.minimize(lambda p: loss(p[0], np.exp(p[1]) * volts ** p[2]), [0.3, 4.5, -1])
    assert answer["log_likelihood"] == pytest.approx(-best.fun, abs=1e-4)
    assert answer["effects"][0]["coefficient"]["value"] == pytest.approx(best.x[2], abs=1e-3)
    for side in ("lower", "upper"):
        b10 = answer["b_lives"][0]["age"][side]
        held = optimize.minimize(
            lambda p, b10=b10: loss(p[0], b10 / law.ppf(0.1, np.exp(p[0])) * (volts / 0.5) ** p[1]), best.x[[0, 2]]
        )
        assert held.fun - best.fun == pytest.approx(REACH, abs=0.01)
    assert "extrapolation" in warned(answer)


@pytest.mark.parametrize("continuous", [False, True])
def test_a_large_test_finds_the_truth(api, continuous):
    answer = api.post(PATH, simulate_oven_test(0, 6000, continuous=continuous))
    assert answer["effects"][0]["coefficient"]["value"] == pytest.approx(ENERGY, rel=0.05)
    assert answer["effects"][1]["life_ratio"]["value"] == pytest.approx(0.6, rel=0.05)
    assert sum(group["units"] for group in answer["groups"]) == 6000
    for group in answer["groups"]:
        point, line = group["plot_points"][25], np.log([list(each.values()) for each in group["line"]])
        assert np.interp(np.log(point["age"]), *line.T) == pytest.approx(np.log(point["failed_share"]), abs=0.3)
    assert "shapes_differ" not in warned(answer)
    assert_ordered(answer)


def test_bounds_hold_their_place_among_thousands_of_survivors(api):
    body = simulate_oven_test(0, 4000, continuous=True, hours=100) | WEIBULL | {"relations": {"celsius": "linear"}}
    effect = api.post(PATH, body | {"at": {}})["effects"][0]["coefficient"]
    time, failed, x = np.array([(r["time"], r["failed"], r["factors"]["celsius"]) for r in body["observations"]]).T

    def height(slope):
        """The scale has a closed form, given the shape."""
        logs, r = np.log(time) - slope * (x - 105), failed.sum()
        return -optimize.minimize_scalar(
            lambda k: r * np.log(np.exp(k * logs).sum() / k) - k * logs @ failed, bounds=(0.3, 9)
        ).fun

    drops = [height(effect["value"]) - height(effect[side]) for side in ("lower", "upper")]
    assert drops == pytest.approx([REACH, REACH], abs=0.02)


def test_the_documented_request_runs(api):
    assert_ordered(api.post(PATH, FactorsRequest.model_json_schema()["examples"][0]))


@pytest.mark.parametrize("rules", [{}, {"repairable": True}, {"warranty": 8, "returns_after_warranty": True}])
def test_field_data_gives_a_model_that_forecasts(api, rules):
    answer = api.post(PATH, field(A=300, B=150, C=300) | WEIBULL | rules | {"at": {"supplier": "B"}})
    assert [each["life_ratio"]["value"] for each in answer["effects"]] == pytest.approx([0.5, 1], rel=0.08)
    assert parameters(answer)["scale"] == pytest.approx(150, rel=0.1)
    plan = {"planned_shipments": [{"period": "2030-01", "units": 100_000}], "horizon": 6, "model": answer["model"]}
    expected = -100_000 * np.expm1(-((5.5 / 150) ** 1.2))
    assert api.post("/predict-returns", plan)["total"]["value"] == pytest.approx(expected, rel=0.08)


def test_field_rows_are_named_where_their_factors_are_wrong(api):
    body = field(A=300, B=150)
    where = f"returns[{len(body['returns']) - 1}]"
    body["returns"][-1]["factors"] = {"supplier": "Z"}
    assert "supplier Z" in api.refuse(PATH, body, "impossible_data", where)
    del body["returns"][-1]["factors"]
    assert "'supplier'" in api.refuse(PATH, body, "invalid_request", f"{where}.factors")


def test_shapes_that_differ_are_remarked(api):
    rng = np.random.default_rng(0)
    rows = under(failures(*rng.weibull(0.7, 50)), plant="A") + under(failures(*rng.weibull(3, 50)), plant="B")
    assert "shapes_differ" in warned(api.post(PATH, {"observations": rows} | WEIBULL))


SOME, MORE = failures(10, 20, 35), failures(4, 9, 13)
VARIED = under(SOME, x=1) + under(MORE, x=2)


@pytest.mark.parametrize(
    ("rows", "options", "code", "words"),
    [
        (SOME, {}, "insufficient_data", "No row has factors"),
        (under(SOME, x=1), {}, "insufficient_data", "Every unit has x 1"),
        (under(SOME, x=1, y="A") + under(MORE, x=2, y="B"), {}, "insufficient_data", "move together"),
        (under(SOME, x="A", y="C") + under(running(50, 9), x="B", y="D"), {}, "limit_exceeded", "only one such"),
        (under(SOME, x=2) + under(running(50, 9), x=1), {}, "insufficient_data", "Every failure is at x 2"),
        (VARIED + under(SOME, x="hot"), {"relations": {"x": "linear"}}, "invalid_request", "'hot' is not a number"),
        (VARIED + under(SOME, x="nan"), {"relations": {"x": "linear"}}, "invalid_request", "not a number"),
        (VARIED + under(SOME, x=0), {"relations": {"x": "power"}}, "invalid_request", "no logarithm"),
        (VARIED, {"relations": {"x": "arrhenius"}, "at": {"x": -300}}, "invalid_request", "absolute zero"),
        (VARIED, {"at": {"x": 1e6}}, "invalid_request", "far from the data"),
        (VARIED, {"at": {"y": 1}}, "invalid_request", "not among the factors"),
        (VARIED, {"relations": {"x": "category"}, "at": {"x": 3}}, "invalid_request", "No unit has the level '3'"),
        (VARIED, {"distributions": ["normal"]}, "invalid_request", "lognormal"),
        (under(failures(5), x=1) + under(failures(9), x=2), WEIBULL, "no_maximum", "too few"),
        ([under(SOME, serial=f"S{i}")[0] for i in range(500)], {}, "limit_exceeded", "500 levels of 'serial'"),
        (under(SOME, **dict.fromkeys("abcdefghi", 1)), {}, "limit_exceeded", "9 factors"),
    ],
)
def test_what_cannot_be_fitted_is_said(api, rows, options, code, words):
    assert words in api.refuse(PATH, {"observations": rows} | options, code)
