"""The reserve and its roll-forward, against closed forms."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import WEIBULL, holds, typed_model

PATH = "/predict-returns"
LIFE, UNITS, MONTHS = weibull_life(1.3, 90), 200_000, 20
MODEL = {"model": typed_model("weibull", shape=1.3, scale=90)}
FITTED = {"method": "distribution"} | WEIBULL
MOMENTS = (np.arange(1000) + 0.5) / 1000


def surviving(lag, cover, delay=0.0):
    """The share of a cohort with no claim by the end of the period `lag` after its own."""
    return np.exp(-LIFE(np.clip(lag + MOMENTS - delay, 0, cover))).mean()


def owed(cover, delay=0.0, periods=MONTHS):
    return UNITS * sum(surviving(lag, cover, delay) - np.exp(-LIFE(cover)) for lag in range(periods))


def fleet(cover=12, delay=0.0, seed=1, after=0.0):
    """Past the cover, returns go on at `after` times the rate."""

    def life(age):
        return (1 - after) * LIFE(np.minimum(age, cover)) + after * LIFE(age)

    return simulate_fleet(seed, [UNITS] * MONTHS, life, install_delay=delay)


TABLE = fleet()
BODY = TABLE.request() | {"warranty": 12}


def reserve(api, body):
    return api.post(PATH, body)["reserve"]


def priced(body):
    """Each return's cost rises with its month, from 50."""
    months = [TABLE.month(i) for i in range(MONTHS)]
    return body | {"returns": [row | {"cost": 50 + 5 * months.index(row["period"])} for row in body["returns"]]}


def spent(body):
    return sum(row["count"] * row["cost"] for row in body["returns"])


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize(("cover", "delay"), [(12, 0), (7.5, 0), (12, 2.5)])
@pytest.mark.parametrize(("options", "within"), [({}, 0.04), (FITTED, 0.015), (MODEL, 0.003)])
def test_claims_are_the_rest_of_the_cover(api, options, within, cover, delay, totals):
    body = fleet(cover, delay).request(totals=totals) | {"warranty": cover, "install_delay": delay}
    found = reserve(api, body | options)
    assert found["claims"]["value"] == approx(owed(cover, delay), rel=within)
    assert holds(found["claims"], owed(cover, delay))
    assert len(found["run_off"]) == np.ceil(cover + delay)


@pytest.mark.parametrize(
    ("resolution", "labels"),
    [
        ("day", [str(date(2023, 1, 1) + timedelta(i)) for i in range(MONTHS)]),
        ("week", [f"2023-W{i + 1:02d}" for i in range(MONTHS)]),
        ("quarter", [f"{2018 + i // 4}-Q{i % 4 + 1}" for i in range(MONTHS)]),
    ],
)
@pytest.mark.parametrize("options", [{}, FITTED])
def test_any_resolution(api, resolution, labels, options):
    cells = np.argwhere(TABLE.returned)
    body = {
        "shipments": [{"period": label, "units": UNITS} for label in labels],
        "returns": [{"shipped": labels[i], "period": labels[j], "count": int(TABLE.returned[i, j])} for i, j in cells],
        "resolution": resolution,
    }
    found = reserve(api, body | options | {"warranty": 12, "cost_per_return": 10, "discount_percent": 20})
    assert found["claims"]["value"] == approx(owed(12), rel=0.04)
    years = (np.arange(12) + 0.5) * {"day": 1 / 365.25, "week": 7 / 365.25, "quarter": 0.25}[resolution]
    assert found["present_value"] == approx(np.array([row["cost"] for row in found["run_off"]]) @ 1.2**-years, rel=1e-4)


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize("options", [{}, MODEL])
def test_returns_after_the_warranty_are_no_claims(api, options, totals):
    body = fleet(after=1).request(totals=totals) | {"warranty": 12, "returns_after_warranty": True}
    assert reserve(api, body | options)["claims"]["value"] == approx(owed(12), rel=0.05)


@pytest.mark.parametrize("options", [{}, FITTED, MODEL])
@pytest.mark.parametrize(
    "change", [{"horizon": 1}, {"horizon": 30}, {"planned_shipments": [{"period": "2022-10", "units": 10**6}]}]
)
def test_plan_and_horizon_change_nothing(api, options, change):
    assert reserve(api, BODY | options | change)["claims"] == approx(reserve(api, BODY | options)["claims"], rel=1e-6)


def test_run_off_and_present_value(api):
    found = reserve(api, BODY | MODEL | {"cost_per_return": 80, "discount_percent": 10})
    due = np.array([UNITS * (surviving(k, 12) - surviving(k + MONTHS, 12)) for k in range(12)])
    claims, costs = ([row[key] for row in found["run_off"]] for key in ("claims", "cost"))
    assert found["run_off"][0]["period"] == TABLE.month(MONTHS)
    assert claims == approx(due, rel=0.005)
    assert (sum(claims), sum(costs)) == approx((found["claims"]["value"], found["cost"]["value"]))
    assert found["present_value"] == approx(80 * due @ 1.1 ** -((np.arange(12) + 0.5) / 12), rel=0.002)


def reported(months):
    """30% of a month's returns are known at its end, and 80% a month later."""
    shares = np.r_[np.ones(months - 2), 0.8, 0.3, np.zeros(MONTHS - months)]
    table = TABLE.with_returns(np.round(TABLE.returned * shares).astype(int))
    return table.request(months) | {"warranty": 12, "reporting_delay": [0.3, 0.8, 1]}


@pytest.mark.parametrize("options", [{}, FITTED, MODEL])
def test_unreported_claims_are_owed_too(api, options):
    waiting = 0.9 * UNITS * -np.expm1(-LIFE(12))
    found = reserve(api, reported(MONTHS) | options)
    assert found["unreported"]["value"] == approx(waiting, rel=0.02)
    assert found["claims"]["value"] == approx(owed(12) + waiting, rel=0.03)
    assert sum(row["claims"] for row in found["run_off"]) == approx(found["claims"]["value"])


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize("options", [{}, FITTED])
def test_roll_forward(api, options, totals):
    then, now = (priced(TABLE.request(months, totals=totals)) | options | {"warranty": 12} for months in (17, 20))
    found = reserve(api, now | {"reserve_since": TABLE.month(16)})
    rolled, months, counts = found["roll_forward"], np.arange(MONTHS), TABLE.returned.sum(0)
    trend = np.polyfit(months, np.log(50 + 5 * months), 1, w=np.sqrt(counts))
    price = np.exp(np.polyval(trend, MONTHS - 0.5))  # today's
    assert rolled["opening"] == approx(reserve(api, then)["cost"]["value"])
    assert rolled["paid"] == approx(spent(now) - spent(then))
    claimed = TABLE.returned[17:].sum(0)  # of the new sales, by month, at that month's own cost
    to_come = 3 * UNITS * -np.expm1(-LIFE(12)) - claimed.sum()
    assert rolled["new_sales"] == approx(claimed @ (50 + 5 * np.arange(MONTHS)) + to_come * price, rel=0.03)
    closing = rolled["opening"] - rolled["paid"] + rolled["new_sales"] + rolled["change_in_estimate"]
    assert closing == approx(found["cost"]["value"])


def test_paid_is_what_came_on_record_since(api):
    then, now = priced(reported(17)), priced(reported(20))
    rolled = reserve(api, now | {"reserve_since": TABLE.month(16)})["roll_forward"]
    assert rolled["paid"] == approx(spent(now) - spent(then), rel=0.002)
    assert rolled["opening"] == approx(reserve(api, then)["cost"]["value"], rel=0.01)


def test_an_unsettled_claim_is_paid_at_the_cost_of_a_return(api):
    rows = [row | {"cost": 7} if row["period"] == TABLE.month(18) else row for row in BODY["returns"]]
    body = BODY | MODEL | {"returns": rows, "cost_per_return": 100, "reserve_since": TABLE.month(17)}
    assert reserve(api, body)["roll_forward"]["paid"] == approx(TABLE.returned.sum(0)[18:] @ [7, 100])


@pytest.mark.parametrize("options", [{}, FITTED])
def test_a_steady_fleet_needs_no_change_in_estimate(api, options):
    asked = options | {"warranty": 12, "cost_per_return": 1, "reserve_since": TABLE.month(16)}
    rolls = [reserve(api, fleet(seed=seed).request() | asked)["roll_forward"] for seed in range(8)]
    assert abs(np.mean([each["change_in_estimate"] for each in rolls])) < 0.006 * owed(12)


def test_a_learnt_cost_widens_the_bounds(api):
    costs = np.random.default_rng(0).gamma(4, 25, 50)
    first, *rest = BODY["returns"]
    rows = [first | {"count": 1, "cost": cost} for cost in costs] + [first | {"count": first["count"] - 50}, *rest]
    learnt = reserve(api, BODY | MODEL | {"returns": rows})["cost"]
    given = reserve(api, BODY | MODEL | {"cost_per_return": costs.mean()})["cost"]
    assert learnt["value"] == approx(given["value"])
    assert given["upper"] - given["lower"] < 0.02 * given["value"]
    assert learnt["upper"] - learnt["lower"] == approx(3.29 * costs.std(ddof=1) / 50**0.5 * owed(12), rel=0.2)


@pytest.mark.parametrize(
    ("change", "location"),
    [
        ({"discount_percent": 5, "cost_per_return": 1}, "warranty"),
        ({"reserve_since": "2022-01", "cost_per_return": 1}, "warranty"),
        ({"discount_percent": 5, "warranty": 12}, "cost_per_return"),
        ({"reserve_since": "2022-01", "warranty": 12}, "cost_per_return"),
        ({"reserve_since": "2022-08", "warranty": 12, "cost_per_return": 1}, "reserve_since"),
    ],
)
def test_refusals_say_what_is_missing(api, change, location):
    api.refuse(PATH, TABLE.request() | MODEL | change, "invalid_request", location)
