"""Raw exports of several products, as the request of a catalogue."""

from collections import Counter
from datetime import date
from pathlib import Path

import pytest

from examples import exports
from schemas.catalogue import CatalogueRequest
from schemas.uploads import ReadOptions
from service.core.errors import Refusal
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.registry import ANALYSES
from tests.intake.tiny import csvs, read, refusal
from tests.support import warned

SALES = (
    "Invoice Date,SKU,Qty|2022-03-14,Fan,70|2022-03-21,Fan,30|2022-04-18,Fan,80|2022-03-15,Hub,50|2022-04-19,Hub,60"
    "|2022-03-16,Lamp,90|2022-04-20,Lamp,40"
)
RMAS = (
    "RMA No,Opened Date,SKU,Ship Date,Reason,Total Cost|r1,2022-04-25,Fan,2022-03-14,Noise,11.5"
    "|r2,2022-05-30,Hub,2022-04-19,Crack,42|r3,2022-05-28,Lamp,2022-03-16,Dark,"
)
ITEMS = (
    "SKU,Description,Product Line,Warranty Months,Repair Cost,FIT|Fan,Desk fan,Home,18,12.5,900"
    "|Hub,Wheel hub,Bike,36,40,|Lamp,Floor lamp,Home,12,8,|Bell,Not sold,Bike,12,3,"
)


def upload(files, reading=None, **given):
    """The books must balance in every case."""
    needs = ANALYSES["/predict-catalogue"].needs
    sent = [File(name, text.encode()) for name, text in files.items()]
    result = read_upload(sent, ReadOptions(**reading or {}), needs, given)
    for table in result.reading.tables:
        skipped = sum(each.count for each in table.skipped)
        assert table.header_rows + table.rows + skipped == len(files[table.file].splitlines())
    CatalogueRequest.model_validate(result.request)
    return result


def company(sales="", rmas="", items=ITEMS):
    return csvs(sales=SALES + sales, rmas=RMAS + rmas, items=items)


def sums(rows):
    totals = Counter()
    for row in rows:
        totals[row["product"]] += row.get("units", row.get("count"))
    return totals


def facts(result, name):
    return {each["product"]: each.get(name) for each in result.request["products"]}


def test_rows_keep_their_product_and_the_item_list_describes_it():
    request = upload(company()).request
    assert request["shipments"][:2] == [
        {"product": "Fan", "period": "2022-03", "units": 100},
        {"product": "Fan", "period": "2022-04", "units": 80},
    ]
    assert request["returns"][0] == {
        "product": "Fan", "shipped": "2022-03-14", "period": "2022-04-25", "count": 1, "code": "Noise", "cost": 11.5,
    }  # fmt: skip
    assert [each["product"] for each in request["products"]] == ["Fan", "Hub", "Lamp"]
    assert request["products"][0] == {
        "product": "Fan", "description": "Desk fan", "product_line": "Home", "warranty": 18, "cost_per_return": 12.5,
        "failure_rate_fit": 900,
    }  # fmt: skip


def test_sales_are_added_up_no_further_than_the_resolution():
    rows = upload(company(), resolution="week").request["shipments"]
    assert [row["period"] for row in rows if row["product"] == "Fan"] == ["2022-W11", "2022-W12", "2022-W16"]


def test_plans_and_removals_keep_their_product():
    removals = "Removed Date,Ship Date,SKU,Qty|2022-05-02,2022-03-15,Hub,4"
    files = company() | csvs(removals=removals, plan="Month,SKU,Planned units|2022-06,Bell,500|2022-07,Fan,9")
    result = upload(files)
    assert sums(result.request["planned_shipments"]) == {"Bell": 500, "Fan": 9}
    assert (sums(result.request["removals"]), facts(result, "product_line")["Bell"]) == ({"Hub": 4}, "Bike")


def test_options_overrule_the_item_list():
    result = upload(company(), warranty=6, products=[{"product": "Hub", "cost_per_return": 55, "warranty": 9}])
    assert facts(result, "warranty") == {"Fan": None, "Hub": 9, "Lamp": None}
    assert facts(result, "cost_per_return") == {"Fan": 12.5, "Hub": 55, "Lamp": 8}
    assert facts(result, "product_line")["Hub"] == "Bike"


@pytest.mark.parametrize("warranty", ["0", ""])
def test_a_product_with_no_warranty_borrows_none(warranty):
    result = upload(company(items=ITEMS.replace("Bike,36", f"Bike,{warranty}")))
    assert facts(result, "warranty") == {"Fan": 18, "Hub": None, "Lamp": 12}
    assert any(each.code == "items_missing" and "'Hub'" in each.message for each in result.notices.all())


def test_a_line_may_stand_on_the_invoices():
    sales = "Invoice Date,SKU,Product Line,Qty|2022-03-14,Fan,Home,70|2022-04-19,Hub,Bike,60|2022-03-16,Lamp,,90"
    assert facts(upload(csvs(sales, RMAS)), "product_line") == {"Fan": "Home", "Hub": "Bike", "Lamp": None}


@pytest.mark.parametrize("chosen", [["Fan", "Lamp"], ["Home"]])
def test_products_or_a_line_are_chosen_and_not_pooled(chosen):
    result = upload(company("|2022-04-20,Hub,many"), {"product": chosen})
    assert (sums(result.request["shipments"]), result.left_out) == ({"Fan": 180, "Lamp": 130}, [])


def test_files_with_no_product_are_a_catalogue_of_one():
    request = upload(csvs("Month,Units,Returns|2022-03,70,1|2022-04,80,2")).request
    assert (sums(request["shipments"]), sums(request["returns"])) == ({"Product": 150}, {"Product": 3})


def test_a_nevada_table_by_product():
    table = "Product,Ship month,Units,2022-03,2022-04|Fan,2022-03,70,1,2|Fan,2022-04,80,,1|Hub,2022-03,50,0,5"
    assert sums(upload(csvs(table)).request["returns"]) == {"Fan": 4, "Hub": 5}


@pytest.mark.parametrize(
    ("files", "product", "code", "location"),
    [
        (company("|2022-04-20,Hub,many"), "Hub", "bad_cell", "sales.csv, row 9, column C (Qty)"),
        (company(rmas="|r4,soon,Hub,,,"), "Hub", "bad_cell", "rmas.csv, row 5, column B (Opened Date)"),
        (company(items=ITEMS + "|Hub,Hub,Bike,24,40,"), "Hub", "bad_cell", "items.csv, row 6, column A (SKU)"),
        (company("|2022-04-22,Hub,-111"), "Hub", "impossible_data", "sales.csv, row 9"),
        (company(rmas="|r4,2032-05-02,Hub,,,|r5,2022-05-02,Hub,,,"), "Hub", "impossible_data", "rmas.csv, row 5"),
        (company(rmas="|r4,2022-05-02,Horn,,,"), "Horn", "insufficient_data", "rmas.csv, row 5"),
    ],
    ids=["quantity", "date", "listed twice", "credit", "year", "never sold"],
)
def test_one_bad_product_is_left_out(files, product, code, location):
    result = upload(files)
    assert [(each.product, each.code, each.location) for each in result.left_out] == [(product, code, location)]
    sound = {name: units for name, units in {"Fan": 180, "Hub": 110, "Lamp": 130}.items() if name != product}
    assert sums(result.request["shipments"]) == sound
    assert (result.reading.units, result.reading.returns) == (sum(sound.values()), len(sound))
    assert result.request.get("as_of", "2022-05") == "2022-05"


def test_a_bad_cell_of_an_item_that_is_not_sold_does_no_harm():
    assert upload(company(items=ITEMS.replace("Bike,12", "Bike,ask"))).left_out == []


@pytest.mark.parametrize(
    ("files", "code"),
    [
        (company("|2022-04-20,Hub,many|2022-04-20,Fan,few"), "bad_cell"),
        (company("|2022-04-20,,5"), "bad_cell"),
        (csvs(SALES, "RMA No,Opened Date|r1,2022-04-25"), "ambiguous_file"),
        (csvs(SALES, "RMA No,Opened Date,SKU|r1,2022-04-25,F-1|r2,2022-04-26,H-1"), "insufficient_data"),
    ],
    ids=["most products", "no product", "no product column", "other codes"],
)
def test_a_fault_that_is_not_one_products_is_refused(files, code):
    with pytest.raises(Refusal) as caught:
        upload(files)
    assert caught.value.code == code


def test_the_example_company_is_read_in_full_and_so_is_its_next_month():
    made, folder = exports.simulate_company(1), Path(exports.__file__).parent / "company"
    assert made.exports() == {path.name: path.read_text() for path in folder.iterdir()}
    november = upload(made.exports())
    december = upload(made.exports(exports.NEXT_EXPORT), {"mapping": november.reading.mapping})
    for result, as_of, day in ((november, "2025-11", date(2025, 12, 8)), (december, "2025-12", date(2026, 1, 8))):
        units = sums({"product": each.product, "units": each.units} for each in made.sales if each.day <= day)
        claims = Counter(each.product for each in made.claims if each.day <= day and not each.is_cancelled)
        assert (sums(result.request["shipments"]), sums(result.request["returns"])) == (units, claims)
        assert (result.request["as_of"], result.left_out) == (as_of, [])


@pytest.mark.parametrize(("path", "other"), [("/predict-returns", "/predict"), ("/backtest", "/backtest")])
def test_several_products_are_pointed_to_the_catalogue(api, path, other):
    assert f"{other}-catalogue" in refusal(api, company(), f"{path}/upload")["message"]


def test_the_answer_lists_what_the_files_and_the_analysis_left_out(api):
    files = company(rmas="|r4,2022-05-02,Horn,,,|r5,2022-05-03,Hub,2022-01-10,,")
    answer = read(api, files, "/predict-catalogue/upload", products=[{"product": "Fan", "warranty": 6}])
    left_out = [(each["product"], each["location"]) for each in answer["left_out"]]
    assert left_out == [("Horn", "rmas.csv, row 5"), ("Hub", "rmas.csv, row 6")]
    assert [(each["product"], each["warranty"]) for each in answer["products"]] == [("Fan", 6), ("Lamp", 12)]
    assert "products_left_out" in warned(answer)
    [message] = [each["message"] for each in answer["warnings"] if each["code"] == "products_left_out"]
    assert "'Horn', 'Hub'" in message


def codes(result):
    return {each.code: each.message for each in result.notices.all()}


def test_an_option_that_overrules_the_item_list_says_whose_values_it_replaces():
    assert "'Fan', 'Hub'. " in codes(upload(company(), warranty=12))["item_values_overruled"]
    assert "item_values_overruled" not in codes(upload(company()))


def test_returns_from_before_the_first_sale_cost_only_their_rows():
    result = upload(company(rmas="".join(f"|r{i},2022-04-0{i},Fan,2021-11-05,Noise,9" for i in (4, 5, 6))))
    assert (result.left_out, result.request) == ([], upload(company()).request)
    assert "row 5" in codes(result)["sales_began_late"]


def marked(header, *cells):
    rows = "".join(f"|2022-04-2{i},Fan,2022-03-14,{each}" for i, each in enumerate(cells))
    return csvs(sales=SALES, rmas=f"Return Date,SKU,Ship Date,{header}{rows}")


@pytest.mark.parametrize(
    ("header", "cells", "columns", "returns", "warning"),
    [
        ("Status,Cancelled", ["Open,No", "Closed,Yes", "Closed,No"], None, 2, None),
        ("Status,Cancelled", ["Open,No", "Void,Yes", "Closed,No"], None, 2, None),
        ("Status,Cancelled", ["Open,No", "Void,No", "Closed,Yes"], None, 1, None),
        ("Status,Approved", ["Open,No", "Closed,Yes", "Closed,Yes"], None, 3, "cancelled_rows_counted"),
        ("Status,Under Warranty", ["Open,No", "Closed,Yes", "Closed,Yes"], None, 3, "column_not_used"),
        ("Status,Under Warranty", ["Open,No", "Closed,Yes", "Closed,Yes"], {"status": "Under Warranty"}, 2, None),
        ("Status,Chargeable", ["Open,Y", "Closed,Y", "Closed,N"], {"status": "Chargeable"}, 1, None),
    ],
)
def test_a_flag_beside_the_status_is_obeyed_or_named(header, cells, columns, returns, warning):
    result = upload(marked(header, *cells), {"columns": columns} if columns else None)
    assert result.reading.returns == returns
    assert codes(result).keys() & {"cancelled_rows_counted", "column_not_used"} == {warning} - {None}


def test_an_item_list_from_business_central():
    items = "No.,Description,Item Category Code,Warranty Period|Fan,Desk fan,Home,1Y|Hub,Hub,Bike,3Y|Lamp,Lamp,Home,2Y"
    products = upload(company(items=items)).request["products"]
    found = [(each["product"], each["product_line"], each["warranty"]) for each in products]
    assert found == [("Fan", "Home", 12), ("Hub", "Bike", 36), ("Lamp", "Home", 24)]
