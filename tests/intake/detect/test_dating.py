"""One file's order of day and month is lent to another, but never forced on it."""

from tests.intake.detect.cases import codes
from tests.intake.tiny import csvs, monthly, read, refusal

DAY_FIRST = "Ship Date,Qty|15/01/2024,10|16/02/2024,20|28/06/2024,30"


def claims(*dates):
    return "|".join(["RMA No,Return Date", *(f"R{i},{date}/2024" for i, date in enumerate(dates))])


def test_each_file_keeps_the_order_that_it_proves(api):
    answer = read(api, csvs(DAY_FIRST, claims("02/03", "03/25", "06/28")))
    assert [table["date_order"] for table in answer["reading"]["tables"]] == ["day_first", "month_first"]
    assert monthly(answer["request"]["returns"]) == {"2024-02": 1, "2024-03": 1, "2024-06": 1}


def test_a_file_that_proves_none_borrows_one(api):
    answer = read(api, csvs(DAY_FIRST, claims("05/02", "04/03", "02/06")))
    assert monthly(answer["request"]["returns"]) == {"2024-02": 1, "2024-03": 1, "2024-06": 1}


def test_an_order_that_would_crowd_the_dates_is_asked_about_and_the_answer_spares_the_proven_file(api):
    files = csvs(DAY_FIRST, claims("02/01", "03/01", "04/01", "05/01"))
    assert refusal(api, files)["option"] == "date_order"
    answer = read(api, files, date_order="month_first")
    assert monthly(answer["request"]["returns"]) == {"2024-02": 1, "2024-03": 1, "2024-04": 1, "2024-05": 1}
    assert monthly(answer["request"]["shipments"]) == {"2024-01": 10, "2024-02": 20, "2024-06": 30}


def test_an_order_that_would_jumble_sorted_rows_is_asked_about(api):
    assert refusal(api, csvs(DAY_FIRST, claims("02/05", "03/02", "04/06", "05/03")))["option"] == "date_order"


def test_dates_a_quarter_apart_stand_for_quarters(api):
    table = "Date,Units,Returns|2024-01-01,90,1|2024-04-01,80,2|2024-07-01,70,3|2024-10-01,60,4"
    answer = read(api, csvs(table))
    assert [row["period"] for row in answer["request"]["shipments"]] == [f"2024-Q{i}" for i in range(1, 5)]
    assert "layout_assumed" in codes(answer)


def test_a_placeholder_is_no_date(api):
    units = "Ship Date,Return Date|2024-01-05,9999-12-31|2024-01-06,2024-03-28|2024-02-06,1900-01-01|2024-03-28,"
    assert monthly(read(api, csvs(units))["request"]["returns"]) == {"2024-03": 1}
