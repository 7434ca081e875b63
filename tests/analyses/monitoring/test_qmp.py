import numpy as np
import pytest
from pytest import approx
from scipy import stats

from examples.scenarios import catalogue
from examples.synthetic import simulate_fleet, weibull_life
from schemas.qmp import QmpRankingRequest
from service.analyses.monitoring.qmp_ranking import qmp_ranking
from tests.support import typed_model, warned


def months(returns, **more):
    return [{"period": f"2025-{month:02d}", "returns": count} | more for month, count in enumerate(returns, 1)]


def test_the_july_of_contes_trend_chart(api):
    """The paper prints 5.41, 8.12, 1.97, and 1.83 between 1.20 and 2.55. It does not print the earlier months."""
    body = {"periods": months([0, 2, 15, 19, 21, 16], units=770), "failure_rate_fit": 9627}
    row = api.post("/qmp-index", body)["periods"][-1]
    assert (row["expected_failures"], row["predicted"], row["current_index"]) == approx((5.41, 8.12, 1.97), abs=0.005)
    assert row["best_measure"] == approx({"value": 1.83, "lower": 1.20, "upper": 2.55}, abs=0.006)
    assert (row["window_index"], row["action"]) == (approx(73 / 6 / 8.117, rel=1e-3), True)
    assert api.post("/qmp-index", body | {"confidence": 0.999})["periods"][-1]["action"]
    assert not api.post("/qmp-index", body | {"action_rule": {"best_measure": 2}})["periods"][-1]["action"]


def test_gaps_and_empty_periods(api):
    periods = months([0, 0, 3, 0, 0], predicted=2)
    answer = api.post("/qmp-index", {"periods": [periods[0], periods[2] | {"predicted": 0}, periods[4]], "window": 3})
    assert [row["current_index"] for row in answer["periods"]] == [0, None, None, None, 0]
    assert answer["periods"][4]["best_measure"] == answer["periods"][0]["best_measure"]
    assert warned(answer) == {"periods_missing", "returns_without_prediction"}


def test_a_model_follows_the_fleets_age(api):
    body = simulate_fleet(1, [10**6] * 3 + [0] * 15, weibull_life(0.5, 10**5)).request()
    aged = api.post("/qmp-index", body | {"model": typed_model("weibull", shape=0.5, scale=1e5)})["periods"]
    assert [row["current_index"] for row in aged] == approx([1] * 18, abs=0.1)
    flat = api.post("/qmp-index", body | {"failure_rate_fit": 1000, "no_fault_share": 0, "hours_per_period": 500})
    assert flat["periods"][0]["predicted"] == approx(0.5 * 10**6 * 500e-6, rel=0.01)


def test_a_ranking_row_is_its_groups_index(api):
    body = catalogue(1, 24, 3)
    answer = api.post("/qmp-ranking", body)
    assert {row["group"]["product"] for row in answer["ranking"] if row["action"]} == {"Pack 6", "Pack 18"}
    assert (answer["groups"], answer["groups_with_action"]) == (24, 2)
    assert answer["groups_above_one"] == sum(row["best_measure"]["value"] > 1 for row in answer["ranking"])
    assert answer["ranking"][0]["false_discovery_rate"] < 0.001 < answer["ranking"][3]["false_discovery_rate"]
    keys = ("period", "returns", "units", "failure_rate_fit")
    own = [{key: row[key] for key in keys} for row in body["records"] if row["product"] == "Pack 6"]
    only = api.post(
        "/qmp-ranking", body | {"where": {"product": "Pack 6"}, "period": "2025-04", "group_by": ["customer"]}
    )
    assert only["composite"]["best_measure"] == approx(
        api.post("/qmp-index", {"periods": own})["periods"][3]["best_measure"]
    )
    assert [row["group"] for row in api.post("/qmp-ranking", {"records": body["records"][::-1]})["ranking"]] == [
        row["group"] for row in answer["ranking"]
    ]


def test_excess_puts_the_tiny_pack_in_its_place(api):
    records = months([0, 0, 1, 0, 0, 1], product="A", predicted=0.155) + months(
        [4] * 5 + [8], product="B", predicted=2.3
    )
    body = {"records": records, "cost_per_return": 10}
    assert api.post("/qmp-ranking", body)["ranking"][0]["group"] == {"product": "A"}
    first = api.post("/qmp-ranking", body | {"sort_by": "excess_cost"})["ranking"][0]
    assert (first["group"], first["excess_cost"]) == (
        {"product": "B"},
        approx((first["best_measure"]["value"] - 1) * 23),
    )


def test_only_the_customer_that_differs_is_named(api):
    records = [
        row
        for name in "WXYZ"
        for row in months([40 if name == "Y" else 5] * 6, product="A", customer=name, predicted=5)
    ]
    for where in ({}, {"customer": "Y"}):
        [found] = api.post("/qmp-ranking", {"records": records, "where": where})["differences"]
        assert (found["group"], found["ratio"]["value"]) == ({"product": "A", "customer": "Y"}, approx(8))
        assert found["p_value"] == approx(2 * stats.binom.sf(239, 330, 0.25))


def test_classes_are_derived_from_dated_shipments(api):
    shipments = [
        {"product": "A", "period": "2024-01", "units": 1000},
        {"product": "A", "period": "2024-06", "units": 100, "process": "repaired"},
        {"product": "A", "period": "2025-03", "units": 500},
        {"product": "A", "period": "2025-04", "units": 50, "process": "repaired"},
        {"product": "A", "period": "2025-06", "units": 200},
    ]
    returns = [
        {"product": "A", "shipped": "2024-01", "period": "2024-03", "count": 10},
        {"product": "A", "shipped": "2025-04", "period": "2025-06", "count": 4, "process": "repaired"},
    ]
    body = {"shipments": shipments, "returns": returns, "failure_rate_fit": 1000, "group_by": ["process"]}
    answer = api.post("/qmp-ranking", body)
    found = {row["group"]["process"]: (row["units"], row["returns"]) for row in answer["ranking"]}
    assert found == {"new": (600, 0), "repaired": (48, 4), "steady_state": (1090, 0)}
    assert answer["differences"][0]["group"]["process"] == "repaired"
    api.refuse("/qmp-ranking", body | {"returns": [returns[0] | {"product": "B"}]}, "impossible_data", "returns[0]")


@pytest.mark.parametrize(
    ("change", "code", "location"),
    [
        ({"where": {"product": "a"}}, "insufficient_data", "where.product"),
        ({"period": "2020-01"}, "insufficient_data", "period"),
        ({"group_by": ["customer"]}, "invalid_request", "group_by"),
        ({"sort_by": "excess_cost"}, "invalid_request", "sort_by"),
        ({"records": months([1], product="A")}, "invalid_request", "records[0]"),
    ],
)
def test_a_bad_ranking_request_is_named(api, change, code, location):
    api.refuse("/qmp-ranking", {"records": months([1], product="A", predicted=1)} | change, code, location)


def test_part_of_a_quarter_is_predicted_for_that_part(api):
    body = {"failure_rate_fit": 1000, "resolution": "quarter", "periods": months([11] * 4, units=10_000)}
    assert [row["predicted"] for row in api.post("/qmp-index", body)["periods"]] == approx([32.85, 10.95])


def test_a_period_that_lacks_data_is_flagged(api):
    records = months([20], product="A", predicted=2) + months([2, 2], product="B", predicted=2)
    assert "periods_missing" in warned(api.post("/qmp-ranking", {"records": records}))
    shipments = [{"product": "A", "period": period, "units": 1000} for period in ("2025-01", "2026-01")]
    returns = [{"product": "A", "period": "2025-03", "shipped": "2025-01"}]
    body = {"shipments": shipments, "returns": returns, "failure_rate_fit": 1000}
    assert "quiet_periods" in warned(api.post("/qmp-ranking", body))


def mid_p(last, total, periods):
    below = stats.binom.cdf(last, total, 1 / periods) - stats.binom.pmf(last, total, 1 / periods) / 2
    return 2 * min(below, 1 - below)


@pytest.mark.parametrize("last", [15, 0])
def test_a_period_that_contradicts_its_window_is_named(api, last):
    answer = api.post("/qmp-index", {"periods": months([5] * 5 + [last], predicted=5)})
    want = [None, *(mid_p(5, 5 * periods, periods) for periods in range(2, 6)), mid_p(last, 25 + last, 6)]
    assert [row["change_p_value"] for row in answer["periods"]] == approx(want)
    assert warned(answer) == {"sudden_change"}
    assert not warned(api.post("/qmp-index", {"periods": months([5] * 5 + [8], predicted=5)}))


def test_a_ranking_allows_for_its_many_chances_to_see_a_change(api):
    steady = [row for i in range(40) for row in months([5] * 6, product=f"P{i}", predicted=5)]
    assert not warned(api.post("/qmp-ranking", {"records": steady + months([5] * 5 + [12], product="J", predicted=5)}))
    answer = api.post("/qmp-ranking", {"records": steady + months([5] * 5 + [25], product="J", predicted=5)})
    assert answer["ranking"][0]["change_p_value"] == approx(mid_p(25, 50, 6), rel=1e-5)
    assert "for 1 group (J)." in answer["warnings"][0]["message"]


@pytest.mark.parametrize("key", ["product", "customer"])
def test_the_dates_of_one_series_do_not_divide_the_units_of_another(api, key):
    """1% of 1,000 units is 10 a month, whether they are counted once, twice, or in two halves on one day."""
    rows = [("A", 1, 1000, 10), ("B", 2, 1000, 10), ("C", 3, 500, 5), ("C", 3, 500, 5)]
    rows += [("D", 4, 900, 4), ("D", 19, 1100, 6)]
    records = [
        {"product": "P", key: name, "period": f"2025-03-{day:02d}", "units": units, "returns": returns}
        for name, day, units, returns in rows
    ]
    body = {"failure_rate_fit": 10_000, "hours_per_period": 1000, "no_fault_share": 0, "group_by": [key]}
    answer = api.post("/qmp-ranking", body | {"records": records})
    assert [(row["units"], row["predicted"]) for row in answer["ranking"]] == [approx((1000, 10))] * 4
    assert not warned(answer)


@pytest.mark.parametrize("key", ["product", "process"])
def test_excess_returns_are_priced_where_they_arise(api, key):
    """X has 800 returns too many at 2 each, and Y 100 at 300 each."""
    rows = [("X", "cheap", 1200, 2), ("X", "dear", 400, 300), ("Y", "cheap", 300, 2), ("Y", "dear", 500, 300)]
    records = [
        row | {"product": "P", key: name}
        for customer, name, returns, cost in rows
        for row in months([returns] * 6, customer=customer, predicted=400, cost_per_return=cost)
    ]
    body = {"records": records, "sort_by": "excess_cost"}
    costs = [row["excess_cost"] for row in api.post("/qmp-ranking", body | {"group_by": ["customer"]})["ranking"]]
    assert costs == approx([100 * 300 - 100 * 2, 800 * 2], rel=0.02)
    parts = api.post("/qmp-ranking", body | {"group_by": ["customer", key]})["ranking"]
    assert costs == approx([sum(row["excess_cost"] for row in parts if row["group"]["customer"] == c) for c in "YX"])


def test_a_difference_from_a_rest_with_no_returns_divides_by_nothing():
    records = months([30], product="A", customer="X", predicted=5) + months([0], product="A", customer="Y", predicted=5)
    with np.errstate(divide="raise"):
        [found] = qmp_ranking(QmpRankingRequest.model_validate({"records": records})).differences
    assert found.ratio.value is None
