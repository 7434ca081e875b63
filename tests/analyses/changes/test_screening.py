import numpy as np
import pytest
from pytest import approx

from examples.scenarios import circuit_boards
from examples.synthetic import simulate_fleet, weibull_life
from tests.support import WEIBULL, holds

PATH = "/screen-data"
CLEAN = simulate_fleet(1, [5000] * 30, weibull_life(0.7, 3000))


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ({"period": "2021-05"}, "unknown_shipment"),
        ({"shipped": "2019-01", "period": "2021-05"}, "unknown_shipment"),
        ({"shipped": "n/a", "period": "2021-05"}, "invalid_period"),
        ({"shipped": "2021-06", "period": "2021-05"}, "before_shipment"),
        ({"shipped": "2021-06-09", "period": "2021-06-09"}, "dead_on_arrival"),
        ({"shipped": "2021-01", "period": "2023-02"}, "past_warranty"),
        ({"shipped": "2021-01-02", "period": "2023-01-20"}, "past_warranty"),
        ({"shipped": "2021-03", "period": "2021-08-04", "serial": "007"}, "duplicate"),
        ({"shipped": "2022-03", "period": "2022-08", "count": 5001}, "more_than_shipped"),
        ({"shipped": "2023-05", "period": "2023-07"}, "after_as_of"),
    ],
)
def test_each_obvious_error_is_listed_and_the_rest_kept(api, row, code):
    body = CLEAN.with_returns(np.tril(CLEAN.returned, 24)).request() | {"warranty": 24}
    good = [{"shipped": "2021-03", "period": "2021-08-04", "serial": "007"}, *body["returns"]]
    answer = api.post(PATH, body | {"returns": [*good[:2], row, *good[2:]]})
    assert [(each["location"], each["code"]) for each in answer["rejected"]] == [("returns[2]", code)]
    assert answer["rows"] == {"received": len(good) + 31, "kept": len(good) + 30, "rejected": 1}
    assert len(answer["cleaned"]["returns"]) == len(good)
    assert api.post(PATH, answer["cleaned"])["rejected"] == []


def test_a_mistyped_year_does_not_become_as_of(api):
    body = CLEAN.request() | {"as_of": None}
    answer = api.post(PATH, body | {"returns": [*body["returns"], {"shipped": "2021-01", "period": "2203-01"}]})
    assert ([each["code"] for each in answer["rejected"]], answer["basis"]["as_of"]) == (
        ["unreasonable_age"],
        "2023-06",
    )


def test_a_window_is_the_weibull_fit_of_its_cohorts(api):
    answer = api.post(PATH, CLEAN.request())
    assert [(row["start"], row["end"]) for row in answer["backward"][:2]] == [
        ("2023-01", "2023-06"),
        ("2022-07", "2023-06"),
    ]
    others = [CLEAN.month(i) for i in range(30) if not 6 <= i < 12]
    for window, excluded in [(answer["separate"][1], others), (answer["forward"][-1], [])]:
        shape = api.post("/fit-distribution", CLEAN.request() | WEIBULL | {"exclude_shipped": excluded})["parameters"][
            0
        ]
        assert window["shape"] == approx({key: shape[key] for key in window["shape"]}, rel=1e-3)


def test_badly_recorded_months_are_found(api):
    answer = api.post(PATH, circuit_boards(2))
    assert answer["exclude_shipped"] == [CLEAN.month(i) for i in range(18)] == answer["cleaned"]["exclude_shipped"]
    assert [row["verdict"] for row in answer["separate"][:3]] == ["suspect"] * 3
    assert answer["before"]["shape"]["lower"] > answer["after"]["shape"]["upper"]
    assert answer["records_from"] is None


@pytest.mark.parametrize("totals", [False, True])
def test_records_that_began_late_are_kept(api, totals):
    answer = api.post(PATH, CLEAN.with_returns(CLEAN.returned * (np.arange(30) >= 11)).request(totals=totals))
    assert answer["records_from"] == "2021-12" == answer["cleaned"]["records_from"]
    [late] = [each for each in answer["warnings"] if each["code"] == "records_began_late"]
    assert late["message"].count("records_from") == 1
    assert late["remedy"]["options"] == {"records_from": answer["records_from"]}
    assert bool(answer["exclude_shipped"]) != totals
    assert totals or holds(answer["after"]["shape"], 0.7)


def test_true_wear_out_is_suspect_to_the_paper_only(api):
    answer = api.post(PATH, simulate_fleet(1, [5000] * 24, weibull_life(2.5, 90)).request())
    assert [row["verdict"] for row in answer["separate"]] == ["suspect"] * 3 + ["too_few_failures"]
    assert answer["exclude_shipped"] == []


def windows_shown(api, body):
    [table] = [each for each in api.post(f"{PATH}?format=view", body)["tables"] if each["name"] == "windows"]
    assert [column["label"] for column in table["columns"][-2:]] == ["Left out", "Why"]
    return [tuple(row[-2:]) for row in table["rows"]]


def test_the_view_keeps_the_windows_of_a_product_that_wears_out(api):
    body = simulate_fleet(1, [5000] * 18, weibull_life(2, 60)).request()
    assert {each["verdict"] for each in api.post(PATH, body)["separate"]} == {"suspect"}
    assert windows_shown(api, body) == [(False, "not above the others")] * 3


def test_the_view_says_which_window_is_left_out_and_why(api):
    returned = CLEAN.returned.copy()
    returned[6:12] = np.triu(returned, 3)[6:12]  # its early failures were never recorded
    shown = windows_shown(api, CLEAN.with_returns(returned).request())
    assert shown.pop(1) == (True, "shape above the others'")
    assert not any(is_left_out for is_left_out, _ in shown)
