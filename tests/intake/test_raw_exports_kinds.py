"""Exports as business systems write them, with rows and columns that are not what they seem."""

import pytest

from tests.intake.tiny import csvs, read, refusal, skipped, totals
from tests.support import warned

SALES = "Invoice Date,Item,Quantity|2025-01-10,A,100|2025-03-31,A,500"
CLAIMS = "RMA Date,Item,Qty|2025-02-14,A,2|2025-03-31,A,3"


@pytest.mark.parametrize(
    "claims",
    [
        "RMA Date,Qty Authorized,Qty Received|2025-02-14,4,2|2025-03-31,9,3",
        "RMA No,RMA Date,Qty Sold,Qty Returned|R1,2025-02-14,40,2|R2,2025-03-31,90,3",
        "RMA No,RMA Date,Invoice Date,Qty Invoiced,Qty Returned|R1,2025-02-14,2025-01-10,100,2"
        "|R2,2025-03-31,2025-01-10,100,3",
    ],
)
def test_a_claims_second_quantity_is_no_shipment(api, claims):
    assert totals(read(api, csvs(SALES, claims))) == (600, 5)


@pytest.mark.parametrize("product", ["000123", "123"])
def test_product_codes_join_without_their_leading_zeros(api, product):
    files = csvs(SALES.replace(",A,", ",000123,"), CLAIMS.replace(",A,", ",123,") + "|2025-03-31,77,40")
    assert totals(read(api, files, product=[product])) == (600, 5)


def test_codes_that_one_table_tells_apart_stay_apart(api):
    files = csvs(SALES.replace(",A,", ",01,") + "|2025-01-10,1,70", CLAIMS.replace(",A,", ",01,"))
    assert totals(read(api, files, product=["01"])) == (600, 5)


def test_one_header_holds_the_products_of_both_tables(api):
    answer = read(api, csvs(SALES, CLAIMS.replace(",A,", ",B,")), product=["A"])
    assert not answer["reading"]["returns"]
    assert "products_unmatched" in warned(answer)


def test_a_returned_item_is_a_product(api):
    files = csvs(SALES + "|2025-01-10,B,900", CLAIMS.replace("Item", "Returned Item") + "|2025-03-31,B,40")
    assert totals(read(api, files, product=["A"])) == (600, 5)


def documents(header, sale, other):
    rows = f"{sale},2025-01-10,100|{other},2025-01-15,30|{sale},2025-03-31,500"
    return csvs(f"{header},Invoice Date,Quantity|{rows}", CLAIMS)


@pytest.mark.parametrize("other", ["Quote", "Pro forma", "Sales Order", "Item Fulfillment"])
def test_documents_beside_invoices_are_skipped(api, other):
    answer = read(api, documents("Type", "Invoice", other))
    assert (totals(answer), skipped(answer, "left_out")) == ((600, 5), [3])


@pytest.mark.parametrize("other", ["G2", "S1"])
def test_billing_types_that_take_units_off(api, other):
    assert totals(read(api, documents("Billing Type", "F2", other))) == (570, 5)


def test_an_unknown_document_is_named_and_can_be_left_out(api):
    files = documents("Billing Type", "F2", "ZX")
    assert "documents_counted" in warned(read(api, files))
    answer = read(api, files, statuses={"left_out": ["ZX"]})
    assert totals(answer) == (600, 5)
    assert not warned(answer) & {"documents_counted", "option_ignored"}
    assert totals(read(api, files, mapping=answer["reading"]["mapping"])) == (600, 5)


def test_overlapping_exports_count_a_numbered_row_once(api):
    first = "RMA No,RMA Date,Qty|R1,2025-02-14,2|R1,2025-02-14,2"
    sales = "Invoice No,Invoice Date,Quantity|I1,2025-01-10,100"
    answer = read(api, csvs(sales, sales + "|I2,2025-03-31,500", first, first + "|R2,2025-03-31,1"))
    assert (totals(answer), skipped(answer, "repeated")) == ((600, 5), [2, 2, 3])


def test_repeated_rows_with_no_number_count_with_a_warning(api):
    answer = read(api, csvs(SALES, CLAIMS, CLAIMS + "|2025-03-30,A,1"))
    assert totals(answer) == (600, 11)
    assert "rows_repeated" in warned(answer)


@pytest.mark.parametrize(
    ("tables", "truth"),
    [
        (["Hours,Status,Amount|100,F,5|200,F,7|300,S,50"], (62, 12)),
        ([SALES, CLAIMS.replace("Qty", "Amount")], (600, 5)),
    ],
)
def test_a_small_amount_may_be_the_count(api, tables, truth):
    assert refusal(api, csvs(*tables))["choices"] == ["count", ""]
    assert totals(read(api, csvs(*tables), columns={"Amount": "count"})) == truth


@pytest.mark.parametrize(("status", "returns"), [("CANC", 2), ("Duplicate", 5), ("Draft", 5), ("Not received", 5)])
def test_a_doubtful_status_counts_with_a_warning(api, status, returns):
    answer = read(api, csvs(SALES, f"RMA Date,Qty,Status|2025-02-14,2,Closed|2025-03-31,3,{status}"))
    assert (totals(answer), "statuses_counted" in warned(answer)) == ((600, returns), returns == 5)


@pytest.mark.parametrize(("measure", "is_mixed"), [("BOX10", True), ("PCS", False)])
def test_mixed_units_of_measure(api, measure, is_mixed):
    files = csvs(f"Invoice Date,Quantity,UoM|2025-01-10,100,EA|2025-03-31,50,{measure}", CLAIMS)
    assert ("measures_mixed" in warned(read(api, files))) == is_mixed


@pytest.mark.parametrize(
    "header", ["Billing Document,Billing Date,Material,Billed Quantity", "VBELN,FKDAT,MATNR,FKIMG"]
)
def test_sap_headers(api, header):
    assert totals(read(api, csvs(f"{header}|901,20250110,A,100|902,20250331,A,500", CLAIMS))) == (600, 5)


def test_still_running_marks_the_survivors(api):
    assert totals(read(api, csvs("Hours,Still running|100,No|200,No|300,Yes"))) == (3, 2)


def test_a_reversal_undoes_its_return(api):
    answer = read(api, csvs(SALES, CLAIMS + "|2025-03-01,A,4|2025-03-31,A,-4"))
    assert (totals(answer), skipped(answer, "reversed")) == ((600, 5), [4, 5])
    assert "take it off that row" in refusal(api, csvs(SALES, CLAIMS + "|2025-03-31,A,-1"))["message"]


def test_returns_that_all_have_a_minus(api):
    assert totals(read(api, csvs(SALES, "RMA Date,Qty|2025-02-14,-2|2025-03-31,-3"))) == (600, 5)


def test_old_and_new_designs_are_pooled_in_life_data(api):
    files = csvs("time,failed,design|90,1,Old|190,0,Old|200,1,New")
    assert totals(read(api, files)) == (3, 2)
    assert totals(read(api, files, product=["Old"])) == (2, 1)


def test_a_first_row_with_no_age_is_not_taken_for_a_header(api):
    response = api.send("/import", {"life.csv": "Hours,Status\n,F\n30,S\n60,F\n70,F\n"})
    assert "age is missing" in api.problem(response, "bad_cell")


def test_a_header_may_hold_an_exclamation_mark(api):
    files = {"life.csv": "Hours,Status,Zq!\n10,F,2\n30,S,40\n60,F,3\n"}
    assert api.upload("/import", files, columns='{"Zq!": "count"}')["reading"]["units"] == 45


def test_units_with_no_column_of_returns_are_read_as_told(api):
    files = {"units.csv": "Serial,Ship date\nA1,2024-01-05\nA2,2024-02-07\n"}
    assert api.upload("/import", files, layout="units")["reading"]["units"] == 2


def test_a_rare_doubtful_status_is_named(api):
    rows = "|".join(["RMA Date,Status", *["2025-02-14,Closed"] * 3000, *["2025-03-31,Not covered"] * 2])
    assert "statuses_counted" in warned(read(api, csvs(SALES, rows)))
