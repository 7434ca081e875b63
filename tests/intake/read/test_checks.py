"""A file's own totals, and its signs of lost data."""

import pytest

from tests.intake.detect.cases import CLAIMS, SALES, codes, with_column
from tests.intake.tiny import csvs, read, totals


def test_a_total_that_differs_is_quoted_beside_the_sum(api):
    answer = read(api, csvs(f"{SALES}|Total,75", CLAIMS))
    [warning] = answer["warnings"]
    assert (totals(answer), warning["code"]) == ((60, 3), "total_differs")
    assert "75, but the rows add up to 60" in warning["message"]


@pytest.mark.parametrize(("total", "differs"), [(64, False), (56, False), (60, True)])
def test_a_total_may_be_of_the_cells_or_net_of_credits(api, total, differs):
    sales = with_column(f"{SALES}|2024-03-29,4", "Document Type", *["Invoice"] * 3, "Credit Note")
    assert ("total_differs" in codes(read(api, csvs(f"{sales}|Total,{total},", CLAIMS)))) == differs


def test_an_average_is_no_total(api):
    assert codes(read(api, csvs(f"{SALES}|Average,20", CLAIMS))) == []


@pytest.mark.parametrize(
    ("claims", "is_lost"),
    [
        (with_column(CLAIMS, "Serial No", "4.01E+11", "4.01E+11", "4.02E+11"), True),
        (with_column(CLAIMS, "Serial No", "401000000017", "401000000018", "40E11"), False),
        (f"{CLAIMS}|Only the first 3 rows are shown,", True),
        (f"{CLAIMS}|Printed by the service desk,", False),
    ],
)
def test_lost_data_is_remarked_on(api, claims, is_lost):
    answer = read(api, csvs(SALES, claims))
    assert (totals(answer), "data_lost" in codes(answer)) == ((60, 3), is_lost)
