"""From close to close. All data here is synthetic."""

import copy
import csv
import io
import json
from collections import Counter

import numpy as np
import pytest

from benchmarks.alerts import request as catalogue_of
from examples.synthetic import simulate_fleet, weibull_life
from tests.support import typed_model, warned

PATH = "/predict-catalogue"


def month(number):
    return f"{2024 + number // 12}-{number % 12 + 1:02d}"


def rolled(sums):
    return sums["reserve"]["roll_forward"]


def reserve(sums):
    return sums["reserve"]["cost"]["value"]


def causes(sums):
    return {each["cause"]: each["amount"] for each in rolled(sums)["causes"]}


def by_name(answer):
    return {each["product"]: each for each in answer["products"]}


def balances(answer):
    """What is booked for each product, whether it is forecast or carried."""
    carried = {each["product"]: each["closing"] for each in answer["product_changes"]}
    return carried | {each["product"]: reserve(each) for each in answer["products"]}


def steady(as_of, names="AB", claims=10, **options):
    """1,000 units of each, sold in the first month under a year's cover, with a known rate of 1% a month."""
    return {
        "shipments": [{"product": name, "period": month(0), "units": 1000, "revenue": 50_000} for name in names],
        "returns": [
            {"product": name, "period": month(k), "shipped": month(0), "count": claims if k == as_of else 10}
            for name in names
            for k in range(1, as_of + 1)
        ],
        "products": [{"product": name, "product_line": "pumps"} for name in names],
        "model": typed_model("exponential", mean=100),
        "repairable": True,
        "warranty": 12,
        "cost_per_return": 100,
        "as_of": month(as_of),
    } | options


@pytest.fixture(scope="module")
def april(api):
    return api.post(PATH, steady(3))


def follow(api, last, body):
    return api.post(PATH, body | {"previous": last["close"]})


def test_a_month_as_expected_changes_nothing(api, april):
    # Sold evenly through January, so 8.5 months of cover are left at the end of April, at 10 claims a month.
    assert reserve(april) == pytest.approx(2 * 8.5 * 10 * 100, rel=1e-3)
    may = follow(api, april, steady(4))
    assert rolled(may)["opening"] == pytest.approx(reserve(april), abs=1e-6)
    assert (rolled(may)["paid"], rolled(may)["new_sales"]) == (2000, 0)
    assert causes(may) == pytest.approx(dict.fromkeys(causes(may), 0), abs=1)


@pytest.mark.parametrize(
    ("change", "cause", "amount"),
    [
        ({"claims": 16}, "experience", 2 * 6 * 100),
        ({"model": typed_model("exponential", mean=50)}, "rates", 2 * 75 * 100),
        ({"cost_per_return": 120}, "costs", 2 * 85 * 20),
        ({"adjustments": [{"product": "A", "amount": 900, "reason": "A recall"}]}, "adjustments", 900),
    ],
)
def test_each_kind_of_news_is_named_as_the_cause(api, april, change, cause, amount):
    found = causes(follow(api, april, steady(4, **change)))
    assert found == pytest.approx(dict.fromkeys(found, 0) | {cause: amount}, abs=2)


def test_the_ledgers_balance_is_shared_out_and_the_gap_is_shown(api):
    answer = api.post(PATH, steady(4, booked_opening=20_000))
    assert [rolled(each)["opening"] for each in answer["products"]] == pytest.approx([10_000, 10_000])
    assert causes(answer)["other"] == pytest.approx(17_000 - 20_000, abs=5)


def test_a_factor_bears_on_its_own_periods_and_comes_true_without_a_cause(api, april):
    fix = {"product": "A", "factor": 0.5, "start": month(5), "end": month(6), "reason": "A fix"}
    may = follow(api, april, steady(4, adjustments=[fix]))
    assert [each["effect"] for each in may["reserve"]["adjustments"]] == pytest.approx([-1000], abs=1)
    body = steady(5)
    body["returns"][4]["count"] = 5
    june = follow(api, may, body)
    assert [each["effect"] for each in june["reserve"]["adjustments"]] == pytest.approx([-500], abs=1)
    assert causes(june) == pytest.approx(dict.fromkeys(causes(june), 0), abs=1)


def test_a_sum_is_disclosed_until_it_ends(api, april):
    recall = {"product_line": "pumps", "amount": 4000, "end": month(6), "reason": "A recall"}
    last = follow(api, april, steady(4, adjustments=[recall]))
    assert [each["reserve"]["adjustments"][0]["effect"] for each in last["products"]] == pytest.approx([2000, 2000])
    assert sum(each["cost"] for each in last["reserve"]["run_off"]) == pytest.approx(reserve(last))
    seen = []
    for as_of in (5, 6, 7):
        last = follow(api, last, steady(as_of))
        seen.append(([each["effect"] for each in last["reserve"]["adjustments"]], causes(last)["adjustments"]))
    assert seen == [([4000], 0), ([0], -4000), ([], 0)]


def test_a_withdrawn_adjustment_is_released_with_a_warning(api, april):
    may = follow(api, april, steady(4, adjustments=[{"product": "A", "amount": 900, "reason": "A recall"}]))
    june = follow(api, may, steady(5, adjustments=[]))
    assert causes(june)["adjustments"] == -900
    assert "adjustment_withdrawn" in warned(june)


def test_a_reserve_is_never_adjusted_below_nothing(api):
    answer = api.post(PATH, steady(4, adjustments=[{"product": "A", "amount": -1e6, "reason": "A recovery"}]))
    assert reserve(answer["products"][0]) == pytest.approx(0, abs=0.01)
    assert "adjustment_capped" in warned(answer)


@pytest.mark.parametrize(
    ("adjustment", "location"),
    [
        ({"product": "A", "amount": 1, "factor": 1}, "adjustments[0]"),
        ({"amount": 1}, "adjustments[0]"),
        ({"product": "Z", "amount": 1}, "adjustments[0].product"),
        ({"product_line": "Z", "factor": 1}, "adjustments[0].product_line"),
        ({"product": "A", "amount": 1, "reason": " "}, "adjustments[0].reason"),
        ({"product": "A", "factor": 1, "start": month(9), "end": month(8)}, "adjustments[0].end"),
    ],
)
def test_an_unclear_adjustment_is_refused(api, adjustment, location):
    api.refuse(PATH, steady(4, adjustments=[{"reason": "Why"} | adjustment]), "invalid_request", location)


def test_a_product_that_is_gone_keeps_its_balance_until_it_is_released(api, april):
    may = follow(api, april, steady(4, "A"))
    [gone] = may["product_changes"]
    assert (gone["product"], gone["change"], gone["closing"]) == ("B", "gone", pytest.approx(8500, abs=5))
    assert reserve(may) == pytest.approx(7500 + 8500, abs=10)
    assert "balance_carried" in warned(may)
    june = follow(api, may, steady(5, "A", adjustments=[{"product": "B", "factor": 0, "reason": "Sold off"}]))
    assert causes(june)["adjustments"] == pytest.approx(-8500, abs=5)
    assert [each["product"] for each in june["close"]["products"]] == ["A"]
    july = follow(api, june, steady(6, "A", adjustments=[{"product": "B", "factor": 0, "reason": "Sold off"}]))
    assert "adjustment_withdrawn" in warned(july)


def test_a_product_that_comes_back_pays_for_the_months_that_it_missed(api, april):
    june = follow(api, follow(api, april, steady(4, "A")), steady(5))
    assert rolled(by_name(june)["B"])["paid"] == 2000
    assert rolled(june)["change_in_estimate"] == pytest.approx(0, abs=2)


@pytest.mark.parametrize("is_told", [False, True])
def test_a_renamed_product_takes_over_its_balance(api, april, is_told):
    body = steady(4, "AC")
    body["products"][1] |= {"formerly": "B"} if is_told else {}
    may = follow(api, april, body)
    assert [(each["product"], each["formerly"]) for each in may["product_changes"]] == [("C", "B")]
    assert rolled(by_name(may)["C"])["opening"] == pytest.approx(reserve(by_name(april)["B"]))
    assert ("products_renamed" in warned(may)) != is_told


def test_a_new_rate_of_exchange_does_not_restate_what_was_paid(api):
    def in_euros(as_of, rate):
        body = steady(as_of, currency="USD", exchange_rates={"EUR": rate})
        return body | {"returns": [row | {"cost": 80, "currency": "EUR"} for row in body["returns"]]}

    may = follow(api, api.post(PATH, in_euros(3, 1.25)), in_euros(4, 1.5))
    assert rolled(may)["paid"] == pytest.approx(20 * 80 * 1.5)


def test_claims_that_fall_out_of_the_export_are_not_paid_back(api, april):
    body = steady(4)
    body["returns"] = [row for row in body["returns"] if row["period"] > month(1)]
    may = follow(api, april, body)
    assert rolled(may)["paid"] == 2000
    assert "history_shortened" in warned(may)


@pytest.mark.parametrize("count", [0, 40])
def test_one_products_other_past_is_neither_paid_nor_paid_back(api, april, count):
    body = steady(4)
    for row in body["returns"][:3]:
        row["count"] = count
    may = follow(api, april, body)
    assert rolled(may)["paid"] == 2000
    assert "past_changed" in warned(may)


def test_a_merger_is_refused_with_the_way_to_book_it(api, april):
    body = steady(4, "A", products=[{"product": "A", "formerly": "B"}])
    assert "factor of 0" in api.refuse(PATH, body | {"previous": april["close"]}, "invalid_request", "products")


def test_a_close_within_a_period_is_followed_by_the_rest_of_it(api):
    def by_day(day):
        body = steady(3, closing_date=day) | {"as_of": None}
        late = {"product": "A", "shipped": month(0), "count": 3}
        body["returns"] += [late | {"period": "2024-05-10"}, late | {"period": "2024-05-28"}]
        body["shipments"].append({"product": "A", "period": "2024-05-25", "units": 100})
        body["shipments"].append({"product": "A", "period": "2024-05-05", "units": 100})
        return body

    later = follow(api, api.post(PATH, by_day("2024-05-22")), by_day("2024-05-31"))
    assert rolled(later)["paid"] == 300
    assert rolled(later)["new_sales"] == pytest.approx(100 * 0.12 * 100, rel=0.02)


def test_a_close_that_does_not_fit_is_refused_with_the_cause(api, april):
    def refusal(close, body):
        response = api.http.post(PATH, json=body | {"previous": close})
        assert "previous" in response.json()["errors"][0]["location"]
        return api.problem(response, "invalid_request")

    assert "not before" in refusal(april["close"], steady(3))
    assert "EUR" in refusal(april["close"] | {"currency": "EUR"}, steady(4, currency="USD"))
    assert "damaged" in refusal(april["close"] | {"products": april["close"]["products"][:1]}, steady(4))
    assert "damaged" in refusal(april["close"] | {"as_of": "April"}, steady(4))


def test_the_rate_to_accrue_is_a_units_whole_cover(api, april):
    assert april["accrual"]["per_unit"]["value"] == pytest.approx(0.12 * 100, rel=1e-3)
    assert april["accrual"]["revenue_percent"]["value"] == pytest.approx(100 * 12 / 50, rel=1e-3)
    text = api.http.post(f"{PATH}?format=csv&table=accrual", json=steady(3)).text
    rows = list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))
    assert [(row["as_of"], row["level"], float(row["per_unit"])) for row in rows] == [
        ("2024-04-30", level, 12) for level in ("product", "product", "line", "total")
    ]


def test_the_journal_takes_the_ledgers_names(api, april):
    journal = follow(api, april, steady(4, claims=16, accounts={"reserve": "2300"}))["journal"]
    assert [(each["account"], round(each["debit"], -1), round(each["credit"], -1)) for each in journal] == [
        ("2300", 3200, 0),
        ("Claims paid", 0, 3200),
        ("Warranty expense", 1200, 0),
        ("2300", 0, 1200),
    ]


def test_the_view_says_the_cause_and_who_moved_most(api, april):
    body = steady(4) | {"previous": april["close"]}
    body["returns"][-1]["count"] = 30
    sentence = api.post(f"{PATH}?format=view", body)["sentence"]
    assert "rose by 2,000: +2,000 from claims against those expected. It moved most for B (+2,000)" in sentence


def _alerts_at(api, as_of, batch, last=None):
    vintage = np.where((np.arange(30) == 12) | (np.arange(30) == 13), batch, 1)
    fleets = {f"S{i}": simulate_fleet(i, [2000] * 30, weibull_life(1, 600)) for i in range(6)}
    fleets["odd"] = simulate_fleet(9, [2000] * 30, weibull_life(1, 600), vintage=vintage)
    body = catalogue_of(fleets, False) | {"as_of": as_of}
    return api.post(PATH, body | ({"previous": last["close"]} if last else {}))


def test_an_alert_is_new_then_known_on_weaker_evidence_and_then_cleared(api):
    first = _alerts_at(api, "2023-04", 5)
    assert [(each["is_new"], each["first_seen"]) for each in first["alerts"]] == [(True, "2023-04")]
    assert not _alerts_at(api, "2023-05", 1.85)["alerts"]
    second = _alerts_at(api, "2023-05", 1.85, first)
    assert [(each["is_new"], each["first_seen"]) for each in second["alerts"]] == [(False, "2023-04")]
    third = _alerts_at(api, "2023-06", 1, second)
    assert not third["alerts"]
    assert [(each["product"], each["first_seen"]) for each in third["cleared_alerts"]] == [("odd", "2023-04")]


class Company:
    """Books that are corrected after the close, with the cash that each month really paid."""

    def __init__(self):
        self.random = np.random.default_rng(1)
        self.shipments, self.returns, self.paid = [], [], Counter()
        self.lines = {"A": "pumps", "B": "pumps", "C": "valves", "D": "valves", "E": None}

    def pass_month(self, now):
        for name in "ABCD" + "E" * (now >= 15):
            self.shipments.append({"product": name, "period": month(now), "units": int(self.random.integers(80, 300))})
            self._make_claims(name, now)
        self._settle(now)
        if now:  # a credit note, dated as its invoice
            self.shipments[-6 if len(self.shipments) > 6 else 0]["units"] -= 5

    def _make_claims(self, name, now):
        for sale in (each for each in self.shipments if each["product"] == name and each["period"] > month(now - 11)):
            for _ in range(self.random.poisson(0.004 * sale["units"])):
                self.returns.append({"product": name, "period": month(now), "shipped": sale["period"], "open": True})

    def _settle(self, now):
        for claim in list(self.returns[12:]):  # the first stay, or the history would seem cut
            luck = self.random.random()
            if claim["open"] and luck < 0.6:
                claim |= {"open": False, "cost": round(float(self.random.gamma(4, 25)), 2)}
                claim |= {"settled": month(now)} if luck < 0.4 else {}  # the others' status alone changes
                self.paid[claim["product"]] += claim["cost"]
            elif not claim["open"] and luck < 0.01:  # credited by the repair shop
                self.paid[claim["product"]] -= claim["cost"] / 2
                claim["cost"] /= 2
            elif luck > 0.995:  # rejected after all
                self.paid[claim["product"]] -= claim.get("cost", 0)
                self.returns.remove(claim)

    def request(self, now):
        """B has a bad row for a month, C is renamed, D is missing for two, and A changes its line."""
        names = {"C": "C2"} if now >= 17 else {}
        lines = self.lines | ({"A": "valves"} if now >= 20 else {})
        body = copy.deepcopy({"shipments": self.shipments, "returns": self.returns})
        body["products"] = [{"product": name, "product_line": line} for name, line in lines.items()]
        if now == 14:
            body["returns"].append({"product": "B", "period": month(1), "shipped": month(5)})
        missing = "D" if now in (18, 19) else ""
        for table, rows in body.items():
            body[table] = [row | {"product": names.get(row["product"], row["product"])} for row in rows]
            body[table] = [row for row in body[table] if row["product"] != missing]
        return body | {"as_of": month(now), "warranty": 12, "repairable": True, "horizon": 1}


def test_twelve_closes_tie_to_the_ledger(api):
    company = Company()
    for now in range(13):
        company.pass_month(now)
    last = api.post(PATH, company.request(12) | {"booked_opening": 0})
    company.paid.clear()
    ledger, paid, changes = Counter(), 0, []

    def post(answer):
        assert round(sum(each["debit"] - each["credit"] for each in answer["journal"]), 2) == 0
        for each in answer["journal"]:
            if each["account"] == "Warranty reserve":
                ledger[each["product_line"]] += each["credit"] - each["debit"]

    post(last)
    for now in range(13, 25):
        company.pass_month(now)
        answer = follow(api, last, company.request(now))
        formerly = {each["product"]: each["formerly"] for each in answer["product_changes"]}
        for each in answer["products"]:
            booked = balances(last).get(formerly.get(each["product"]) or each["product"], 0)
            assert rolled(each)["opening"] == pytest.approx(booked, abs=0.005)
        for sums in (answer, *answer["products"], *answer["product_lines"]):
            moved = rolled(sums)
            closing = moved["opening"] - moved["paid"] + moved["new_sales"] + moved["change_in_estimate"]
            assert closing == pytest.approx(reserve(sums), abs=0.005)
        assert rolled(answer)["opening"] == pytest.approx(reserve(last), abs=0.005)
        post(answer)
        paid += rolled(answer)["paid"]
        changes += [(each["product"], each["change"]) for each in answer["product_changes"]]
        last = answer
    assert changes == [("B", "left_out"), ("E", "new"), ("C2", "renamed"), ("D", "gone"), ("D", "gone")]
    assert paid == pytest.approx(sum(company.paid.values()), abs=0.01)
    assert round(sum(ledger.values()), 2) == round(reserve(last), 2)
    assert ledger == pytest.approx({each["product_line"]: reserve(each) for each in last["product_lines"]}, abs=0.011)


@pytest.mark.parametrize("number", ["R1", "CN7"])
def test_a_repair_shops_credit_comes_off_what_was_paid(api, number):
    sales = "Invoice Date,SKU,Qty\n" + "".join(f"{month(k)}-15,A,500\n" for k in range(5))
    claims = [f"R{k},{month(k % 5)}-20,{month(0)}-15,A,200\n" for k in range(20)]

    def close(rows, **fields):
        files = {"sales.csv": sales, "claims.csv": "RMA No,Return Date,Ship Date,SKU,Total Cost\n" + "".join(rows)}
        return api.upload(f"{PATH}/upload", files, warranty="12", **fields)

    april = close(claims, as_of=month(3))
    may = close([*claims, f"{number},{month(4)}-25,{month(0)}-15,A,-120\n"], previous=json.dumps(april["close"]))
    assert rolled(may)["paid"] == 4 * 200 - 120
    assert may["basis"]["returns"] == 20
