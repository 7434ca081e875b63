"""Field data whose columns, dates or rows are easily lost or taken for what they are not."""

import io

import openpyxl
import pytest

from tests.intake.tiny import csvs, monthly, read, refusal, totals
from tests.intake.writers import xlsx
from tests.support import warned

UNITS = "SN,Shipped,Returned|a,2022-03-14,2022-06-20|b,2022-03-25,{0}|c,2022-04-18,{0}|d,2022-04-19,{0}"
OF_UNITS = {"2022-03": 2, "2022-04": 2}, {"2022-06": 1}
OF_TWO_MONTHS = {"2022-03": 70, "2022-04": 80}, {"2022-04": 1, "2022-05": 5}
LOG = (
    "serial,sale date,n_fails,status,failure date|a,2022-03-14,2,F,2022-05-20|a,2022-03-14,2,F,2022-06-28"
    "|b,2022-04-18,0,C,2022-06-30"
)
OF_LOG = {"2022-03": 1, "2022-04": 1}, {"2022-05": 1, "2022-06": 1}


def flows(answer):
    return tuple(monthly(answer["request"].get(name, [])) for name in ("shipments", "returns"))


READ = {
    "early placeholder": (UNITS.format("1900-01-01"), OF_UNITS),
    "late placeholder": (UNITS.format("2099-12-31"), OF_UNITS),
    "year after the time": (
        "SN,Shipped,Returned|a,Mon Mar 14 08:00:00 UTC 2022,Mon Jun 20 08:00:00 UTC 2022"
        "|b,Mon Apr 18 08:00:00 UTC 2022,",
        ({"2022-03": 1, "2022-04": 1}, {"2022-06": 1}),
    ),
    "stray quotes": (
        'SN\tShipped\tReturned\tRemark|a\t2022-03-14\t2022-06-20\t"cracked|b\t2022-03-25\t\t'
        '|c\t2022-04-18\t\tthe 19" one|d\t2022-04-19\t\t',
        OF_UNITS,
    ),
    "a unit's total on each of its rows": (LOG, OF_LOG),
    "two header rows": ("Month,Units,Returns,|,,2022-04,2022-05|2022-03,70,1,2|2022-04,80,,3", OF_TWO_MONTHS),
    "years above months": (
        ",,2021,2022,|Shipped,Qty,Dec,Jan,Feb|Nov 2021,70,1,2,4|Dec 2021,80,,3,2",
        ({"2021-11": 70, "2021-12": 80}, {"2021-12": 1, "2022-01": 5, "2022-02": 6}),
    ),
    "full-width digits": (
        "Month,Units,Returns|２０２２／０３,７０,０|２０２２／０４,８０,１|2022/05,0,5",
        OF_TWO_MONTHS,
    ),
    "melted": (
        "ship month,period,variable,count|2022-03,2022-03,shipped,70|2022-03,2022-04,returned,1"
        "|2022-03,2022-05,returned,2|2022-04,2022-04,shipped,80|2022-04,2022-05,returned,3",
        OF_TWO_MONTHS,
    ),
    "cohorts across": (
        "Shipped 2018,Shipped 2019,Shipped 2020|700,800,900|1,2,4|3,5,|6,,",
        ({"2018": 700, "2019": 800, "2020": 900}, {"2018": 1, "2019": 5, "2020": 15}),
    ),
    "quarters by their first day": (
        "Date,Units,Returns|2020-04-01,70,1|2020-07-01,80,2|2020-10-01,90,4|2021-01-01,60,3",
        (
            {"2020-Q2": 70, "2020-Q3": 80, "2020-Q4": 90, "2021-Q1": 60},
            {"2020-Q2": 1, "2020-Q3": 2, "2020-Q4": 4, "2021-Q1": 3},
        ),
    ),
}


@pytest.mark.parametrize(("lines", "expected"), READ.values(), ids=READ)
def test_it_is_read_unaided(api, lines, expected):
    assert flows(read(api, csvs(lines))) == expected


TOLD = {
    "no count": (LOG, {"columns": {"count": None}}, OF_LOG),
    "a layout does not make placeholders returns": (UNITS.format("2099-12-31"), {"layout": ["units"]}, OF_UNITS),
    "ages in months of yearly cohorts": (
        "Year,Units,12,24,36|2018,700,1,4,10|2019,800,2,7,|2020,900,4,,",
        {"cumulative": True},
        ({"2018": 700, "2019": 800, "2020": 900}, {"2018": 1, "2019": 5, "2020": 15}),
    ),
}


@pytest.mark.parametrize(("lines", "options", "expected"), TOLD.values(), ids=TOLD)
def test_an_option_is_followed(api, lines, options, expected):
    assert flows(read(api, csvs(lines), **options)) == expected


@pytest.mark.parametrize(
    ("products", "returns"),
    [(["Fan"], [1, 2, 4]), (["Hub"], [5, 0, 3]), (["Fan", "Hub"], [6, 2, 7])],
)
@pytest.mark.parametrize(
    "lines",
    [
        "Product,Month,Units,Returns|Fan,2022-03,70,1|Hub,2022-03,90,5|Fan,2022-04,70,3|Hub,2022-04,90,5"
        "|Fan,2022-05,70,7|Hub,2022-05,90,8",
        "Product,Shipped,Units,2022-03,2022-04,2022-05|Fan,2022-03,70,1,3,7|Hub,2022-03,90,5,5,8",
    ],
    ids=["totals", "nevada"],
)
def test_running_totals_are_each_products_own(api, lines, products, returns):
    found = flows(read(api, csvs(lines), cumulative=True, product=products))[1]
    assert [found.get(f"2022-0{month}", 0) for month in (3, 4, 5)] == returns


@pytest.mark.parametrize(
    "lines",
    [
        "RMA,Claim date,Shipment Confirmed|r1,2022-03-14,1|r2,2022-03-25,0|r3,2022-04-18,1",
        "RMA,Claim date,Model year|r1,2022-03-14,2019|r2,2022-03-25,2020|r3,2022-04-18,2020",
        "Date Reported,Ticket,Shipment Month,Site,Work Week|03/14/2022,501,02,N,07|03/25/2022,T77,01,S,03"
        "|04/18/2022,T78,11,N,45",
    ],
    ids=["flag", "model year", "month and week numbers"],
)
def test_a_list_of_claims_is_one_return_a_row(api, lines):
    assert flows(read(api, csvs(lines))) == ({}, {"2022-03": 2, "2022-04": 1})


@pytest.mark.parametrize(
    "lines",
    [
        "RMA,Sale date,Claim date,Repeat claim|r1,2022-01-14,2022-03-14,no|r2,2022-01-17,2022-04-25,yes"
        "|r3,2022-02-14,2022-05-28,no",
        "Serial,Year made,Date received,Status|a,2019,2022-03-14,Covered|b,2020,2022-04-25,Covered",
    ],
    ids=["flag", "status"],
)
def test_claims_alone_are_not_a_fleet(api, lines):
    assert "shipments" in refusal(api, csvs(lines), "/predict-returns/upload")["message"]


def test_claims_join_sales_by_a_key_of_the_files_own(api):
    files = csvs(
        "order_id,sale_date|o1,2022-03-14|o2,2022-04-18|o3,2022-04-19", "rma,order_id,claim_date|r1,o2,2022-06-20"
    )
    answer = read(api, files)
    assert totals(answer) == (3, 1)
    assert [(row["shipped"], row["period"]) for row in answer["request"]["returns"]] == [("2022-04-18", "2022-06-20")]


def test_fiscal_quarters_are_not_months(api):
    lines = "Period ending,Units,Returns|2020-02-29,70,1|2020-05-31,80,2|2020-08-31,90,4|2020-11-30,60,3"
    assert flows(read(api, csvs(lines)))[0] == {"2020-Q1": 70, "2020-Q2": 80, "2020-Q3": 90, "2020-Q4": 60}


def test_months_with_no_year_are_refused(api):
    lines = ",Units,July,August,September|June,70,1,2,3|July,80,,4,5|August,90,,,6"
    assert "no year" in refusal(api, csvs(lines))["message"]


def test_numbered_months_that_step_like_a_calendar_are_one_with_a_warning(api):
    answer = read(api, csvs("Shipped,Units,Month1,Month2,Month3|2022-03,70,1,2,3|2022-04,80,,4,5|2022-05,90,,,6"))
    assert flows(answer)[1] == {"2022-04": 1, "2022-05": 6, "2022-06": 14}
    assert "layout_assumed" in warned(answer)


def resaved(rows, change):
    book = openpyxl.load_workbook(io.BytesIO(xlsx([rows])))
    change(book)
    book.save(saved := io.BytesIO())
    return {"a.xlsx": saved.getvalue()}


def test_bare_day_numbers_follow_the_workbooks_epoch(api):
    rows = [["SN", "Ship date", "Return date"], ["a", 43172, 43270], ["b", 43207, None]]  # 43172 is 2022-03-14
    files = resaved(rows, lambda book: setattr(book, "epoch", openpyxl.utils.datetime.CALENDAR_MAC_1904))
    assert flows(read(api, files)) == ({"2022-03": 1, "2022-04": 1}, {"2022-06": 1})


def test_a_merged_product_cell_covers_its_rows(api):
    rows = [["Product", "Month", "Units", "Returns"], ["Fan", "2022-03", 70, 1], [None, "2022-04", 80, 2]]
    files = resaved([*rows, ["Hub", "2022-03", 9, 4]], lambda book: book.active.merge_cells("A2:A3"))
    assert totals(read(api, files, product=["Fan"])) == (150, 3)
