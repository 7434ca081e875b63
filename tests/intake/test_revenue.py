"""The month-end's revenue, and its costs in their own currencies. The tables are synthetic."""

import pytest

from tests.intake.test_catalogue_uploads import upload
from tests.intake.tiny import csvs, read

RMAS = "RMA No,Opened Date,SKU,Ship Date,Total Cost|r1,2022-04-25,Fan,2022-03-14,11.5"
RATES = {"currency": "usd", "exchange_rates": {"Eur": 1.25}}


def files(header, *rows, rmas=RMAS):
    return csvs(sales="|".join([f"Invoice Date,SKU,Qty,{header}", *rows]), rmas=rmas)


def sold(result):
    return [(row["units"], row.get("revenue"), row.get("currency")) for row in result.request["shipments"]]


def codes(result):
    return [each.code for each in result.notices.all()]


@pytest.mark.parametrize(
    "header", ["Net Revenue", "Net Amount", "Line Total", "Amount", "Sales Amount", "Nettowert", "Montant HT", "Total"]
)
def test_rows_add_up(header):
    result = upload(files(header, "2022-03-14,Fan,70,700.50", "2022-03-21,Fan,30,299.50", "2022-04-18,Fan,80,640"))
    assert sold(result) == [(100, 1000, None), (80, 640, None)]


@pytest.mark.parametrize(
    ("header", "first", "second", "revenue"),
    [
        ("Amount incl. VAT,Amount excl. VAT,Tax Amount", "840,700,140", "360,300,60", 1000),
        ("Gross Amount,Net Amount", "840,700", "360,300", 1000),
        ("Unit Price,Line Total", "11.5,700", "11.5,300", 1000),
        ("Unit Price", "10.5", "10.5", 1050),
        ("Unit Price,Discount", "10.5,35", "10.5,0", None),
        ("Invoice No,Total", "A1,1000.5", "A1,1000.5", None),
        ("Invoice No,Total", "A1,1000.5", "A1,", None),
        ("Invoice No,Total,Unit Price", "A1,1200.5,10", "A1,1200.5,10", 1000),
        ("Invoice Total,Cost Amount", "900.5,500.5", "400.5,200.5", None),
        ("Net Amount", "-700.5", "-299.5", 1000),
    ],
)
def test_which_column(header, first, second, revenue):
    assert sold(upload(files(header, f"2022-03-14,Fan,70,{first}", f"2022-03-14,Fan,30,{second}"))) == [
        (100, revenue, None)
    ]


@pytest.mark.parametrize(
    ("credit", "left"),
    [("-10,-80", (60, 620)), ("-10,80", (60, 620)), ("-10,", (60, 600)), ("-10,-900", (60, 0)), ("0,-50", (70, 650))],
)
def test_credits_take_their_revenue_off(credit, left):
    result = upload(files("Net Amount", "2022-03-14,Fan,70,700", f"2022-04-02,Fan,{credit}", "2022-04-18,Fan,8,64"))
    assert [row for row in sold(result) if row[0]] == [(*left, None), (8, 64, None)]


def test_what_cannot_be_used_has_a_row_of_its_own():
    cells = ["1,10,USD", "2,20,€", "4,#REF!,USD", "8,,USD", "16,160,GBP", "32,320,$"]
    result = upload(files("Net Amount,Currency", *(f"2022-03-14,Fan,{each}" for each in cells)), **RATES)
    assert sold(result) == [(33, 330, "usd"), (2, 20, "Eur"), (28, None, None)]
    assert "revenue_not_read" in codes(result)


def test_with_no_rates_only_revenue_in_the_costs_currency_is_used():
    rows = ["2022-03-14,Fan,1,$10", "2022-03-14,Fan,2,€20"]
    result = upload(files("Net Amount", *rows, rmas=RMAS.replace("Total Cost", "Total Cost (EUR)")))
    assert sold(result) == [(1, None, None), (2, 20, "EUR")]
    assert result.request["returns"][0]["currency"] == "EUR"


def test_a_number_that_reads_two_ways_is_no_question():
    tables = csvs(sales="Invoice Date;SKU;Qty;Net Amount|2022-03-14;Fan;7;1.250|2022-04-14;Fan;8;900", rmas=RMAS)
    assert sold(upload(tables)) == [(7, None, None), (8, 900, None)]
    assert sold(told := upload(tables, {"decimal": ","})) == [(7, 1250, None), (8, 900, None)]
    assert "option_ignored" not in codes(told)


def test_columns_names_them_or_leaves_them_out():
    rmas = RMAS.replace("Cost|", "Cost,Money|") + ",EUR"
    tables = files("Takings,Money,Amount", "2022-03-14,Fan,70,700.5,EUR,3.5", rmas=rmas)
    result = upload(tables, {"columns": {"revenue": "Takings", "currency": "Money"}}, **RATES)
    assert sold(result) == [(70, 700.5, "Eur")]
    assert [(row["cost"], row["currency"]) for row in result.request["returns"]] == [(11.5, "Eur")]
    assert sold(upload(tables, {"mapping": result.reading.mapping}, **RATES)) == sold(result)
    assert sold(upload(tables, {"columns": {"revenue": None, "Takings": None}})) == [(70, None, None)]


def test_a_mapping_does_not_need_its_revenue():
    mapping = upload(files("Net Amount,Currency", "2022-03-14,Fan,70,700,USD")).reading.mapping
    result = upload(csvs(sales="Invoice Date,SKU,Qty|2022-03-14,Fan,70", rmas=RMAS), {"mapping": mapping})
    assert sold(result) == [(70, None, None)]
    assert "revenue_not_read" in codes(result)


def test_other_analyses_get_no_revenue_and_converted_costs(api):
    tables = files("Net Amount", "2022-03-14,Fan,70,700", rmas=RMAS.replace("11.5", "€12"))
    request = read(api, tables, **RATES)["request"]
    assert request["shipments"] == [{"period": "2022-03-14", "units": 70}]
    assert request["returns"][0]["cost"] == 15
