"""Swapped units, the repair pool and life data, against closed forms and simulations of single units."""

import numpy as np
import pytest
from pytest import approx

from examples.synthetic import Table, simulate_lives
from tests.support import WEIBULL, parameters, typed_model

PATH = "/predict-returns"
MOMENTS = (np.arange(1000) + 0.5) / 1000


def table_of(units, returned):
    return Table(np.array(units), returned, np.zeros_like(returned))


def by_period(answer):
    return [row["returns"]["value"] for row in answer["forecast"]]


@pytest.mark.parametrize("cover", [24, 10.5])
def test_replacements_follow_the_renewal_function(api, cover):
    """For a gamma life of shape 2, it is x/2 − (1 − exp(−2x))/4 at x scales."""
    x = np.minimum(np.arange(30)[:, None] + MOMENTS, cover) / 8
    due = np.diff(10**6 * (x / 2 + np.expm1(-2 * x) / 4).mean(1), prepend=0)
    body = table_of([10**6], np.round(due[None, :6]).astype(int)).request()
    model = typed_model("gamma", shape=2, scale=8)
    answer = api.post(PATH, body | {"model": model, "replaced": True, "warranty": cover, "horizon": 24})
    assert by_period(answer) == approx(due[6:], rel=0.015, abs=1)
    assert answer["reserve"]["claims"]["value"] == approx(due[6:].sum(), rel=0.005)


def swapped_fleet(shape, scale):
    """Twenty cohorts of 10,000 units, each swapped whenever it fails in its first 12 months."""
    random, returned = np.random.default_rng(1), np.zeros((20, 32), dtype=int)
    cohort = np.repeat(np.arange(20), 10_000)
    start, age = cohort + random.random(len(cohort)), np.zeros(len(cohort))
    while len(age):
        age = age + scale * random.weibull(shape, len(age))
        cohort, start, age = (each[age < 12] for each in (cohort, start, age))
        np.add.at(returned, (cohort, (start + age).astype(int)), 1)
    return table_of([10_000] * 20, returned)


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize("life", [(0.7, 40), (2, 12)])
@pytest.mark.parametrize("options", [{}, {"method": "distribution"} | WEIBULL])
def test_swapped_units_fail_too(api, options, life, totals):
    table = swapped_fleet(*life)
    answer = api.post(PATH, table.request(20, totals=totals) | options | {"replaced": True, "warranty": 12})
    assert answer["reserve"]["claims"]["value"] == approx(table.returned[:, 20:].sum(), rel=0.04)


def most_away(past, means, turnaround, random):
    """One run of the repair loop: the peak in each coming period, which is at its start or at a return."""
    counts = np.r_[past, random.poisson(means)]
    times = np.sort(np.repeat(np.arange(-len(past), len(means)), counts) + random.random(counts.sum()))
    moments = np.r_[np.arange(len(means)), times[times >= 0]]
    away = np.searchsorted(times, moments, "right") - np.searchsorted(times, moments - turnaround, "right")
    peaks = np.zeros(len(means))
    np.maximum.at(peaks, moments.astype(int), away)
    return peaks


@pytest.mark.parametrize("turnaround", [0.25, 1, 2.5])
@pytest.mark.parametrize("trend", ["rising", "falling"])
def test_the_pool_covers_the_repair_loop(api, trend, turnaround):
    """A unit fails at 1 in 100,000 a month for six months."""
    units = np.array([10**6 * 1.3**i for i in range(12)] if trend == "rising" else [3e6] * 4 + [0] * 8).astype(int)
    lags = np.arange(12) - np.arange(12)[:, None]
    means = 1e-5 * units[:, None] * np.interp(lags, [-1, 1, 5, 7], [0, 1, 1, 0])
    table, random = table_of(units, np.round(means).astype(int)), np.random.default_rng(0)
    options = {"model": typed_model("exponential", mean=1e5), "warranty": 6, "horizon": 4}
    answer = api.post(PATH, table.request(6) | options | {"spares": {"turnaround": turnaround}})
    runs = [most_away(table.returned.sum(0)[:6], means.sum(0)[6:10], turnaround, random) for _ in range(2000)]
    assert [row["pool"] for row in answer["spares"]] == approx(np.quantile(runs, 0.95, axis=0), rel=0.025, abs=1.5)


AGES, COUNTS = np.array([2.0, 9.5, 20.0]), np.array([5000, 3000, 2000])


def cumulative_hazard(months):
    return (np.maximum(months, 0) / 50) ** 1.5


def lives(unit="month", per_month=1):
    rows = [{"time": a * per_month, "failed": False, "count": int(n)} for a, n in zip(AGES, COUNTS, strict=True)]
    return {"observations": rows, "time_unit": unit, "model": typed_model("weibull", shape=1.5, scale=50)}


def failing_by(ends):
    return COUNTS @ -np.expm1(cumulative_hazard(AGES) - cumulative_hazard(np.maximum(ends, AGES)))


@pytest.mark.parametrize("unit", [("month", 1), ("hour", 730.5)])
def test_running_units_are_the_fleet(api, unit):
    answer = api.post(PATH, lives(*unit))
    assert np.cumsum(by_period(answer)) == approx([failing_by(AGES + k) for k in range(1, 13)], rel=0.002)
    assert answer["basis"]["as_of"] is None


@pytest.mark.parametrize("unit", [("month", 1), ("hour", 730.5)])
@pytest.mark.parametrize("cover", [12, 9.75, 24])
def test_life_data_has_a_reserve(api, cover, unit):
    answer = api.post(PATH, lives(*unit) | {"warranty": cover, "horizon": 3})
    assert answer["reserve"]["claims"]["value"] == approx(failing_by(cover), rel=0.002)
    assert answer["total"]["value"] == approx(failing_by(np.minimum(AGES + 3, cover)), rel=0.002)


def test_life_data_with_a_plan(api):
    plan = {"as_of": "2024-06", "planned_shipments": [{"period": "2024-09", "units": 20_000}], "warranty": 36}
    answer = api.post(PATH, lives() | plan)
    planned = 20_000 * -np.expm1(-cumulative_hazard(9 + MOMENTS)).mean()
    assert answer["forecast"][0]["period"] == "2024-07"
    assert answer["total"]["value"] == approx(failing_by(AGES + 12) + planned, rel=0.003)
    assert answer["reserve"]["claims"]["value"] == approx(failing_by(36), rel=0.002)


def test_a_model_fitted_in_hours_can_be_saved(api):
    body = simulate_lives(1, 2000, 2, 30_000) | {"time_unit": "hour"}
    answer = api.post(PATH, body | WEIBULL)
    ages = np.array([row["time"] for row in body["observations"] if not row["failed"]])
    shape, scale = (parameters(answer)[key] for key in ("shape", "scale"))
    assert (shape, scale) == approx((2, 30_000), rel=0.08)
    expected = -np.expm1((ages / scale) ** shape - ((ages + 8766) / scale) ** shape).sum()
    assert answer["total"]["value"] == approx(expected, rel=0.003)
    assert api.post(PATH, body | {"model": answer["model"]})["total"] == approx(answer["total"], rel=0.02)
