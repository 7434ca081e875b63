"""The attributes that a month-end's upload hands to the search for drivers. The data is synthetic."""

from collections import Counter

import pytest

from schemas.drivers import UnitColumns
from schemas.uploads import ReadOptions
from service.base.settings import settings
from service.core.errors import Refusal
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.registry import ANALYSES
from service.runner.uploads import answer_files

MONTH_END = "/predict-catalogue"
SALES = """Invoice No,Invoice Date,Customer,Region,SKU,Qty
1001,2024-02-10,Acme,North,AX-1,10
1002,2024-02-11,Bolt,South,AX-1,20
1003,2024-03-12,ACME ,North,AX-1,30
1004,2024-03-13,Acme,North,BX-2,40
1005,2024-03-14,Bolt,South,AX-1,5
"""
CLAIMS = """RMA No,Return Date,Ship Date,SKU,Serial No,Customer
R1,2024-03-20,2024-02-10,AX-1,S1,acme
R2,2024-04-05,2024-02-11,AX-1,S8,Bolt
R3,2024-04-30,2024-03-13,BX-2,S14,Acme
"""
HEADER = "Serial No,SKU,Build Date,Lot,Version\n"
BUILDS = HEADER + "".join(
    f"S{i},{'AX-1' if i < 12 else 'BX-2'},2024-01-{i + 2:02},{2503 if i < 6 else 2504},{'3.10' if i % 2 else '3.1'}\n"
    for i in range(18)
)


def files_of(**tables):
    tables = {"sales": SALES, "claims": CLAIMS, "builds": BUILDS} | tables
    return [File(f"{name}.csv", text.encode()) for name, text in tables.items() if text]


def read(options=None, path=MONTH_END, **tables):
    return read_upload(files_of(**tables), ReadOptions(**options or {}), ANALYSES[path].needs, {})


def units(columns, *factors):
    found = Counter()
    levels = [columns.factors[name] for name in factors]
    for count, *key in zip(columns.units, columns.product, columns.period, *levels, strict=True):
        found[tuple(key)] += count
    return found


def of_claims(upload, factor):
    return [row.get("factors", {}).get(factor) for row in upload.request["returns"]]


def said(upload, code):
    return " ".join(each.message for each in upload.notices.all() if each.code == code)


def with_column(table, header, cell):
    first, *rows = table.splitlines()
    return "\n".join([f"{first},{header}", *(f"{row},{cell(i)}" for i, row in enumerate(rows))]) + "\n"


def test_build_records_are_added_up_and_reach_the_claims():
    upload = read()
    lots = {("AX-1", "2024-01", "2503"): 6, ("AX-1", "2024-01", "2504"): 6, ("BX-2", "2024-01", "2504"): 6}
    assert units(upload.request["builds"], "Lot") == lots
    assert upload.request["builds"].units == [3] * 6
    assert of_claims(upload, "Lot") == ["2503", "2504", "2504"]
    assert of_claims(upload, "Version") == ["3.10", "3.1", "3.1"]
    assert {row["built"] for row in upload.request["returns"]} == {"2024-01"}
    assert upload.reading.tables[2].columns["factors.Lot"] == "Lot"
    assert upload.reading.tables[2].unused_columns == []
    assert not said(upload, "builds_unmatched") + said(upload, "factor_not_searched")


def test_a_shared_column_is_an_attribute_of_sales_and_leaves_shipments_alone():
    upload = read(builds=None)
    assert list(upload.request["sales"].factors) == ["Customer"]
    assert units(upload.request["sales"], "Customer") == {
        ("AX-1", "2024-02", "Acme"): 10,
        ("AX-1", "2024-02", "Bolt"): 20,
        ("AX-1", "2024-03", "Acme"): 30,
        ("AX-1", "2024-03", "Bolt"): 5,
        ("BX-2", "2024-03", "Acme"): 40,
    }
    assert of_claims(upload, "Customer") == ["Acme", "Bolt", "Acme"]
    assert [row["units"] for row in upload.request["shipments"]] == [30, 35, 40]


def test_columns_are_linked_by_their_values():
    claims = with_column(CLAIMS, "Territory", lambda i: ["north", "South", "North"][i])
    assert of_claims(read(claims=claims), "Region") == ["North", "South", "North"]


def test_a_header_alone_links_nothing():
    upload = read(claims=with_column(CLAIMS, "Region", lambda i: ["Lid", "Base", "Lid"][i]))
    assert "Region" not in upload.request["sales"].factors
    assert "'Region' has values that most sales do not have" in said(upload, "factor_not_searched")


@pytest.mark.parametrize(("customer", "left"), [("Acme", [10, 20, 22, 5]), ("", [10, 20, 27, 0])])
def test_a_credit_comes_off_its_customer_or_else_the_latest_sales(customer, left):
    found = units(read(sales=SALES + f"1006,2024-04-01,{customer},,AX-1,-8\n").request["sales"], "Customer")
    assert [found["AX-1", month, name] for month in ("2024-02", "2024-03") for name in ("Acme", "Bolt")] == left


def test_serials_match_in_any_case_and_spacing_and_without_leading_zeros():
    claims = CLAIMS.replace("S1,", "s 1,").replace("S8,", "8,")
    assert of_claims(read(claims=claims, builds=BUILDS.replace("S8,", "008,")), "Lot") == ["2503", "2504", "2504"]


def test_a_serial_of_two_products_or_a_rebuilt_one():
    more = "S1,BX-2,2024-01-20,2504,3.1\nS8,AX-1,2024-02-01,2503,3.1\nS8,AX-1,2024-04-20,2504,3.1\n"
    upload = read(builds=BUILDS + more)
    assert of_claims(upload, "Lot") == ["2503", "2503", "2504"]
    assert upload.request["returns"][1]["built"] == "2024-02"


def test_files_stack_and_their_overlap_counts_once():
    rows = BUILDS.splitlines(keepends=True)[1:]
    upload = read(builds=HEADER + "".join(rows[:10]), more=HEADER.upper() + "".join(rows[8:]))
    assert units(upload.request["builds"], "Lot") == units(read().request["builds"], "Lot")
    assert "2 build records" in said(upload, "builds_unmatched")


@pytest.mark.parametrize("row", ["S90,AX-1,soon", "S90,AX-1,1924-01-05", ",AX-1,2024-01-05", "S90,#N/A,2024-01-05"])
def test_a_bad_cell_costs_only_its_row(row):
    upload = read(builds=f"{BUILDS}{row},2503,3.1\n")
    assert sum(upload.request["builds"].units) == 18
    assert "builds.csv, row 20" in said(upload, "builds_unmatched")


def test_few_matches_and_no_serials_are_warned_of():
    upload = read(claims=CLAIMS.replace("S1", "T1"))
    assert of_claims(upload, "Lot") == [None, "2504", None]
    assert "1 of 3 claims" in said(upload, "builds_unmatched")
    upload = read({"columns": {"claims.csv!Serial No": None}})
    assert "builds" not in upload.request
    assert "no serial numbers" in said(upload, "factor_not_searched")


def test_identifiers_dates_amounts_and_notes_are_no_attributes():
    builds = with_column(BUILDS, "Board", lambda i: f"B{i}x")
    builds = with_column(builds, "Weight (kg)", lambda i: 2 + i % 2)
    builds = with_column(builds, "Notes", lambda i: ["fine", "scratched"][i % 2])
    builds = with_column(builds, "Tested", lambda i: f"2024-02-0{1 + i % 2}")
    upload = read(builds=with_column(builds, "Line", lambda i: 1 + i % 2))
    assert list(upload.request["builds"].factors) == ["Lot", "Version", "Line"]
    assert "'Board' has a value for nearly every unit" in said(upload, "factor_not_searched")


def test_attributes_past_the_limit_are_named():
    builds = BUILDS
    for number in range(29):
        builds = with_column(builds, f"Supplier {number}", lambda i: ["Ash", "Elm"][i % 2])
    upload = read(builds=builds)
    assert len(upload.request["builds"].factors) == 30
    assert "'Supplier 28'" in said(upload, "factor_not_searched")


def test_attributes_give_way_to_the_limit_on_rows(monkeypatch):
    claims = CLAIMS + "R4,2024-03-20,2024-02-10,AX-1,S2,Bolt\nR5,2024-03-20,2024-02-10,AX-1,S3,Bolt\n"
    monkeypatch.setattr(settings(), "max_rows", 6)
    upload = read(claims=claims, builds=None)
    assert "sales" not in upload.request
    assert of_claims(upload, "Customer") == [None] * 3
    assert "limit of 6" in said(upload, "factor_not_searched")


@pytest.mark.parametrize("customer", ["Customer", "customer"])
def test_columns_leaves_an_attribute_out_and_the_mapping_keeps_that(customer):
    first = read({"columns": {"Version": None, customer: None}})
    assert list(first.request["builds"].factors) == ["Lot"]
    assert "sales" not in first.request
    assert read({"mapping": first.reading.mapping}).request == first.request


def test_a_saved_mapping_allows_attributes_to_come_and_go():
    builds = BUILDS.replace("Version", "Firmware")
    upload = read({"mapping": read().reading.mapping}, builds=builds)
    assert list(upload.request["builds"].factors) == ["Lot", "Firmware"]
    assert not said(upload, "column_not_used")


def test_a_register_of_serials_gives_its_attributes_to_sales():
    upload = read(sales=None, claims=CLAIMS.replace("Ship Date", "Printed"))
    assert "builds" not in upload.request
    assert units(upload.request["sales"], "Lot") == units(read().request["builds"], "Lot")
    assert of_claims(upload, "Lot") == ["2503", "2504", "2504"]


def test_a_record_with_no_product_has_that_of_its_invoice():
    sales = "Invoice Date,SKU,Serial No\n" + "".join(
        f"2024-02-10,{'AX-1' if i < 12 else 'BX-2'},S{i}\n" for i in range(18)
    )
    builds = BUILDS.replace("SKU,", "").replace("AX-1,", "").replace("BX-2,", "")
    upload = read(sales=sales, builds=builds, claims=CLAIMS.replace("Ship Date", "Printed"))
    assert upload.request["builds"] == read().request["builds"]
    assert "does not say which product" in said(read(builds=builds), "factor_not_searched")


def test_only_the_chosen_product_is_handed_over():
    upload = read({"product": ["AX-1"]})
    assert set(upload.request["builds"].product) == set(upload.request["sales"].product) == {"AX-1"}
    assert not said(upload, "builds_unmatched")


def test_what_is_filled_in_on_return_is_no_attribute():
    rows = (
        f"S{i},2024-01-15,{'2024-03-20' * (i < 4)},{['Ash', 'Elm'][i % 2]},{['Al', 'Bo'][i % 2] * (i < 4)}\n"
        for i in range(40)
    )
    upload = read(sales="Serial No,Ship Date,Return Date,Plant,Bench\n" + "".join(rows), claims=None, builds=None)
    assert list(upload.request["sales"].factors) == ["Plant"]


def test_other_analyses_get_no_attributes():
    request = read(path="/backtest-catalogue").request
    assert not {"builds", "sales"} & request.keys()
    assert not any("factors" in row or "built" in row for row in request["returns"])


def test_the_rows_are_no_options():
    answer = answer_files(MONTH_END, files_of(), {"warranty": 12}, None)
    assert not [name for name in (*answer.asked.options, *answer.close.options) if name.startswith(("builds", "sales"))]


@pytest.mark.parametrize(
    ("header", "cells", "is_factor"),
    [
        ("Test Date", ["2024-02-01", "2024-02-02"], False),
        ("Date Code", ["2401", "2402"], True),
        ("Status", ["Shipped", "Scrapped"], True),
        ("Bootloader", ["1.2.14", "1.3.14"], True),
        ("Cavity", ["1", "2"], True),
    ],
)
def test_nothing_is_asked_of_build_records_beside_sales_and_claims(header, cells, is_factor):
    upload = read(builds=with_column(BUILDS, header, lambda i: cells[i % 2]))
    assert (header in upload.request["builds"].factors) == is_factor
    assert upload.notices.all() == read().notices.all()


def test_claims_with_a_date_of_building_are_not_taken_for_build_records():
    more = "Serial No,SKU,Build Date,Return Date\nS2,AX-1,2024-02-10,2024-04-11\n"
    assert read(more=more).reading.tables[3].layout != "builds"
    with pytest.raises(Refusal, match="could be `shipped`"):
        read(more=more.replace("Return Date", "Date"))


def test_dates_that_read_two_ways_are_not_guessed():
    builds = HEADER + "".join(f"S{i},AX-1,0{1 + i % 3}/01/2024,{2503 + i % 2},3.1\n" for i in range(12))
    assert "Set date_order" in said(read(builds=builds), "factor_not_searched")
    assert set(read({"date_order": "day_first"}, builds=builds).request["builds"].period) == {"2024-01"}


def test_the_columns_are_valid_in_a_request():
    for name in ("builds", "sales"):
        made = read().request[name]
        assert UnitColumns.model_validate(made.model_dump()) == made
