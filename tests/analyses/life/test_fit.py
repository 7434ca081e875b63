import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from tests.support import EXPONENTIAL, FAMILIES, WEIBULL, assert_ordered, failures, parameters, running, warned

PATH = "/fit-distribution"


def test_exponential_by_hand(api):
    """Three failures in 100 hours. The bounds solve 3·(ln r + 1/r − 1) = χ²/2, with r the mean ÷ its estimate."""
    fit = api.post(PATH, {"observations": failures(10, 20, 30) + running(40), "time_unit": "hour"} | EXPONENTIAL)

    def drop(ratio):
        return 3 * (np.log(ratio) + 1 / ratio - 1) - stats.chi2.ppf(0.9, 1) / 2

    lower, upper = (100 / 3 * optimize.brentq(drop, *ends) for ends in [(0.01, 1), (1, 100)])
    assert fit["mean_life"] == approx({"value": 100 / 3, "lower": lower, "upper": upper}, rel=1e-3)
    assert fit["log_likelihood"] == approx(3 * np.log(0.03) - 3)
    assert fit["average_rate_fit"]["value"] == approx(3e7)
    assert "few_failures" in warned(fit)


def test_left_truncation_counts_only_watched_time(api):
    rows = [{"time": 10, "failed": True, "entry": 6}, {"time": 20, "failed": False, "entry": 5}]
    assert parameters(api.post(PATH, {"observations": rows} | EXPONENTIAL))["mean"] == approx(19)


def test_kaplan_meier_by_hand(api):
    fit = api.post(PATH, {"observations": failures(1, 3) + running(2) + running(4), "ages": [1, 2, 3, 9]})
    assert [point["observed"] for point in fit["curve"]] == approx([1 / 4, 1 / 4, 1 - 3 / 4 / 2, None])


def test_turnbull_by_hand(api):
    """With masses p on (0, 1] and 1 − p on (1, 2], the likelihood is p·(1 − p)³·1."""
    spans = [(0, 1, 1), (1, 2, 3), (0, 2, 4)]
    rows = [{"after": after, "time": time, "count": count, "failed": True} for after, time, count in spans]
    rows += running(2, 8)
    fit = api.post(PATH, {"observations": rows, "ages": [1, 2]} | EXPONENTIAL)
    assert [point["observed"] for point in fit["curve"]] == approx([1 / 8, 1 / 2], rel=1e-4)


def test_rank_regression_by_hand(api):
    """Johnson's ranks of failures first, third and fifth among five are 1, 2.25 and 4.125."""
    rows = failures(5100, 15000, 40000) + running(9500) + running(22000)
    shares = (np.array([1, 2.25, 4.125]) - 0.3) / 5.4
    slope, intercept = np.polyfit(np.log(-np.log1p(-shares)), np.log([5100, 15000, 40000]), 1)
    fit = api.post(PATH, {"observations": rows, "estimator": "rank_regression"} | WEIBULL)
    assert parameters(fit) == approx({"shape": 1 / slope, "scale": np.exp(intercept)}, rel=1e-5)


@pytest.mark.parametrize(
    ("family", "peer", "name"),
    [("weibull", stats.weibull_min, "shape"), ("gamma", stats.gamma, "shape"), ("loglogistic", stats.fisk, "shape"),
     ("lognormal", stats.lognorm, "sigma")],
)  # fmt: skip
def test_censored_fits_equal_scipy(api, family, peer, name):
    body = simulate_lives(3, 1500, 1.7, 10)
    ages, failed = (np.array([row[key] for row in body["observations"]]) for key in ("time", "failed"))
    shape, _, _ = peer.fit(stats.CensoredData.right_censored(ages, ~failed), floc=0)
    assert parameters(api.post(PATH, body | {"distributions": [family]}))[name] == approx(shape, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_spelling_changes_nothing(api, seed):
    rows = [
        row | {"time": np.ceil(row["time"])} for row in simulate_lives(seed, 60, 0.6 + seed / 2, 30)["observations"]
    ]
    fit = api.post(PATH, {"observations": rows})
    assert_ordered(fit)
    assert sorted(each["distribution"] for each in fit["candidates"]) == sorted(FAMILIES)
    assert api.post(PATH, {"observations": rows[::-1]}) == fit
    counted = api.post(PATH, {"observations": [row | {"count": 3} for row in rows]})
    assert api.post(PATH, {"observations": rows * 3}) == counted
    scaled = api.post(PATH, {"observations": [row | {"time": row["time"] * 730} for row in rows]})
    assert scaled["b_lives"][0]["age"] == approx({k: v * 730 for k, v in fit["b_lives"][0]["age"].items()}, rel=1e-3)


@pytest.mark.parametrize("shape", [0.6, 2.2])
def test_a_nevada_table_gives_the_true_life(api, shape):
    fleet = simulate_fleet(1, [10**7] * 12, weibull_life(shape, 60))
    fit = api.post(PATH, fleet.request())
    assert parameters(fit) == approx({"shape": shape, "scale": 60}, rel=0.01)
    assert "poor_fit" not in warned(fit)


def test_a_bathtub_is_a_poor_fit(api):
    fleet = simulate_fleet(1, [20000] * 36, lambda age: (age / 5000) ** 0.4 + (age / 50) ** 5)
    assert "poor_fit" in warned(api.post(PATH, fleet.request()))


def test_a_b_life_far_past_the_data_is_flagged(api):
    assert "extrapolation" in warned(api.post(PATH, {"observations": failures(1, 4, 5) + running(6, 5000)}))


def test_no_failures_names_the_bound_that_exists(api):
    message = api.refuse(PATH, {"observations": running(100, 23)}, "no_failures")
    assert f"{2300 / np.log(10):.4g}" in message


def test_equal_failures_have_no_weibull(api):
    api.refuse(PATH, {"observations": failures(7, 7, 7)} | WEIBULL, "no_maximum")
    assert "candidate_failed" in warned(api.post(PATH, {"observations": failures(7, 7, 7)}))


@pytest.mark.parametrize(
    ("row", "field"),
    [({"time": 0, "failed": True}, "time"), ({"time": 2, "failed": True, "after": 3}, "after"),
     ({"time": 2, "failed": False, "after": 1}, "after"), ({"time": 2, "failed": True, "entry": 3}, "entry")],
)  # fmt: skip
def test_impossible_observations_are_named(api, row, field):
    api.refuse(PATH, {"observations": [*failures(5), row]}, "impossible_data", f"observations[1].{field}")


def test_an_estimate_that_the_likelihood_rejects_is_flagged(api):
    body = {"observations": failures(120) + running(2000, 15), "estimator": "rank_regression"}
    assert "estimators_disagree" in warned(api.post(PATH, body))
