"""Columns that are known by the values that they share."""

import pytest

from tests.intake.detect.cases import CLAIMS, SALES, codes, columns, with_column
from tests.intake.tiny import csvs, read, totals

SOLD = with_column(SALES, "SKU", "AX-1", "BX-2", "AX-1")


def test_an_unknown_header_is_the_product_by_its_values(api):
    answer = read(api, csvs(SOLD, with_column(CLAIMS, "Thing", "AX-1", "BX-2", "AX-1")), product=["AX-1"])
    assert (columns(answer, 1)["product"], totals(answer)) == ("Thing", (40, 2))


def test_a_column_that_shares_no_value_is_no_product(api):
    claims = with_column(with_column(CLAIMS, "Bench", "K-7", "K-8", "K-7"), "Thing", "AX-1", "BX-2", "BX-2")
    answer = read(api, csvs(SOLD, claims), product=["AX-1"])
    assert (columns(answer, 1)["product"], totals(answer)) == ("Thing", (40, 1))


def test_the_option_product_shows_its_column(api):
    answer = read(api, csvs(SOLD.replace("SKU", "Thing")), product=["BX-2"])
    assert totals(answer)[0] == 20


@pytest.mark.parametrize(
    ("sales", "fan", "pump"),
    [
        (SOLD, "[AX-1] Fan", "[BX-2] Pump"),
        (SOLD, "AX-1 - Fan", "BX-2 - Pump"),
        (with_column(SOLD, "Description", "Desk fan", "Water pump", "Desk fan"), "Desk fan", "Water pump"),
    ],
)
def test_products_are_joined_by_code_or_name(api, sales, fan, pump):
    answer = read(api, csvs(sales, with_column(CLAIMS, "Product", fan, pump, fan)), product=["AX-1"])
    assert totals(answer) == (40, 2)
    assert "products_joined" in codes(answer)


def test_a_key_for_each_unit_joins_a_claim_to_its_sale(api):
    sales = "Ship Date,Tag|2024-01-05,U11|2024-01-09,U12|2024-02-06,U13|2024-02-16,U14|2024-03-28,U15"
    answer = read(api, csvs(sales, with_column(CLAIMS, "Plate", "U12", "U11", "U14")))
    assert (columns(answer)["serial"], columns(answer, 1)["serial"]) == ("Tag", "Plate")
    assert [row["shipped"][:7] for row in answer["request"]["returns"]] == ["2024-01", "2024-01", "2024-02"]
