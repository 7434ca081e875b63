import numpy as np
from pytest import approx
from scipy import integrate

from tests.support import warned

PATH = "/yield-prediction"


def test_returns_are_the_integral_of_equation_1(api):
    constants = {"maturity": [9, 4], "decay_years": 0.6, "floor": 0.2, "lower_ratio": 0.5}
    years = api.post(
        PATH, {"base_rate_fit": 500, "production": [1000, 3000, 2000], "years": 4, "constants": constants}
    )["years"]

    def lag(k):
        return integrate.dblquad(
            lambda age, entry: np.exp(-age / 0.6) + 0.2, 0, 1, lambda u: max(k - u, 0), lambda u: k + 1 - u
        )[0]

    want = 500e-9 * 8760 * (9000 * lag(2) + 12000 * lag(1) + 8000 * lag(0))
    assert (years[2]["upper"]["returns"], years[2]["lower"]["returns"]) == approx((want, want / 2))
    assert (years[2]["in_service"], years[2]["upper"]["mtbf_hours"]) == approx((6000, 5000 * 8760 / want))
    assert len(years) == 4


def test_actual_returns_raise_an_alert_and_give_the_base_rate(api):
    body = {"base_rate_fit": 300, "production": [10_000] * 3}
    upper = [year["upper"]["returns"] for year in api.post(PATH, body)["years"]]
    actual = [round(upper[0] + 5), None, round(2 * upper[2])]
    answer = api.post(PATH, body | {"actual_returns": actual})
    assert [year["alert"] for year in answer["years"]] == [False, False, True]
    assert answer["years"][2]["upper"]["predicted_to_reported"] == approx(0.5, rel=1e-3)
    assert answer["fitted_base_rate_fit"]["value"] == approx(300 * (actual[0] + actual[2]) / (upper[0] + upper[2]))


def test_constants_are_fitted_to_earlier_products(api):
    """Their base rates are 100 · index + 20, and their five-year levels 2 · index."""
    products = [
        {
            "board_test_percent": 10 * x,
            "system_test_percent": x,
            "base_rate_fit": 200 * x + 20,
            "five_year_percent": 4 * x,
        }
        for x in (0.1, 0.3, 0.4, 0.9)
    ]
    body = {"board_test_percent": 0.5, "system_test_percent": 0.1, "production": [1000]}
    assert "base_rate_fit" in api.refuse(PATH, body, "insufficient_data")
    answer = api.post(PATH, body | {"earlier_products": products})
    assert (answer["base_rate_fit"], answer["five_year_percent"]) == approx((35, 0.3))
    assert api.post(PATH, body | {"constants": answer["constants"]})["years"] == answer["years"]
    assert warned(api.post(PATH, body | {"earlier_products": products[:1]})) == {"weak_calibration"}


def test_pass_yields_are_suspected(api):
    body = {"board_test_percent": 98, "system_test_percent": 99, "production": [1000]}
    assert "pass_yield_suspected" in warned(api.post(PATH, body))


def test_fitted_constants_are_an_upper_level(api):
    """Thirty products lie between a third of C = 400 · index + 50 and all of it."""
    rng, plan = np.random.default_rng(3), {"production": [20_000] * 3}
    unit = np.array([year["upper"]["returns"] for year in api.post(PATH, plan | {"base_rate_fit": 1})["years"]])
    products = [
        plan
        | {"board_test_percent": 0, "system_test_percent": index}
        | {"actual_returns": rng.poisson(unit * (400 * index + 50) * rng.uniform(1 / 3, 1)).tolist()}
        for index in rng.uniform(0.3, 2, 30).tolist()
    ]
    answer = api.post(PATH, plan | {"board_test_percent": 0, "system_test_percent": 1, "earlier_products": products})
    assert answer["base_rate_fit"] == approx(450, rel=0.12)
    assert not warned(answer)
    for product in products:
        assert not any(year["alert"] for year in api.post(PATH, product | {"constants": answer["constants"]})["years"])


def test_products_that_scatter_beyond_the_two_levels_are_remarked_on(api):
    products = [
        {"board_test_percent": 0, "system_test_percent": index, "base_rate_fit": rate}
        for index, rate in [(1, 100), (1, 110), (2, 200), (2, 3000), (3, 300), (3, 310)]
    ]
    answer = api.post(PATH, products[3] | {"base_rate_fit": None, "production": [1], "earlier_products": products})
    assert answer["base_rate_fit"] == approx(3000)
    assert "above 5 of the 6" in answer["warnings"][0]["message"]
