"""An error cell is never a blank, and a header is not data."""

import pytest

from tests.intake.tiny import csvs, read, refusal, totals
from tests.intake.writers import xlsx

TOTALS = "Month,Units,Returns,Remark|2022-03,70,1,ok|2022-04,80,2,late|2022-05,90,4,ok"
NEVADA = "Shipped,Units,2022-03,2022-04,2022-05|2022-03,70,1,2,3|2022-04,80,,4,5"
UNITS = "SN,Ship date,Return date|a,2022-03-14,2022-06-20|b,2022-03-25,|c,2022-04-18,"


def with_cell(kind, lines, column, cell):
    rows = [line.split(",") for line in lines.split("|")]
    rows[2]["ABCDE".index(column)] = cell
    if kind == "csv":
        return csvs("|".join(map(",".join, rows)))
    return {"a.xlsx": xlsx([[[int(each) if each.isdecimal() else each or None for each in row] for row in rows]])}


@pytest.mark.parametrize(
    ("kind", "cell"), [("xlsx", "#REF!"), ("xlsx", "#N/A"), ("xlsx", "=1+1"), ("csv", "#DIV/0!"), ("csv", "#N/A")]
)
@pytest.mark.parametrize(
    ("lines", "column"),
    [(TOTALS, "B"), (TOTALS, "C"), (NEVADA, "E"), (UNITS, "C")],
    ids=["units", "returns", "nevada", "date"],
)
def test_an_error_or_an_unsaved_formula_is_refused_by_its_place(api, lines, column, kind, cell):
    error = refusal(api, with_cell(kind, lines, column, cell))
    assert f"row 3, column {column}" in error["location"]
    assert ("formula" if cell.startswith("=") else cell) in error["message"]


@pytest.mark.parametrize(("kind", "cell"), [("xlsx", "#REF!"), ("xlsx", "=1+1"), ("csv", "#REF!")])
def test_in_an_unused_column_it_changes_nothing(api, kind, cell):
    assert totals(read(api, with_cell(kind, TOTALS, "D", cell))) == (240, 7)


EMPTY = {
    "header": csvs("Ship date,Qty"),
    "title and blank rows": csvs("Warranty report||SN,Ship date,Return date|,,|"),
    "nevada": csvs("Shipped,Units,2022-03,2022-04|"),
    "workbook": {"a.xlsx": xlsx([[["Hours", "Status"]]])},
}


@pytest.mark.parametrize("files", EMPTY.values(), ids=EMPTY)
def test_a_header_alone_has_no_rows(api, files):
    assert "no rows" in refusal(api, files)["message"]
