"""Life on a meter. Expected values come from scipy's integrals and from fleets simulated unit by unit."""

from collections import Counter

import numpy as np
import pytest
from scipy import integrate, stats

from examples.driven import Driven, month
from tests.support import WEIBULL, assert_ordered, parameters, typed_model, warned

RATE = {"rate_median": 1400, "rate_sigma": 0.5}
COVER = {"limit": 40_000, "unit": "km"}
TRUTH = typed_model("weibull", "km", shape=1.8, scale=200_000)
PHASES = [TRUTH["components"][0] | {"start": start} for start in (0, 5000)]
FLEET, TO_COME = Driven(units=2000).simulate(0)
LEARN, TOLD = (FLEET | WEIBULL | {"usage": COVER | rate} for rate in ({}, RATE))
UNREAD = [{"shipped": row["shipped"], "period": row["period"]} for row in FLEET["returns"]]


def claimed_by(age, life, limit=40_000, sigma=0.5):
    """Integrated over the reading, where the service integrates over the rate."""
    rate = stats.lognorm(sigma, scale=1400)
    return integrate.quad(lambda km: life.pdf(km) * rate.sf(km / age), 0, limit, epsabs=1e-12)[0]


@pytest.mark.parametrize(("shape", "scale", "sigma"), [(1.8, 200_000, 0.5), (0.7, 2e6, 1.0), (4, 30_000, 0.7)])
def test_a_saved_model_forecasts_what_the_integral_gives(api, shape, scale, sigma):
    body = {"planned_shipments": [{"period": "2024-01", "units": 10**6}], "timing": "interval", "warranty": 36}
    body |= {"horizon": 40, "usage": COVER | RATE | {"rate_sigma": sigma}}
    answer = api.post("/predict-returns", body | {"model": typed_model("weibull", "km", shape=shape, scale=scale)})
    for age in (6, 24, 39):
        want = 1e6 * claimed_by(min(age, 36), stats.weibull_min(shape, scale=scale), sigma=sigma)
        assert answer["forecast"][age]["cumulative"]["value"] == pytest.approx(want, rel=2e-3)


def test_days_give_what_months_give(api):
    body = {"planned_shipments": [{"period": "2024-01-01", "units": 10**6}], "resolution": "day", "horizon": 721}
    usage = COVER | RATE | {"rate_median": 1400 / 30}
    answer = api.post("/predict-returns", body | {"timing": "interval", "usage": usage, "model": TRUTH})
    assert answer["total"]["value"] == pytest.approx(1e6 * claimed_by(24, stats.weibull_min(1.8, scale=2e5)), rel=1e-3)


def test_survivors_are_lighter_users(api):
    """Nine units in ten have gone, and the forecast is of the tenth."""
    life = stats.weibull_min(2, scale=8000)
    body = {"shipments": [{"period": "2021-01", "units": 1000}], "timing": "interval", "horizon": 3, "usage": RATE}
    body["returns"] = [{"shipped": "2021-01", "period": "2022-01", "count": 900}]
    answer = api.post("/predict-returns", body | {"model": typed_model("weibull", "km", shape=2, scale=8000)})
    then, later = (claimed_by(age, life, 60_000) for age in (12, 15))
    assert answer["total"]["value"] == pytest.approx(100 * (later - then) / (1 - then), rel=1e-3)


def test_the_log_likelihood_is_that_of_each_unit(api):
    body = Driven(months=8, units=3000, warranty=5, limit=8000, read_share=0.6).simulate(3)[0]
    answer = api.post("/fit-distribution", body | WEIBULL | {"usage": RATE | {"limit": 8000}})
    life = stats.weibull_min(parameters(answer)["shape"], scale=parameters(answer)["scale"])
    rate, entries = stats.lognorm(0.5, scale=1400), (np.arange(400) + 0.5) / 400

    def reached(km, lag):
        """By the end of a lag, over the moment of entry."""
        return rate.sf(np.divide.outer(km, np.clip(lag + entries, 1e-9, 5))).mean(-1)

    km = (np.arange(2000) + 0.5) * 4.0
    by_end = {lag: 4 * life.pdf(km) @ reached(km, lag) for lag in range(-1, 8)}
    want, left = 0.0, Counter(dict.fromkeys(range(8), 3000))
    for row in body["returns"]:
        shipped, back = (int(row[key][-2:]) - 1 for key in ("shipped", "period"))
        left[shipped] -= 1
        lag, read = back - shipped, row.get("usage")
        want += np.log(
            life.pdf(read) * (reached(read, lag) - reached(read, lag - 1)) if read else by_end[lag] - by_end[lag - 1]
        )
    want += sum(units * np.log1p(-by_end[7 - shipped]) for shipped, units in left.items())
    assert answer["log_likelihood"] == pytest.approx(want, abs=0.02)


def test_the_rate_is_the_fleets_and_not_the_returns(api):
    body = Driven(months=12, units=60_000, rate_sigma=0.7).simulate(0)[0]
    answer = api.post("/fit-distribution", body | WEIBULL | {"usage": COVER})
    ages = [int(row["period"][-2:]) - int(row["shipped"][-2:]) for row in body["returns"]]
    assert np.median([row["usage"] / age for row, age in zip(body["returns"], ages, strict=True) if age]) > 2500
    assert answer["usage"]["rate_median"]["value"] == pytest.approx(1400, rel=0.06)
    assert answer["usage"]["rate_sigma"]["value"] == pytest.approx(0.7, rel=0.04)
    assert (answer["model"]["time_unit"], answer["usage"]["learnt"]) == ("km", ["rate_median", "rate_sigma"])
    for point in answer["curve"][-8:]:
        assert point["observed"] == pytest.approx(stats.weibull_min.cdf(point["age"], 1.8, scale=2e5), rel=0.15)
    assert answer["average_rate_fit"] is None
    assert_ordered(answer)


def test_a_learnt_rate_widens_the_bounds(api):
    learnt, told = (api.post("/fit-distribution", body)["b_lives"][0]["age"] for body in (LEARN, TOLD))
    assert learnt["upper"] / learnt["lower"] > told["upper"] / told["lower"]


@pytest.mark.parametrize(
    "change",
    [
        {"usage": COVER | {"rate_median": 1400}},
        {"usage": COVER | {"rate_sigma": 0.5}},
        {"returns": UNREAD},
        {"returns": [{"period": row["period"]} for row in UNREAD]},
        {"fit_window": {"start": "2022-01"}},
        {"model": TRUTH, "usage": COVER},
        {"model": {"time_unit": "km", "phases": PHASES, "sharpness": 0.01}, "usage": COVER},
        {"distributions": None, "usage": COVER},
        {"defective_share": True, "usage": COVER},
    ],
)
def test_the_reserve_is_near_the_truth(api, change):
    answer = api.post("/predict-returns", TOLD | change)
    assert answer["reserve"]["claims"]["value"] == pytest.approx(TO_COME, rel=0.25)
    assert answer["basis"]["method"] == ("model" if "model" in change else "distribution")
    assert answer["usage"]["rate_median"]["value"] == pytest.approx(1400, rel=0.08)
    assert_ordered(answer)


def test_units_that_are_all_used_alike(api):
    body = Driven(units=2000, rate_sigma=0).simulate(0)[0] | WEIBULL
    for usage in (COVER, COVER | {"rate_sigma": 0}, COVER | RATE | {"rate_sigma": 0}):
        answer = api.post("/fit-distribution", body | {"usage": usage})
        assert answer["usage"]["rate_sigma"]["value"] < 0.05
        assert parameters(answer)["shape"] == pytest.approx(1.8, rel=0.1)


def test_a_fitted_model_forecasts_as_the_fit_does(api):
    fitted = api.post("/predict-returns", TOLD)
    saved = api.post("/predict-returns", FLEET | {"usage": TOLD["usage"], "model": fitted["model"]})
    assert saved["total"] == pytest.approx(fitted["total"], rel=0.03)
    assert "Give usage" in api.refuse("/predict-returns", FLEET | {"model": fitted["model"]}, "invalid_model")


def test_hours_on_a_meter_are_not_hours_of_the_calendar(api):
    usage = RATE | {"unit": "hour", "limit": 40_000}
    answer = api.post("/fit-distribution", TOLD | {"usage": usage})
    assert (answer["model"]["time_unit"], answer["curve"][0]["hazard_fit"]) == ("hour of use", None)
    api.refuse("/predict-returns", FLEET | {"model": answer["model"]}, "invalid_model", "model.time_unit")
    api.post("/predict-returns", FLEET | {"model": answer["model"], "usage": usage})


def with_return(reading, **more):
    return LEARN | {"returns": [*FLEET["returns"], {"shipped": month(0), "period": month(20), "usage": reading} | more]}


@pytest.mark.parametrize("reading", [0, 3])
def test_a_return_with_an_impossible_reading_counts_as_unread(api, reading):
    answer = api.post("/fit-distribution", with_return(reading))
    assert "readings_not_used" in warned(answer)
    assert parameters(answer) == pytest.approx(parameters(api.post("/fit-distribution", with_return(None))), rel=1e-4)


def test_a_return_past_the_limit_is_no_claim(api):
    options = {"cost_per_return": 100, "reserve_since": "2022-06", "spares": {"turnaround": 2}}
    plain, late = (api.post("/predict-returns", body | options) for body in (LEARN, with_return(41_000, cost=9000)))
    assert warned(late) - warned(plain) == {"returns_past_limit"}
    assert (late["reserve"], late["spares"]) == (plain["reserve"], plain["spares"])
    assert late["reserve"]["roll_forward"]["paid"] == 100 * sum(row["period"] > "2022-06" for row in UNREAD)


def test_a_given_rate_is_checked_against_the_readings(api):
    assert "usage_contradicted" not in warned(api.post("/fit-distribution", TOLD))
    wrong = TOLD | {"usage": COVER | RATE | {"rate_median": 870}}
    assert "usage_contradicted" in warned(api.post("/fit-distribution", wrong))


def test_no_returns_yet(api):
    answer = api.post("/predict-returns", TOLD | {"returns": []})
    assert "no_returns" in warned(answer)
    assert answer["total"]["value"] == 0
    assert 1 <= answer["total"]["upper"] <= 4


@pytest.mark.parametrize(
    ("change", "code", "location"),
    [
        ({"returns": UNREAD}, "insufficient_data", "usage.rate_median"),
        ({"returns": [row | {"usage": 9999} for row in UNREAD]}, "insufficient_data", "usage.rate_median"),
        ({"usage": RATE | {"rate_median": 14}}, "impossible_data", "usage"),
        ({"repairable": True}, "invalid_request", "repairable"),
        ({"replaced": True}, "invalid_request", "replaced"),
        ({"returns_after_warranty": True}, "invalid_request", "returns_after_warranty"),
        ({"timing": "exact"}, "invalid_request", "timing"),
        ({"estimator": "least_squares"}, "invalid_request", "estimator"),
        ({"prior": {"failure_rate_fit": {"value": 100}}}, "invalid_request", "prior"),
        ({"model": TRUTH | {"time_unit": "mile"}}, "invalid_model", "model.time_unit"),
        ({"model": TRUTH | {"time_unit": "month"}, "usage": RATE}, "invalid_model", "model.time_unit"),
    ],
)
def test_what_cannot_go_with_usage(api, change, code, location):
    api.refuse("/predict-returns", LEARN | change, code, location)


@pytest.mark.parametrize("path", ["/screen-data", "/changepoint", "/cohort-analysis", "/return-metrics"])
def test_other_analyses_say_that_they_ignore_it(api, path):
    warnings = api.post(path, FLEET | {"usage": COVER})["warnings"]
    assert any(each["code"] == "option_ignored" and "usage" in each["message"] for each in warnings)


def test_a_backtest_uses_only_the_readings_known_then(api):
    answer = api.post("/backtest", LEARN | {"horizon": 6, "origins": ["2022-03"]})
    known = [row for row in FLEET["returns"] if row["period"] <= "2022-03"]
    then = api.post("/predict-returns", LEARN | {"returns": known, "as_of": "2022-03", "horizon": 6})
    assert answer["origins"][0]["forecast"] == pytest.approx(then["total"])
    assert answer["basis"]["method"] == "distribution"


def test_a_product_of_a_catalogue_has_its_own_usage(api):
    tables = {"a": FLEET, "b": FLEET, "c": FLEET | {"returns": UNREAD}}
    body = {
        table: [row | {"product": name} for name, own in tables.items() for row in own[table]]
        for table in ("shipments", "returns")
    }
    body |= {"warranty": 36, "cost_per_return": 10, "products": [{"product": name, "usage": COVER} for name in "ac"]}
    answer = api.post("/predict-catalogue", body)
    metered, plain = answer["products"]
    alone = api.post("/predict-returns", FLEET | {"usage": COVER})
    assert metered["reserve"]["claims"]["value"] == pytest.approx(alone["reserve"]["claims"]["value"])
    assert metered["reserve"]["claims"] == pytest.approx(alone["reserve"]["claims"], rel=0.05)
    assert (metered["usage"], metered["pooled_weight"], plain["usage"]) == (alone["usage"], 0, None)
    assert [(each["product"], each["location"]) for each in answer["left_out"]] == [("c", "usage.rate_median")]


def test_readings_without_usage_are_named(api):
    returns = [{"shipped": "2025-01", "period": "2025-03", "usage": 900}]
    answer = api.post("/predict-returns", {"shipments": [{"period": "2025-01", "units": 500}], "returns": returns})
    assert "readings_not_used" in [each["code"] for each in answer["warnings"]]
