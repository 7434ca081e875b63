"""Reversals, the lines of one claim, and claims that are no warranty claims."""

import pytest

from tests.intake.detect.cases import CLAIMS, SALES, codes, with_column
from tests.intake.tiny import csvs, read, skipped, totals

INVOICES = "Ship Date,Qty,Document Type,Status|2024-01-05,10,Invoice,Posted|2024-03-28,30,Invoice,Posted"


@pytest.mark.parametrize(
    "rows",
    [
        "2024-02-06,7,Invoice,Cancelled",
        "2024-02-06,7,Invoice,Posted|2024-02-09,7,Cancellation,Posted",
        "2024-02-06,7,Invoice,Posted|2024-02-09,-7,Cancellation,Posted",
        "2024-02-06,7,Invoice,Cancelled|2024-02-09,7,Cancellation,Posted",
        "2024-02-06,7,Invoice,Cancelled|2024-03-09,-7,Cancellation,Posted",
        "2024-02-06,7,Invoice,Cancelled|2024-02-09,-7,Cancellation,Cancelled",
    ],
)
def test_a_reversal_cancels_once(api, rows):
    assert totals(read(api, csvs(f"{INVOICES}|{rows}", CLAIMS))) == (40, 3)


def test_a_credit_for_another_sale_still_counts_beside_a_cancelled_invoice(api):
    rows = "2024-02-06,7,Invoice,Cancelled|2024-02-09,3,Credit Note,Posted"
    assert totals(read(api, csvs(f"{INVOICES}|{rows}", CLAIMS))) == (37, 3)


def test_lines_of_one_claim_are_one_return_with_the_sum_of_their_costs(api):
    claims = (
        "Claim No,Claim Date,Serial No,Part Replaced,Total Cost|C1,2024-02-10,U1,Fuse,1.50|C1,2024-02-10,U1,Seal,2.25"
        "|C1,2024-02-12,U1,Belt,4.00|C2,2024-03-29,U2,Fuse,1.50"
    )
    answer = read(api, csvs(SALES, claims))
    assert [(row["count"], row["cost"]) for row in answer["request"]["returns"]] == [(1, 7.75), (1, 1.5)]
    assert skipped(answer, "same_claim") == [3, 4]
    assert "lines_joined" in codes(answer)


def test_two_units_on_one_claim_and_two_claims_on_one_unit_are_each_two_returns(api):
    claims = "Claim No,Claim Date,Serial No|C1,2024-02-10,U1|C1,2024-02-10,U2|C2,2024-03-29,U2"
    answer = read(api, csvs(SALES, claims))
    assert (totals(answer), skipped(answer, "same_claim")) == ((60, 3), [])


def test_claims_that_are_no_warranty_claims_are_counted_and_priced_apart(api):
    claims = with_column(f"{CLAIMS}|R4,2024-03-30", "Claim Type", "Recall", "Goodwill", "Recall", "Warranty")
    answer = read(api, csvs(SALES, with_column(claims, "Total Cost", 10.5, 20.25, 30.5, 5.75)))
    assert (totals(answer), skipped(answer, "not_warranty")) == ((60, 1), [2, 3, 4])
    assert answer["reading"]["tables"][1]["not_warranty"] == [
        {"column": "Claim Type", "value": "Recall", "count": 2, "cost": 41},
        {"column": "Claim Type", "value": "Goodwill", "count": 1, "cost": 20.25},
    ]
