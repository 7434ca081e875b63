import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import EXPONENTIAL, WEIBULL, assert_ordered, failures, holds, parameters, running, warned

PATH = "/fit-distribution"
RAMP = [5000, 20000, 60000, 90000, 40000, 70000, 10000] + [0] * 29


@pytest.mark.parametrize("estimator", ["maximum_likelihood", "least_squares", "cumulative_least_squares"])
def test_totals_alone_give_the_life(api, estimator):
    body = simulate_fleet(1, RAMP, weibull_life(1.6, 90)).request(totals=True)
    fit = api.post(PATH, body | WEIBULL | {"estimator": estimator})
    assert parameters(fit) == approx({"shape": 1.6, "scale": 90}, rel=0.03)


@pytest.mark.parametrize("gather", [np.asarray, np.cumsum])
def test_least_squares_equal_scipy(api, gather):
    table = simulate_fleet(2, [400, 900, 300, 0, 0, 0], weibull_life(1, 25))
    counts = np.r_[0, table.returned.sum(0)[1:]]

    def squares(mean):
        calculated = np.convolve(table.units, np.r_[0, -np.diff(np.exp(-np.arange(6) / mean))])[:6]
        return (gather(calculated - counts) ** 2).sum()

    best = optimize.minimize_scalar(squares, bounds=(5, 100))
    body = table.with_returns(counts[None]).request(totals=True) | EXPONENTIAL | {"timing": "interval"}
    fit = api.post(PATH, body | {"estimator": "cumulative_least_squares" if gather is np.cumsum else "least_squares"})
    assert (parameters(fit)["mean"], fit["candidates"][0]["sum_of_squares"]) == approx((best.x, best.fun), rel=1e-4)


def test_the_trend_index_shows_what_lies_outside_the_window(api):
    table = simulate_fleet(1, RAMP, weibull_life(1, 900), calendar=np.where(np.arange(36) < 24, 1, 2))
    fit = api.post(PATH, table.request(totals=True) | WEIBULL | {"fit_window": {"end": "2022-12"}})
    assert np.mean([row["index"] for row in fit["history"][24:]]) == approx(2, rel=0.06)
    assert "overdispersed" in warned(api.post(PATH, table.request(totals=True) | EXPONENTIAL))


@pytest.mark.parametrize("totals", [False, True])
def test_a_weak_subpopulation_in_field_data(api, totals):
    def life(age):
        return -np.log(0.04 * np.exp(-((age / 4) ** 1.2)) + 0.96 * np.exp(-((age / 70) ** 3)))

    fit = api.post(PATH, simulate_fleet(1, RAMP, life).request(totals=totals) | WEIBULL | {"subpopulations": 2})
    weak, strong = fit["model"]["components"]
    assert (weak["share"], weak["parameters"]["scale"], strong["parameters"]["shape"]) == approx((0.04, 4, 3), rel=0.07)
    assert "component_not_identified" not in warned(fit)


def test_three_subpopulations_and_a_share_that_never_fails(api):
    random = np.random.default_rng(1)
    times = np.r_[10 * random.weibull(2, 600), 200 * random.weibull(3, 900), 2000 * random.weibull(5, 1200)]
    rows = failures(*times) + running(9000, 300)
    fit = api.post(PATH, {"observations": rows, "subpopulations": 3, "defective_share": True} | WEIBULL)
    assert [each["share"] for each in fit["model"]["components"]] == approx([0.2, 0.3, 0.4], abs=0.01)
    shares = [each for each in fit["parameters"] if each["name"] == "share"]
    assert all(holds(*pair) for pair in zip(shares, [0.2, 0.3, 0.4], strict=True))
    assert shares[0]["upper"] - shares[0]["lower"] == approx(2 * 1.645 * np.sqrt(0.2 * 0.8 / 3000), rel=0.1)
    assert_ordered(fit)


@pytest.mark.parametrize("option", [{"subpopulations": 2}, {"subpopulations": 3}, {"defective_share": True}])
def test_parts_that_are_not_there_are_flagged(api, option):
    body = simulate_fleet(1, [2000] * 20, weibull_life(1.3, 200)).request()
    assert "component_not_identified" in warned(api.post(PATH, body | WEIBULL | option))


def test_thin_totals_cannot_choose_a_family(api):
    body = simulate_fleet(1, [2000] * 20, weibull_life(1.5, 200)).request(totals=True)
    assert "candidates_indistinguishable" in warned(api.post(PATH, body))


@pytest.mark.parametrize("option", [{"estimator": "least_squares"}, {"fit_window": {"end": "2025"}}])
def test_field_options_are_refused_for_life_data(api, option):
    api.refuse(PATH, {"observations": failures(1, 2, 3)} | option, "invalid_request", next(iter(option)))
