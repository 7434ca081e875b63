"""One `as_of` for the whole upload."""

import pytest

from tests.intake.tiny import csvs, monthly, read, totals
from tests.support import warned

FORECAST = "/predict-returns/upload"


def trading(last_day):
    """Ten units and a return on every third day, from March to that day of June."""
    days = [f"2022-{month:02}-{day:02}" for month in (3, 4, 5, 6) for day in range(1, 29, 3)]
    days = [day for day in days if day <= f"2022-06-{last_day:02}"]
    return csvs(
        "Invoice Date,SKU,Qty" + "".join(f"|{day},Fan,10" for day in days),
        "RMA Date,SKU" + "".join(f"|{day},Fan" for day in days),
    )


def test_a_product_that_stopped_selling_is_observed_to_the_end(api):
    files = csvs(
        "Ship month,SKU,Units|2022-01,Old,70|2022-02,Old,30|2022-03,New,80|2022-06,New,90",
        "Return month,SKU,Returns|2022-02,Old,2|2022-04,New,1|2022-06,New,3",
    )
    answer = read(api, files, FORECAST, product=["Old"])
    assert (totals(answer), answer["forecast"][0]["period"]) == ((100, 2), "2022-07")


@pytest.mark.parametrize(
    ("last_day", "options", "first", "planned"),
    [(7, {}, "2022-06", [30]), (28, {}, "2022-07", []), (7, {"as_of": "2022-06"}, "2022-07", [])],
    ids=["part month", "whole month", "declared over"],
)
def test_a_part_months_shipments_are_the_plan(api, last_day, options, first, planned):
    answer = read(api, trading(last_day), FORECAST, **options)
    assert answer["forecast"][0]["period"] == first
    assert [row["units"] for row in answer["cohorts"] if row["planned"]] == planned
    assert ("last_period_incomplete" in warned(answer)) == bool(planned)


def test_the_reading_counts_rows_after_as_of(api):
    answer = read(api, trading(7))
    assert (answer["request"]["as_of"], totals(answer)) == ("2022-05", (330, 33))
    assert monthly(answer["request"]["returns"])["2022-05"] == 10


def test_a_ranking_does_not_take_a_part_month_for_a_whole_one(api):
    answer = read(api, trading(7), "/qmp-ranking/upload", failure_rate_fit=900)
    assert (answer["period"], answer["ranking"][0]["returns"]) == ("2022-05", 10)
