"""What one return cost, from small synthetic exports. Expected costs are worked out by hand."""

import pytest

from tests.intake.tiny import csvs, read

SALES = "Invoice Date,Item,Quantity|2025-01-10,A,100|2025-03-31,A,500"
TWO = SALES + "|2025-01-10,B,100"
COUNTS, EACH = [1, 2, 5, 1, 4, 10], [40, 42, 38, 44, 41, 39]
ROWS = [count * cost for count, cost in zip(COUNTS, EACH, strict=True)]


def claims(header, *columns):
    rows = [f"2025-03-{25 + i}," + ",".join(map(str, row)) for i, row in enumerate(zip(*columns, strict=True))]
    return "|".join([f"RMA Date,{header}", *rows])


def costs(answer):
    return [row.get("cost") for row in answer["request"]["returns"]]


def said(answer):
    return {each["code"]: each["message"] for each in answer["warnings"]}


@pytest.mark.parametrize(
    ("header", "cells", "warns"),
    [
        *((header, EACH, False) for header in ("Unit cost", "Cost each", "Cost per unit", "Cost per return")),
        *((header, ROWS, False) for header in ("Total cost", "Amount", "Line total", "Cost", "Repair cost")),
        *((header, EACH, True) for header in ("Cost", "Repair cost", "Cost (USD)")),
    ],
)
def test_header_and_cells_tell_a_units_cost_from_a_rows(api, header, cells, warns):
    files = csvs(SALES, claims(f"Qty,{header}", COUNTS, cells))
    answer = read(api, files)
    assert costs(answer) == EACH
    assert (header in said(answer).get("cost_basis_assumed", "")) == warns
    assert costs(read(api, files, mapping=answer["reading"]["mapping"])) == EACH


@pytest.mark.parametrize(("counts", "meant", "warns"), [([2, 2], [30, 45], True), ([1, 1], [60, 90], False)])
def test_a_doubt_is_named_where_it_matters(api, counts, meant, warns):
    answer = read(api, csvs(SALES, claims("Qty,Cost", counts, [60, 90])))
    assert (costs(answer), "cost_basis_assumed" in said(answer)) == (meant, warns)


def test_a_cheap_product_that_comes_back_in_bulk_does_not_look_like_a_unit_cost(api):
    rmas = claims("Item,Qty,Cost", "AAABBB", [1, 2, 1, 10, 20, 10], [100, 200, 100, 100, 200, 100])
    assert costs(read(api, csvs(TWO, rmas), product=["B"])) == [10, 10, 10]


def test_a_role_that_was_given_or_saved_stands(api):
    files, divided = csvs(SALES, claims("Qty,Cost", COUNTS, EACH)), [40, 21, 7.6, 44, 10.25, 3.9]
    told = read(api, files, columns={"Cost": "cost"})
    assert costs(told) == divided
    assert "cost_basis_assumed" not in said(told)
    saved = read(api, files, mapping=told["reading"]["mapping"])
    assert costs(saved) == divided
    assert "does not grow" in said(saved)["cost_basis_assumed"]
    assert set(costs(read(api, csvs(SALES, claims("Qty,Amount", COUNTS, ROWS)), columns={"cost": None}))) == {None}


@pytest.mark.parametrize(
    ("tables", "meant"),
    [
        ([claims("Cost,Currency", [40, 6000], ["USD", "JPY"])], [None, None]),
        ([claims("Cost", ["$40", "€50"])], [None, None]),
        ([claims("Cost,Currency", ["$40", "$50"], ["USD", "CAD"])], [None, None]),
        ([claims("Cost (USD)", [40]), claims("Cost (EUR)", [50])], [None]),
        ([claims("Cost", ["$40", "USD 50"])], [40, 50]),
        ([claims("Cost (USD),Currency", [40, 50], ["USD", "JPY"])], [40, 50]),
        ([claims("Cost,Currency,Status", [40, 50], ["USD", "JPY"], ["Closed", "Void"])], [40]),
    ],
)
def test_mixed_currencies_are_not_averaged(api, tables, meant):
    answer = read(api, csvs(SALES, *tables))
    assert set(costs(answer)) == set(meant)
    assert ("currencies_mixed" in said(answer)) == (None in meant)


def test_an_item_list_in_two_currencies_prices_one_product_but_not_a_pool(api):
    files = csvs(TWO, claims("Item,Qty", "AB", [1, 1]), "SKU,Warranty Months,Repair Cost|A,12,$40|B,12,€40")
    assert read(api, files, product=["A"])["request"]["cost_per_return"] == 40
    pooled = read(api, files, product=["A", "B"])
    assert pooled["request"].get("cost_per_return") is None
    assert "currencies_mixed" in said(pooled)


@pytest.mark.parametrize(
    ("header", "meant", "named"),
    [
        ("Parts cost,Labor cost,Total cost", [40, 65], []),
        ("Cost,Freight,Total", [40, 65], []),
        ("Parts,Labor,Cost", [40, 65], []),
        ("Cost,Freight,Cost center", [30, 45], ["Freight"]),
        ("Total cost,Labor,Freight", [30, 45], ["Labor", "Freight"]),
        ("Parts,Labor,Freight", [None, None], ["Parts", "Labor", "Freight"]),
    ],
)
def test_a_total_is_preferred_and_other_costs_are_named(api, header, meant, named):
    answer = read(api, csvs(SALES, claims(f"Qty,{header}", [1, 1], [30, 45], [10, 20], [40, 65])))
    message = said(answer).get("cost_columns_not_used", "")
    assert costs(answer) == meant
    assert bool(message) == bool(named)
    assert all(repr(name) in message for name in named)
    assert "center" not in message


@pytest.mark.parametrize(
    ("header", "warns"), [("Parts cost,Labor cost,Line total", False), ("Cost,Days,Line total", True)]
)
def test_a_total_needs_no_quantity_and_is_checked_against_its_parts(api, header, warns):
    answer = read(api, csvs(SALES, claims(header, [30, 45], [10, 20], [40, 65])))
    assert (costs(answer), "cost_columns_not_used" in said(answer)) == ([40, 65], warns)


def test_a_zero_on_an_open_claim_is_no_cost(api):
    statuses = ["Open", "Pending approval", "In progress", "Closed", "Open"]
    answer = read(api, csvs(SALES, claims("Status,Cost", statuses, [0, "0.00", 0, 0, 30])))
    assert costs(answer) == [None, None, None, 0, 30]


@pytest.mark.parametrize(
    ("row", "options", "named"),
    [
        ("|B,,40", {}, ["warranty"]),
        ("|B,12,", {}, ["cost_per_return"]),
        ("", {}, ["warranty", "cost_per_return"]),
        ("|B,,40", {"warranty": 12}, []),
        ("|B,12,40", {}, []),
    ],
)
def test_a_pooled_product_that_takes_anothers_value_is_named(api, row, options, named):
    files = csvs(TWO, claims("Item,Qty", "AB", [1, 1]), f"SKU,Warranty Months,Repair Cost|A,12,40{row}")
    message = said(read(api, files, product=["A", "B"], **options)).get("item_values_borrowed", "")
    assert [name for name in ("warranty", "cost_per_return") if f"no {name} for 'B'" in message] == named
