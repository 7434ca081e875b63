"""Ranking raw shipments and returns: as_of, warranties, missing shipping periods and missing rates."""

import numpy as np
import pytest
from pytest import approx

from tests.support import warned

PATH = "/qmp-ranking"
PER_CENT = {"failure_rate_fit": 10_000, "hours_per_period": 1000, "no_fault_share": 0}  # of the units, a period


def sent(product, period, units, **more):
    return {"product": product, "period": period, "units": units} | more


def back(product, period, count=1, **more):
    return {"product": product, "period": period, "count": count} | more


def figures(answer, field):
    return {"/".join(row["group"].values()): row[field] for row in answer["ranking"]}


def message(answer, code):
    return next(each["message"] for each in answer["warnings"] if each["code"] == code)


def test_as_of_sets_the_period_and_an_unfinished_one_is_flagged(api):
    returns = [back("A", day) for day in ("2025-02-11", "2025-03-02", "2025-03-05", "2025-03-09")]
    body = PER_CENT | {"shipments": [sent("A", "2025-01-10", 100)], "returns": returns}
    assert "set as_of to 2025-02" in message(api.post(PATH, body), "last_period_incomplete")
    answer = api.post(PATH, body | {"as_of": "2025-02"})
    assert (answer["period"], figures(answer, "units")) == ("2025-02", {"A": 99.5})
    assert warned(answer) == {"returns_after_as_of", "returns_shared_out"}
    assert "last_period_incomplete" in warned(api.post(PATH, body | {"as_of": "2025-03-20"}))
    for change in ({"period": "2025-02"}, {"returns": returns[:3]}, {"returns": [*returns, back("A", "2025-03-24")]}):
        assert "last_period_incomplete" not in warned(api.post(PATH, body | change))
    api.refuse(PATH, body | {"as_of": "2025-02", "period": "2025-03"}, "invalid_request", "period")
    api.refuse(PATH, body | {"as_of": "2024-02"}, "insufficient_data", "as_of")


def test_units_leave_as_their_cover_ends(api):
    """In April, January's units are 2 to 4 months old: a cover of 3 takes half of that time, and 2.5 an eighth."""
    covers = {"A": None, "B": 2.5, "C": 12, "D": 2}
    shipments = [sent(name, "2025-01", 800, warranty=cover) for name, cover in covers.items()]
    shipments += [sent("E", "2025-01", 600, warranty=1), sent("E", "2025-01", 200, warranty=12)]
    returns = [back("D", "2025-04", 3, shipped="2025-01"), back("D", "2025-04", 2)]
    answer = api.post(PATH, PER_CENT | {"shipments": shipments, "returns": returns, "warranty": 3, "as_of": "2025-04"})
    assert figures(answer, "predicted") == approx({"A": 4, "B": 1, "C": 8, "D": 0, "E": 2})
    assert answer["composite"]["returns"] == 0
    assert "5 returns" in message(answer, "returns_past_warranty")


def test_returns_are_shared_over_the_units_in_service(api):
    """In March there are 300 old units and half of 200 new ones, so 8 returns go 6 and 2."""
    shipments = [sent("A", "2024-01", 310, customer="X"), sent("A", "2025-03", 200, customer="Y")]
    body = PER_CENT | {"shipments": shipments, "returns": [back("A", "2024-02", 10), back("A", "2025-03", 8)]}
    answer = api.post(PATH, body | {"group_by": ["process"]})
    assert figures(answer, "returns") == {"steady_state": 6, "new": 2}
    assert figures(answer, "units") == approx({"steady_state": 297, "new": 99.5})
    returns = [back("A", "2025-03", 8, customer="Y"), back("A", "2025-03", customer="X", shipped="2024-01")]
    answer = api.post(PATH, body | {"returns": returns, "group_by": ["customer"]})
    assert figures(answer, "returns") == {"X": 1, "Y": 8}


@pytest.mark.parametrize("row", [back("B", "2025-02"), back("A", "2024-12"), back("A", "2025-02", 11)])
def test_a_return_that_no_shipment_explains_is_refused(api, row):
    api.refuse(PATH, {"shipments": [sent("A", "2025-01", 10)], "returns": [row]}, "impossible_data", "returns[0]")


def test_the_average_stands_in_for_missing_rates(api):
    """40 returns of 4,000 units in 730 hours, two thirds of them with a fault."""
    records = [sent("A", "2025-01", 1000, returns=25), sent("B", "2025-01", 3000, returns=15)]
    answer = api.post(PATH, {"records": records, "warranty": 12})
    assert answer["average_rate_fit"] == approx(0.01 * 2 / 3 / 730 * 1e9)
    assert figures(answer, "current_index") == approx({"A": 2.5, "B": 0.5})
    assert warned(answer) == {"ranked_against_average", "option_ignored"}
    assert "9,132 FIT" in message(answer, "ranked_against_average")
    assert figures(api.post(PATH, {"records": records, "where": {"product": "A"}}), "predicted") == approx({"A": 10})
    some = api.post(PATH, {"records": [records[0], records[1] | {"predicted": 5}]})
    assert figures(some, "predicted") == approx({"A": 10, "B": 5})
    assert "1 product (A)" in message(some, "ranked_against_average")
    assert api.post(PATH, {"records": records, "failure_rate_fit": 1})["average_rate_fit"] is None
    api.refuse(PATH, {"shipments": [sent("A", "2025-01", 10)]}, "insufficient_data", "failure_rate_fit")
    api.refuse(
        "/qmp-index", {"periods": [{"period": "2025", "units": 5, "returns": 1}]}, "invalid_request", "periods[0]"
    )


@pytest.mark.parametrize("share_dated", [0, 0.5, 1])
def test_a_simulated_catalogue_gives_its_true_rates(api, share_dated):
    rng, shipments, returns = np.random.default_rng(1), [], []
    rates = {"A": 0.01, "B": 0.01, "C": 0.03}

    def label(month):
        return f"{2024 + int(month) // 12}-{int(month) % 12 + 1:02d}"

    for product, rate in rates.items():
        for month in range(24):
            shipments.append(sent(product, label(month), 4000))
            lives = rng.exponential(1 / rate, 4000)
            ends = (month + rng.random(4000) + lives)[lives < 6].astype(int)
            for end, count in zip(*np.unique(ends, return_counts=True), strict=True):
                shipped = label(month) if rng.random() < share_dated else None
                returns.append(back(product, label(end), int(count), shipped=shipped))
    body = {"shipments": shipments, "returns": returns, "warranty": 6, "as_of": "2025-12", "window": 12}
    assert figures(api.post(PATH, body | PER_CENT), "window_index") == approx({"A": 1, "B": 1, "C": 3}, rel=0.06)
    answer = api.post(PATH, body)
    assert figures(answer, "action") == {"A": False, "B": False, "C": True}
    assert answer["composite"]["window_index"] == approx(1)
    assert figures(answer, "returns") == {
        name: sum(row["count"] for row in returns if (row["product"], row["period"]) == (name, "2025-12"))
        for name in rates
    }
