"""/backtest-catalogue, on a synthetic catalogue."""

import numpy as np
import pytest

from benchmarks.catalogue_pooling import Kind, catalogue_request, simulate_catalogue
from tests.support import holds, warned

PATH, ORIGIN = "/backtest-catalogue", "2021-12"
TABLES = simulate_catalogue(1, 4, Kind(), seen=12, later=3)
BODY = catalogue_request(TABLES, "2022-03") | {"horizon": 3, "origins": [ORIGIN]}
ACTUAL = {name: table.returned[:, 12:].sum() for name, table in TABLES.items()}


@pytest.fixture(scope="module")
def answer(api):
    return api.post(PATH, BODY)


def assert_scores(found, forecasts):
    misses = sum(abs(each["value"] - ACTUAL[name]) for name, each in forecasts.items())
    assert found["error"] == pytest.approx(misses / sum(ACTUAL[name] for name in forecasts), abs=1e-5)
    assert found["coverage"] == np.mean([holds(each, ACTUAL[name]) for name, each in forecasts.items()])


def test_it_scores_the_forecast_that_the_origin_gave(api, answer):
    then = api.post("/predict-catalogue", catalogue_request(TABLES, ORIGIN) | {"horizon": 3})
    [origin] = answer["origins"]
    assert (origin["as_of"], origin["actual"], origin["forecasts"]) == (ORIGIN, sum(ACTUAL.values()), 4)
    assert origin["forecast"] == pytest.approx(then["total"])
    assert origin["held"] == holds(then["total"], origin["actual"])
    forecasts = {each["product"]: each["total"] for each in then["products"]}
    assert_scores(answer, forecasts)
    for each in answer["products"]:
        assert_scores(each, {each["product"]: forecasts[each["product"]]})


def test_alone_is_predict_returns(api, answer):
    bodies = {name: table.request(12) | {"horizon": 3} for name, table in TABLES.items()}
    assert_scores(answer["alone"], {name: api.post("/predict-returns", body)["total"] for name, body in bodies.items()})


def test_it_sees_no_later_returns(api, answer):
    returns = [row | {"count": 5 * row["count"]} if row["period"] > ORIGIN else row for row in BODY["returns"]]
    [origin] = api.post(PATH, BODY | {"returns": returns})["origins"]
    assert origin["forecast"] == answer["origins"][0]["forecast"]
    assert (origin["actual"], origin["held"]) == (5 * sum(ACTUAL.values()), False)


def test_a_product_launched_after_the_origin_is_in_the_total_but_not_the_comparison(api, answer):
    late = {"product": "late", "period": "2022-01"}
    rows = {
        "shipments": [*BODY["shipments"], late | {"units": 9000}],
        "returns": [*BODY["returns"], late | {"count": 7}],
    }
    [origin] = api.post(PATH, BODY | rows)["origins"]
    assert (origin["actual"], origin["forecasts"]) == (sum(ACTUAL.values()) + 7, 4)
    assert origin["forecast"]["value"] > answer["origins"][0]["forecast"]["value"]


def test_a_bad_product_is_left_out(api, answer):
    found = api.post(PATH, BODY | {"returns": [*BODY["returns"], {"product": "bad", "period": "2022-01"}]})
    assert [each["product"] for each in found["left_out"]] == ["bad"]
    assert "products_left_out" in warned(found)
    assert found["origins"] == answer["origins"]


def test_default_origins_have_a_full_horizon_after_them(api):
    dates = [each["as_of"] for each in api.post(PATH, BODY | {"origins": None})["origins"]]
    assert 1 < len(dates) <= 6
    assert (dates, dates[-1]) == (sorted(set(dates)), ORIGIN)


def test_a_catalogue_that_affords_one_origin_tries_the_latest(api, environment):
    environment(max_products=len(TABLES))
    assert [each["as_of"] for each in api.post(PATH, BODY | {"origins": None})["origins"]] == [ORIGIN]


def test_two_cores_give_the_answer_of_one(api, answer, environment, monkeypatch):
    environment(jobs=2)
    monkeypatch.setattr("service.analyses.catalogue.backtest.LARGE_CATALOGUE", 1)
    assert api.post(PATH, BODY) == answer


def test_too_many_products_times_origins_are_refused(api, environment):
    environment(max_products=1500, max_seconds=1000)
    rows = [{"product": f"P{i}", "period": "2021-01", "units": 1} for i in range(201)]
    body = BODY | {"shipments": rows, "returns": [], "origins": [f"2021-{month:02d}" for month in range(3, 13)]}
    assert "FIELDCAST_MAX_PRODUCTS" in api.refuse(PATH, body, "limit_exceeded", "origins")
