"""What each value makes of its row, the option `values`, and what the mapping keeps of it."""

import pytest

from tests.intake.detect.cases import CLAIMS, SALES, in_doubt, questions, with_column
from tests.intake.tiny import csvs, read, refusal, totals

FOUR = f"{SALES}|2024-03-29,4"
CODED = csvs(with_column(FOUR, "Trans Type", "ZA", "ZA", "ZA", "ZB"), CLAIMS)


@pytest.mark.parametrize(
    ("word", "units"), [("Credit Memo", 56), ("Gutschrift", 56), ("Sales Receipt", 64), ("Quote", 60)]
)
def test_a_known_type_is_not_asked_about(api, word, units):
    answer = read(api, csvs(with_column(FOUR, "Document Type", *["Invoice"] * 3, word), CLAIMS))
    assert (totals(answer), questions(answer)) == ((units, 3), {})


def test_an_order_beside_invoices_is_left_out_with_a_question(api):
    answer = read(api, csvs(with_column(FOUR, "Document Type", *["Invoice"] * 3, "Sales Order"), CLAIMS))
    assert (totals(answer), questions(answer)["values.Document Type"]["choices"][0]) == ((60, 3), "left_out")


def test_unknown_types_count_and_are_all_quoted(api):
    answer = read(api, CODED)
    question = questions(answer)["values.Trans Type"]
    assert totals(answer) == (64, 3)
    assert (question["code"], in_doubt(question)) == ("documents_counted", {"ZA": [2, 3, 4], "ZB": [5]})


@pytest.mark.parametrize(("meaning", "units"), [("counts", 64), ("credit", 56), ("left_out", 60)])
def test_values_settles_them_and_the_mapping_keeps_it(api, meaning, units):
    answer = read(api, CODED, values={"Trans Type": {"za": "counts", "ZB": meaning}})
    again = read(api, CODED, mapping=answer["reading"]["mapping"])
    assert (totals(answer), questions(answer)) == (totals(again), questions(again)) == ((units, 3), {})


def test_the_mapping_keeps_no_open_doubt(api):
    mapping = read(api, CODED, values={"Trans Type": {"ZA": "counts"}})["reading"]["mapping"]
    assert mapping["tables"][0]["columns"][2]["values"] == {"ZA": "counts"}
    assert in_doubt(questions(read(api, CODED, mapping=mapping))["values.Trans Type"]) == {"ZB": [5]}
    assert totals(read(api, CODED, mapping=mapping, values={"Trans Type": {"ZB": "credit"}})) == (56, 3)


def test_values_for_no_column_are_refused(api):
    assert refusal(api, CODED, values={"Colour": {"ZA": "counts"}})["location"] == "values.Colour"


def test_any_number_of_columns_say_what_a_row_is(api):
    sales = with_column(FOUR, "Document Type", *["Invoice"] * 3, "Credit Note")
    assert totals(read(api, csvs(with_column(sales, "Status", "Void", "Paid", "Paid", "Paid"), CLAIMS))) == (46, 3)


def test_an_unknown_status_is_asked_about_only_on_rows_that_count(api):
    claims = with_column(CLAIMS, "Status", "Closed", "Q7", "Q8")
    answer = read(api, csvs(SALES, with_column(claims, "Cancelled", "No", "No", "Yes")))
    assert (totals(answer), in_doubt(questions(answer)["values.Status"])) == ((60, 2), {"Q7": [3]})


def test_a_claim_marked_as_out_of_warranty_counts_until_the_user_says(api):
    files = csvs(SALES, with_column(CLAIMS, "Under Warranty", "Yes", "No", "Yes"))
    answer = read(api, files)
    assert (totals(answer), in_doubt(questions(answer)["values.Under Warranty"])) == ((60, 3), {"No": [3]})
    assert totals(read(api, files, values={"Under Warranty": {"No": "not_warranty"}})) == (60, 2)
