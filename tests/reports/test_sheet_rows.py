"""A table's rows, as other programs read them back."""

import io

import openpyxl
from python_calamine import CalamineWorkbook

from schemas.views import View
from service.reports.render.tables.flat import ResultTable
from service.reports.render.workbook import sheets


def written(values, total=None):
    table = ResultTable(["a", "b"], [{"a": value, "b": i} for i, value in enumerate(values)], total=total)
    view = View.model_construct(
        title="T", sentence="S", facts=[], figures=[], charts=[], tables=[], warnings=[], options=[]
    )
    return io.BytesIO(sheets.as_xlsx({"t": table}, view, overview_first=False))


def test_cells_come_back_as_they_were():
    values = ["=1+1", "<r>a&b</r>", " padded ", "a\x1bb\nc", "_x0041_", "泵😀", True, False, 0, -1e-9, 1234.5]
    rows = CalamineWorkbook.from_filelike(written(values)).get_sheet_by_name("t").to_python()
    assert [row[0] for row in rows[1:]] == values
    kinds = [cell.data_type for cell in openpyxl.load_workbook(written(values))["t"]["A"][1:]]
    assert "".join(kinds) == "ssssssbbnnn"


def test_a_long_table_goes_on_in_further_sheets_with_its_total_below_the_last(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_SHEET_ROWS", 2502)
    book = openpyxl.load_workbook(written(range(5000), {"a": "Total", "b": 7}), read_only=True)
    assert book.sheetnames == ["t", "t 2", "overview"]
    assert list(book["t"].values) == [("a", "b"), *((i, i) for i in range(2500))]
    assert list(book["t 2"].values) == [("a", "b"), *((i, i) for i in range(2500, 5000)), (None, None), ("Total", 7)]
