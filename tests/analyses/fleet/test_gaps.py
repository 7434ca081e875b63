"""Exports that cover different dates. The fleets are synthetic, so the missing periods are known."""

import numpy as np
import pytest

from benchmarks.catalogue_pooling import catalogue_request
from examples.synthetic import simulate_fleet, weibull_life
from tests.support import warned

CODES = {"records_began_late", "returns_missing", "shipments_missing"}
FLEET = simulate_fleet(1, [3000] * 24, weibull_life(1, 300))


def without(table, first, past):
    months = np.arange(len(table.units))
    return table.with_returns(table.returned * ((months < first) | (months >= past)))


def warning(answer, code):
    [found] = [each for each in answer["warnings"] if each["code"] == code]
    return found


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize(
    ("first", "past", "code", "remedy"),
    [
        (0, 12, "records_began_late", {"records_from": "2022-01"}),
        (22, 24, "returns_missing", {"as_of": "2022-10"}),
        (14, 15, "returns_missing", None),
    ],
)
def test_a_gap_is_named_and_its_remedy_closes_it(api, totals, first, past, code, remedy):
    request = without(FLEET, first, past).request(totals=totals)
    found = warning(api.post("/predict-returns", request), code)
    assert FLEET.month(first) in found["message"]
    assert (found["remedy"] and found["remedy"]["options"]) == remedy
    if remedy:
        mended = api.post("/predict-returns", request | remedy)
        whole = api.post("/predict-returns", FLEET.request(totals=totals) | {"as_of": mended["basis"]["as_of"]})
        assert not CODES & set(warned(mended))
        assert mended["total"]["value"] == pytest.approx(whole["total"]["value"], rel=0.15)


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize(
    ("units", "life"),
    [
        ([50_000] * 24, weibull_life(8, 25)),  # nothing wears out in the first months
        ([50_000] + [0] * 23, weibull_life(12, 22)),
        ([20_000] * 12 + [0] * 12, lambda age: 0.02 * np.minimum(age * 20, 1)),  # dead on arrival, and no longer sold
        ([30] * 24, weibull_life(1, 300)),
    ],
    ids=range(4),
)
def test_a_quiet_time_that_is_real_is_no_gap(api, units, life, totals):
    for seed in range(5):
        request = simulate_fleet(seed, units, life).request(totals=totals)
        assert not CODES & set(warned(api.post("/return-metrics", request)))
        assert not CODES & set(warned(api.post("/predict-returns", request)))


def catalogue(change=lambda table: table, units=(100,) * 24):
    tables = {f"P{i}": change(simulate_fleet(i, units, weibull_life(1, 300))) for i in range(6)}
    return catalogue_request(tables, "2022-12")


def test_products_too_small_to_show_a_gap_show_it_together(api):
    assert not CODES & set(warned(api.post("/predict-catalogue", catalogue())))
    answer = api.post("/predict-catalogue", catalogue(lambda table: without(table, 22, 24)))
    assert warning(answer, "returns_missing")["remedy"]["options"] == {"as_of": "2022-10"}


def test_sales_that_all_stop_at_once_are_named(api):
    answer = api.post("/predict-catalogue", catalogue(units=[100] * 22 + [0, 0]))
    assert warning(answer, "shipments_missing")["remedy"]["options"] == {"as_of": "2022-10"}
