"""What a table is, where its own dates and counts do not say."""

import pytest

from tests.intake.detect.cases import CLAIMS, SALES, codes, layouts, with_column
from tests.intake.tiny import csvs, read, refusal, totals

MANY, FEW = SALES.replace("Ship Date", "Date"), "Date,Qty|2024-02-10,1|2024-03-11,2|2024-03-29,1"


def test_tables_that_say_nothing_of_their_side_are_asked_about(api):
    question = refusal(api, csvs(MANY, FEW))
    assert (question["option"], question["choices"]) == ("columns.table0.csv!Date", ["shipped", "returned", ""])
    assert totals(read(api, csvs(MANY, FEW), columns={"table0.csv!Date": "shipped"})) == (60, 4)


@pytest.mark.parametrize(
    "files",
    [
        pytest.param(csvs(a=MANY, returns=FEW), id="a name"),
        pytest.param(csvs(MANY, with_column(FEW, "RMA No", "R1", "R2", "R3")), id="claim numbers"),
        pytest.param(csvs(with_column(MANY, "Invoice No", "I1", "I2", "I3"), FEW), id="invoice numbers"),
        pytest.param(csvs(MANY, with_column(FEW, "Symptom", "Hum", "Leak", "Hum")), id="faults"),
        pytest.param(csvs(with_column(MANY, "Price", 9.5, 9.5, 8.5), FEW), id="prices"),
        pytest.param(csvs(MANY, f"Warranty returns,|{FEW}"), id="a title"),
        pytest.param(csvs(SALES, FEW), id="the other table"),
    ],
)
def test_one_sign_settles_both_sides(api, files):
    answer = read(api, files)
    assert (layouts(answer), totals(answer)) == (["shipments", "returns"], (60, 4))


def test_units_invoiced_on_a_claim_are_no_further_sales(api):
    claims = with_column(with_column(CLAIMS, "Qty Invoiced", 10, 20, 20), "Qty Returned", 1, 2, 1)
    assert totals(read(api, csvs(SALES, claims))) == (60, 4)


def test_returns_with_a_minus_among_sales_are_credits_beside_claims(api):
    sales = "Month,Qty Sold,Qty Returned|2024-01,10,0|2024-02,20,-2|2024-03,30,-5"
    assert totals(read(api, csvs(sales, CLAIMS))) == (53, 3)


def test_a_file_named_as_a_plan_is_one(api):
    plan = "Month,Units|2024-04,40|2024-05,50"
    assert layouts(read(api, csvs(SALES, CLAIMS, plan=plan))) == ["shipments", "returns", "plan"]


def test_a_list_with_units_that_never_came_back_gives_both_sides(api):
    units = "Ship Date,Return Date|2024-01-05,|2024-01-06,2024-03-28|2024-02-06,|2024-03-28,"
    answer = read(api, csvs(units))
    assert (layouts(answer), totals(answer)) == (["units"], (4, 1))


def test_a_list_in_which_all_came_back_is_returns_beside_sales_and_a_question_alone(api):
    back = "Ship Date,Return Date|2024-01-05,2024-02-10|2024-01-05,2024-03-11|2024-02-06,2024-03-29"
    assert totals(read(api, csvs(SALES, back))) == (60, 3)
    assert refusal(api, csvs(back))["choices"] == ["units", "returns"]


def test_columns_with_the_same_cells_are_no_rivals(api):
    answer = read(api, csvs(with_column(SALES, "Quantity", 10, 20, 30), CLAIMS))
    assert (totals(answer), codes(answer)) == ((60, 3), [])
    assert refusal(api, csvs(with_column(SALES, "Quantity", 11, 20, 35), CLAIMS))["option"] == "columns.units"
