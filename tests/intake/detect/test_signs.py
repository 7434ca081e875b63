"""Rows that are no sales though no type says so. Each finding is a question, and its other answer holds."""

import pytest

from tests.intake.detect.cases import CLAIMS, SALES, codes, in_doubt, questions, with_column
from tests.intake.tiny import csvs, read, totals

FOUR = f"{SALES}|2024-03-29,4"


@pytest.mark.parametrize(
    ("sales", "column", "value", "units", "other_answer", "other_units"),
    [
        (with_column(FOUR, "Amount", 95.5, 191.5, 286.5, -38.2), "Amount", "-*", 56, "left_out", 60),
        (with_column(FOUR, "Document No", "INV1", "INV2", "INV3", "CN4"), "Document No", "CN*", 56, "counts", 64),
    ],
)
def test_a_credit_that_is_inferred_is_asked_about(api, sales, column, value, units, other_answer, other_units):
    answer = read(api, csvs(sales, CLAIMS))
    question = questions(answer)[f"values.{column}"]
    assert totals(answer) == (units, 3)
    assert (question["code"], question["choices"][0], in_doubt(question)) == ("sign_flipped", "credit", {value: [5]})
    answered = read(api, csvs(sales, CLAIMS), values={column: {value: other_answer}})
    assert (totals(answered), questions(answered)) == ((other_units, 3), {})


def test_a_minus_on_both_quantity_and_amount_is_taken_off_once_and_unasked(api):
    answer = read(api, csvs(with_column(f"{SALES}|2024-03-29,-4", "Amount", 95.5, 191.5, 286.5, -38.2), CLAIMS))
    assert (totals(answer), codes(answer)) == ((56, 3), [])


def test_a_stock_ledger_has_its_signs_turned(api):
    ledger = "Ship Date,Qty|2024-01-05,-10|2024-02-06,-20|2024-03-28,-30|2024-03-29,4"
    answer = read(api, csvs(ledger, CLAIMS))
    assert totals(answer) == (56, 3)
    assert "sign_flipped" in codes(answer)


def test_a_file_of_credit_notes_is_taken_off(api):
    files = csvs(invoices=SALES, claims=CLAIMS, credit_notes="Date,Qty|2024-02-20,3|2024-03-29,4")
    answer = read(api, files)
    assert totals(answer) == (53, 3)
    assert questions(answer)["values.credit_notes.csv"]["code"] == "sign_flipped"
    assert totals(read(api, files, values={"credit_notes.csv": {"*": "left_out"}})) == (60, 3)


def test_freight_is_no_product(api):
    files = csvs(with_column(FOUR, "SKU", "AX-1", "AX-1", "AX-1", "FREIGHT"))
    answer = read(api, files)
    assert (totals(answer)[0], in_doubt(questions(answer)["values.SKU"])) == (60, {"FREIGHT": [5]})


def test_a_date_of_cancelling_leaves_its_row_out(api):
    assert totals(read(api, csvs(with_column(FOUR, "Cancelled at", "", "", "", "2024-03-30"), CLAIMS))) == (60, 3)
