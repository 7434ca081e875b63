"""The doubts that stop nothing, and the questions that do, asked together."""

import json

from tests.intake.detect.cases import CLAIMS, SALES, codes, questions, with_column
from tests.intake.tiny import csvs, read, totals


def test_of_two_dates_days_apart_one_is_taken_with_a_question(api):
    rows = [f"2024-{month:02}-26,2024-{month:02}-28,10" for month in range(1, 13)]
    answer = read(api, csvs("|".join(["Ship Date,Invoice Date,Qty", *rows]), CLAIMS))
    assert totals(answer) == (120, 3)
    assert set(questions(answer)["columns.shipped"]["choices"]) == {"Ship Date", "Invoice Date"}


def test_one_unit_a_row_is_not_assumed_in_silence_beside_whole_numbers(api):
    files = csvs(SALES, with_column(CLAIMS, "Zork", 2, 1, 4))
    answer = api.send("/import", files).json()
    [question] = [each for each in answer.get("errors") or answer["warnings"] if each["option"] == "columns.Zork"]
    role = next(choice for choice in question["choices"] if choice in ("count", "returns"))
    assert totals(read(api, files, columns={"Zork": role})) == (60, 7)


def test_an_invoice_number_is_never_a_quantity(api):
    sales = "Ship Date,Invoice No|2024-01-05,1001|2024-02-06,1002|2024-03-28,1003"
    answer = read(api, csvs(sales, CLAIMS))
    assert (totals(answer), questions(answer)) == ((3, 3), {})


def test_an_unused_column_of_refunded_units_is_asked_about(api):
    files = csvs(with_column(SALES, "Refunded Qty", 0, 2, 5), CLAIMS)
    assert "credited" in questions(read(api, files))["columns.Refunded Qty"]["choices"]
    assert totals(read(api, files, columns={"Refunded Qty": "credited"})) == (53, 3)


def test_several_units_of_measure_are_remarked_on(api):
    assert "measures_mixed" in codes(read(api, csvs(with_column(SALES, "UoM", "EA", "BOX10", "EA"), CLAIMS)))
    assert "measures_mixed" not in codes(read(api, csvs(with_column(SALES, "UoM", "EA", "PCS", "EA"), CLAIMS)))


def test_a_claim_number_that_repeats_is_asked_about(api):
    files = csvs(SALES, f"{CLAIMS}|R3,2024-03-29")
    answer = read(api, files)
    assert (totals(answer), questions(answer)["columns.RMA No"]["choices"]) == ((60, 4), ["", "claim"])
    assert totals(read(api, files, columns={"RMA No": "claim"})) == (60, 3)


def test_all_questions_come_in_one_refusal(api):
    sales = with_column(with_column(SALES, "Quantity", 11, 20, 35), "Trans Type", "ZA", "ZA", "ZB")
    files = csvs(sales, "RMA No,Return Date|R1,02/03/2024|R2,03/02/2024|R3,03/03/2024")
    errors = api.send("/import", files, options=json.dumps({})).json()["errors"]
    assert {each["option"] for each in errors} == {"columns.units", "date_order", "values.Trans Type"}
    assert all(each["choices"] and each["concerns"] for each in errors)
    values = {"Trans Type": {"ZA": "counts", "ZB": "left_out"}}
    answer = read(api, files, columns={"units": "Qty"}, date_order="day_first", values=values)
    assert (totals(answer), questions(answer)) == ((30, 3), {})
