"""Mixed cover, the shelf, late and open claims, and costs, against closed forms.

The synthetic rows are expected counts at a constant rate, so there is no noise to allow for.
"""

import numpy as np
import pytest
from pytest import approx

from tests.support import typed_model, warned

PATH, MONTHS, UNITS, RATE = "/predict-returns", 36, 100_000, 0.002
AGES = MONTHS - 0.5 - np.arange(MONTHS)  # of each cohort, at the close
STEADY = typed_model("exponential", mean=1 / RATE)


def month(index):
    return f"{2021 + index // 12}-{index % 12 + 1:02d}"


def books(covers=(12,), waits=(1,), delays=(1,), **options):
    """The covers have equal shares; waits and delays are shares by whole months."""
    shipments, returns = [], []
    for shipped in range(MONTHS):
        shipments += [{"period": month(shipped), "units": UNITS // len(covers), "warranty": each} for each in covers]
        for cover, wait, delay in np.ndindex(len(covers), len(waits), len(delays)):
            for age in range(min(covers[cover] + 1, MONTHS - shipped - wait - delay)):
                time = 0.5 if age in (0, covers[cover]) else 1
                period = shipped + wait + age
                row = {"shipped": month(shipped), "period": month(period), "in_service": month(shipped + wait)}
                count = round(UNITS / len(covers) * RATE * time * waits[wait] * delays[delay])
                returns.append(row | {"reported": month(period + delay), "count": count})
    return {"shipments": shipments, "returns": returns, "repairable": True, "horizon": 1} | options


def to_come(cover, wait=0):
    return UNITS * RATE * (cover - np.clip(AGES - wait, 0, cover)).sum()


def claims(answer):
    return answer["reserve"]["claims"]["value"]


@pytest.mark.parametrize("options", [{}, {"method": "distribution"}, {"model": STEADY}], ids=str)
def test_each_unit_is_covered_for_its_own_length(api, options):
    answer = api.post(PATH, books(covers=(6, 24)) | options)
    assert claims(answer) == approx((to_come(6) + to_come(24)) / 2, rel=0.015)
    assert answer["learnt"] == ["Cover runs from 6 to 24 months."]
    assert not warned(answer) & {"warranty_suspected", "removals_not_projected"}


@pytest.mark.parametrize("covers", [(6, 18), (7.5, 18)])
def test_units_that_fail_once_have_the_closed_form_too(api, covers):
    plan = [{"period": "2024-01", "units": 10_000, "warranty": cover} for cover in covers]
    answer = api.post(PATH, {"planned_shipments": plan, "model": typed_model("exponential", mean=40), "horizon": 24})
    assert answer["total"]["value"] == approx(-10_000 * np.expm1(-np.array(covers) / 40).sum(), rel=0.005)


def test_a_fit_takes_no_end_of_cover_for_a_falling_rate(api):
    body = {key: value for key, value in books(covers=(6, 24)).items() if key != "horizon"}
    fit = api.post("/fit-distribution", body | {"distributions": ["weibull"]})
    assert fit["model"]["components"][0]["parameters"]["shape"] == approx(1, abs=0.02)


def test_the_wait_on_the_shelf_is_learnt_though_young_cohorts_show_only_short_ones(api):
    waits = (0.2, 0.2, 0.2, 0, 0, 0, 0.4)
    answer = api.post(PATH, books(waits=waits))
    assert claims(answer) == approx(sum(share * to_come(12, wait) for wait, share in enumerate(waits)), rel=0.02)
    assert answer["learnt"] == ["Units wait 3.0 months before their cover begins."]
    assert "shelf_unknown" in warned(api.post(PATH, books(waits=waits, method="distribution")))


def test_the_delay_in_reporting_is_learnt_though_recent_months_show_only_prompt_claims(api):
    answer = api.post(PATH, books(delays=(0.5, 0.3, 0.2)))
    unreported = 12 * UNITS * RATE * (0.5 + 0.2)
    assert answer["reserve"]["unreported"]["value"] == approx(unreported, rel=0.01)
    assert claims(answer) == approx(to_come(12) + unreported, rel=0.01)
    assert "after 0.7 months, and 50%" in answer["learnt"][0]


def test_a_backtest_knows_only_what_had_come_on_record(api):
    body = books(delays=(0.5, 0.5))
    origin = {"origins": [month(20)]}
    is_news = [row["period"] == month(20) and row["reported"] == month(21) for row in body["returns"]]
    later = [row | {"count": row["count"] * (1 + 9 * news)} for row, news in zip(body["returns"], is_news, strict=True)]
    first, second = (api.post("/backtest", body | origin | {"returns": rows}) for rows in (body["returns"], later))
    assert first["origins"][0]["forecast"] == second["origins"][0]["forecast"]


def test_open_claims_are_owed_and_paid_is_what_was_settled(api):
    rows = [
        {"period": "2021-02", "settled": "2021-03", "cost": 10},
        {"period": "2021-03", "settled": "2021-04", "cost": 20},
        {"period": "2021-04", "settled": "2021-04", "cost": 40},
        {"period": "2021-04", "settled": "2021-05", "cost": 80},
        {"period": "2021-03", "open": True, "cost": 160},
        {"period": "2021-04", "open": True},
    ]
    body = {"shipments": [{"period": "2021-01", "units": 1000}], "model": STEADY, "warranty": 12, "as_of": "2021-04"}
    body |= {"returns": [row | {"shipped": "2021-01"} for row in rows], "cost_per_return": 7, "repairable": True}
    reserve = api.post(PATH, body | {"reserve_since": "2021-03"})["reserve"]
    assert reserve["open"] == {"claims": 3, "cost": 7 + 160 + 7}
    assert reserve["cost"]["value"] == approx(174 + 7 * 1000 * RATE * 8.5)
    assert sum(row["cost"] for row in reserve["run_off"]) == approx(reserve["cost"]["value"])
    assert reserve["roll_forward"]["paid"] == 20 + 40
    assert reserve["roll_forward"]["opening"] == approx(7 + 160 + 7 * 1000 * RATE * 9.5)


def test_costs_are_at_todays_prices_and_rise_as_asked(api):
    body = books()
    for row in body["returns"]:
        months_ago = 12 * (2023 - int(row["period"][:4])) + 12.5 - int(row["period"][5:])
        row["cost"] = 100 / 1.1 ** (months_ago / 12)
    flat, rising = (api.post(PATH, body | extra) for extra in ({}, {"inflation_percent": 10}))
    assert flat["reserve"]["cost_per_return"] == approx(100, rel=1e-4)
    assert flat["learnt"] == ["Costs have risen 10.0% a year."]
    assert "costs_rising" in warned(flat) - warned(rising)
    by_month = np.array([row["claims"] for row in flat["reserve"]["run_off"]])
    expected = 100 * by_month @ 1.1 ** ((np.arange(len(by_month)) + 0.5) / 12)
    assert rising["reserve"]["cost"]["value"] == approx(expected, rel=1e-4)
    learnt = api.post(PATH, body | {"cost_per_return": 50, "costs_from": "claims"})
    assert learnt["reserve"]["cost"] == flat["reserve"]["cost"]


def test_a_huge_claim_is_spread_over_all_products(api):
    sold = [{"product": name, "period": "2021-01", "units": 9000, "revenue": 500_000} for name in "AB"]
    row = {"period": "2021-03", "shipped": "2021-01"}
    returns = [row | {"product": "A", "count": 9, "cost": 100}, row | {"product": "A", "cost": 20_000}]
    returns += [row | {"product": "B", "count": 171, "cost": 100}]
    answer = api.post("/predict-catalogue", {"shipments": sold, "returns": returns, "warranty": 12})
    # Capped at 1,000, all claims cost 19,000 of their 38,000.
    assert [each["reserve"]["cost_per_return"] for each in answer["products"]] == approx([2 * 190, 2 * 100])
    assert answer["learnt"] == ["The claims settled so far have cost 3.80% of the revenue."]


def test_currencies_are_converted(api):
    body = books(currency="USD", exchange_rates={"EUR": 1.25})
    prices = [{"cost": 80, "currency": "eur"}, {"cost": 100, "currency": "USD"}, {"cost": 100}]
    body["returns"] = [row | prices[i % 3] for i, row in enumerate(body["returns"])]
    assert api.post(PATH, body)["reserve"]["cost_per_return"] == approx(100)


@pytest.mark.parametrize(
    ("row", "location"),
    [
        ({"reported": "2020-12"}, "returns[0]"),
        ({"settled": "2020-12"}, "returns[0]"),
        ({"in_service": "2020-12"}, "returns[0]"),
        ({"settled": "2021-02", "open": True}, "returns[0]"),
        ({"reported": "soon"}, "returns[0].reported"),
        ({"cost": 5, "currency": "GBP"}, "returns[0].currency"),
    ],
    ids=str,
)
def test_what_cannot_be_true_names_its_row(api, row, location):
    body = books(currency="USD")
    body["returns"][0] |= row
    refusal = api.http.post(PATH, json=body)
    assert refusal.status_code == 422
    assert refusal.json()["errors"][0]["location"] == location


def test_a_close_within_a_month_knows_nothing_of_later_days(api):
    body = {"shipments": [{"period": "2021-01-15", "units": 10**6}], "warranty": 12, "repairable": True}
    days = np.arange(np.datetime64("2021-01-16"), np.datetime64("2021-07-20"))
    body["returns"] = [{"period": str(day), "shipped": "2021-01-15", "count": 50} for day in days]
    body["shipments"].append({"period": "2021-06-25", "units": 10**6})
    answer = api.post(PATH, body | {"closing_date": "2021-06-10"})
    assert answer["basis"]["units"] == 10**6
    assert claims(answer) == approx(50 * (365 - 146), rel=0.04)


def test_open_claims_with_no_dates_of_settlement_are_warned_of(api):
    body = books(cost_per_return=1, reserve_since=month(MONTHS - 2))
    body["returns"][-1]["open"] = True
    assert "settlement_undated" in warned(api.post(PATH, body))


def test_the_price_is_that_of_the_ages_to_come(api):
    body = books()
    for row in body["returns"]:
        age = (np.datetime64(row["period"]) - np.datetime64(row["shipped"])).astype(int)
        row["cost"] = 100 - 20 * np.sqrt(age / 12)
    ages = np.arange(13)
    to_come = ages * np.where(ages == 12, 0.5, 1)  # as many cohorts are still short of each age
    price = np.average(100 - 20 * np.sqrt(ages / 12), weights=to_come)
    assert api.post(PATH, body)["reserve"]["cost_per_return"] == approx(price, rel=0.005)
