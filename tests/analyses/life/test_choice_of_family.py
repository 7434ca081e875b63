import numpy as np
from pytest import approx
from scipy import stats

from tests.support import failures, running, warned

PATH = "/fit-distribution"
NORMAL = {"distributions": ["normal"]}


def ideal(life, count):
    return life.ppf((np.arange(count) + 0.5) / count).tolist()


def watched_from(entry, life):
    return [{"time": age, "failed": True, "entry": entry} for age in ideal(life, 600) if age > entry]


def test_rivals_widen_every_bound_but_the_parameters_and_move_no_value(api):
    ages = ideal(stats.weibull_min(2, scale=100), 1000)[:20]
    body = {"observations": failures(*ages) + running(ages[-1], 980), "ages": [60], "time_unit": "hour"}
    chosen = api.post(PATH, body)
    named = api.post(PATH, body | {"distributions": [chosen["candidates"][0]["distribution"]]})
    assert (chosen["model"], chosen["parameters"]) == (named["model"], named["parameters"])

    def bounded(fit):
        return fit["b_lives"][0]["age"], fit["mean_life"], fit["curve"][0]["failed_share"], fit["curve"][0]["hazard"]

    for wide, narrow in zip(bounded(chosen), bounded(named), strict=True):
        assert wide["value"] == narrow["value"]
        assert wide["lower"] <= narrow["lower"]
        assert (wide["upper"] or np.inf) >= narrow["upper"]
        assert wide != narrow


def test_a_normal_that_hides_lives_below_zero_is_set_aside(api):
    """Past age 20 the lives are exactly those of a normal with 31% below 0, so it has the best likelihood."""
    fit = api.post(PATH, {"observations": watched_from(20, stats.norm(40, 80))})
    last = fit["candidates"][-1]
    assert (last["distribution"], last["weight"]) == ("normal", 0)
    assert last["log_likelihood"] > fit["log_likelihood"]
    assert sum(each["weight"] for each in fit["candidates"]) == approx(1)
    assert fit["b_lives"][0]["age"]["lower"] > 1
    assert "negative_lives" in warned(fit)


def test_a_normal_that_is_named_is_kept_with_a_warning(api):
    fit = api.post(PATH, {"observations": watched_from(20, stats.norm(40, 80))} | NORMAL)
    assert fit["b_lives"][0]["age"]["value"] == 0
    assert "negative_lives" in warned(fit)


def test_a_normal_well_above_zero_still_wins(api):
    fit = api.post(PATH, {"observations": watched_from(70, stats.norm(100, 15))})
    assert fit["candidates"][0]["distribution"] == "normal"
    assert fit["b_lives"][0]["age"]["value"] == approx(stats.norm.ppf(0.1, 100, 15), rel=0.01)
    assert "negative_lives" not in warned(fit)


def test_a_small_share_below_zero_is_named_when_a_b_life_lies_in_it(api):
    """About 0.6% of these lives are below 0."""
    body = {"observations": watched_from(10, stats.norm(100, 40))} | NORMAL
    assert "negative_lives" not in warned(api.post(PATH, body))
    assert "negative_lives" in warned(api.post(PATH, body | {"b_lives": [0.1]}))
