import pytest

from tests.support import warned

PATH = "/predict-returns"
FLEET = {"shipments": [{"period": "2025-02", "units": 10}], "returns": [{"shipped": "2025-02", "period": "2025-03"}]}


@pytest.mark.parametrize(
    ("row", "code", "location"),
    [
        ({"shipped": "2025-02", "period": "2025-01"}, "impossible_data", "returns[1]"),
        ({"shipped": "2025-02-20", "period": "2025-02-03"}, "impossible_data", "returns[1]"),
        ({"shipped": "2024-02", "period": "2025-03"}, "impossible_data", "returns[1]"),
        ({"shipped": "2025-02", "period": "2025-04", "count": 10}, "impossible_data", "returns[1]"),
        ({"period": "2025-04", "count": 10}, "impossible_data", "returns[1]"),
        ({"period": "March"}, "invalid_period", "returns[1].period"),
        ({"period": "2025-04", "count": -1}, "invalid_request", "returns[1].count"),
        ({"period": "2525-04"}, "limit_exceeded", None),
    ],
)
def test_a_bad_row_is_named(api, row, code, location):
    api.refuse(PATH, FLEET | {"returns": [*FLEET["returns"], row]}, code, location)


@pytest.mark.parametrize(
    ("resolution", "following"),
    [("day", "2025-03-15"), ("week", "2025-W12"), (None, "2025-04"), ("quarter", "2025-Q2"), ("year", "2026")],
)
def test_dates_are_grouped_into_the_resolution(api, resolution, following):
    body = {
        "shipments": [{"period": "2025-01-10", "units": 500}],
        "returns": [{"shipped": "2025-01-10", "period": day} for day in ("2025-01-20", "2025-02-11", "2025-03-14")],
        "resolution": resolution,
    }
    answer = api.post(PATH, body)
    assert (answer["forecast"][0]["period"], answer["basis"]["returns"]) == (following, 3)


def test_returns_after_as_of_are_left_out_with_a_warning(api):
    answer = api.post(PATH, FLEET | {"as_of": "2025-02"})
    assert "returns_after_as_of" in warned(answer)
    assert answer["basis"]["returns"] == 0


def test_exact_timing_refuses_a_return_in_its_shipping_period(api):
    body = FLEET | {"returns": [{"shipped": "2025-02", "period": "2025-02"}], "timing": "exact"}
    assert "spread" in api.refuse(PATH, body, "impossible_data", "returns[0]")


def test_a_coarser_plan_does_not_regroup_the_history(api):
    body = FLEET | {"planned_shipments": [{"period": "2026-Q1", "units": 1}]}
    api.refuse(PATH, body, "invalid_period", "planned_shipments[0].period")


def test_months_that_stop_within_a_quarter_are_flagged(api):
    body = FLEET | {"returns": [{"shipped": "2025-Q1", "period": month} for month in ("2025-03", "2025-04")]}
    assert {"labels_grouped", "last_period_incomplete"} <= warned(api.post(PATH, body))


def test_a_plan_among_the_shipments_is_flagged(api):
    shipments = [{"period": "2025-02", "units": 900}, {"period": "2025-12", "units": 1}]
    body = {"shipments": shipments, "returns": [{"period": "2025-03", "count": 20}]}
    assert "quiet_periods" in warned(api.post(PATH, body))
    assert "quiet_periods" not in warned(api.post(PATH, body | {"as_of": "2025-12"}))
