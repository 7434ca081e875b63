"""A table of adjustments among the month-end's files. The tables are synthetic."""

import pytest

from service.core.errors import Refusal
from tests.intake.test_catalogue_uploads import ITEMS, RMAS, SALES, upload
from tests.intake.tiny import csvs, read, totals
from tests.support import warned

HEADER = "SKU,Product Line,Amount,Factor,From,Until,Reason"
TABLE = f'{HEADER}|fan,Home,"50,000",,,2022-12,Recall|,Bike,,50%,14/07/2022,,Firmware fix'
ROWS = [
    {"product": "Fan", "amount": 50_000, "end": "2022-12", "reason": "Recall"},
    {"product_line": "Bike", "factor": 0.5, "start": "2022-07-14", "reason": "Firmware fix"},
]


def company(**more):
    return csvs(sales=SALES, rmas=RMAS, items=ITEMS, **more)


def fault(files, reading=None, **given):
    with pytest.raises(Refusal) as caught:
        upload(files, reading, **given)
    return caught.value.faults[0]


def test_its_rows_are_the_requests_and_change_nothing_else():
    plain, result = upload(company()), upload(company(extra=TABLE))
    assert result.request == plain.request | {"adjustments": ROWS}
    assert result.reading.mapping == plain.reading.mapping
    assert result.reading.tables[-1].layout == "adjustments"
    assert result.locate("adjustments[1].factor") == "extra.csv, row 3, column D (Factor)"
    assert upload(company(extra=TABLE), {"mapping": plain.reading.mapping}).request == result.request
    layouts = ["shipments", "returns", "items", "adjustments"]
    assert upload(company(extra=TABLE), {"layout": layouts}).request == result.request


def test_a_header_alone_withdraws_all():
    assert upload(company(extra=HEADER)).request["adjustments"] == []


@pytest.mark.parametrize("cell", ["-1500", "(1500)", "1500-", "−1500", '"($1,500.00)"', "$(1500)", "-$1500", "<1500>"])
def test_negative_amounts(cell):
    assert upload(company(extra=f"Product,Amount,Memo|Fan,{cell},Less")).request["adjustments"][0]["amount"] == -1500


@pytest.mark.parametrize(
    "row",
    [
        "Fan,,500,,,,",
        "Fan,,lots,,,,Why",
        "Fan,,5%,,,,Why",
        "Fan,,500 CR,,,,Why",
        "Fan,,,-1,,,Why",
        "Fan,,500,2,,,Why",
        "Fan,,,,,,Why",
        ",,500,,,,Why",
        "Fan,,,2,soon,,Why",
        "Fan,,#REF!,,,,Why",
        "Fan,,£500,,,,Why",
    ],
)
def test_a_bad_row_is_refused(row):
    assert fault(company(extra=f"{TABLE}|{row}"), currency="USD").location.startswith("extra.csv, row 4")


def test_amounts_are_converted():
    tables = company(extra="SKU,Amount (EUR),Reason|Desk fan,-400,Less")
    [row] = upload(tables, currency="USD", exchange_rates={"EUR": 1.25}).request["adjustments"]
    assert row == {"product": "Fan", "amount": -500, "reason": "Less"}


def test_the_table_and_the_option_are_not_both_taken():
    assert fault(company(extra=TABLE), adjustments=[]).location == "adjustments"


def test_those_of_products_that_are_not_chosen_are_passed_over():
    assert upload(company(extra=TABLE), {"product": ["Hub"]}).request["adjustments"] == ROWS[1:]


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("extra", "RMA No,Date,SKU,Amount,Reason|r9,2022-05-02,Fan,12.5,Noise"),
        ("adjustments", "Posting Date,SKU,Qty,Amount,Reason|2022-05-02,Fan,-2,-12.5,Damaged"),
        ("credit adjustments", "Credit Memo No,Date,SKU,Amount,Reason|c1,2022-05-02,Fan,-12.5,Price"),
        ("stock adjustments", "SKU,Amount,Reason|Fan,-2,Count"),
    ],
)
def test_other_tables_are_not_taken_for_it(name, table):
    try:
        request = upload(company(**{name: table})).request
    except Refusal:
        return
    assert "adjustments" not in request


def test_one_that_could_be_claims_is_asked_about():
    assert fault(company(adjustments="Date,SKU,Amount,Reason|2022-05-02,Fan,500,Recall")).option == "layout"


def test_other_analyses_set_it_aside(api):
    answer = read(api, company(extra=TABLE), product=["Fan"])
    assert totals(answer) == (180, 1)
    assert "sheet_not_read" in warned(answer)
    assert "adjustments" not in answer["request"]
