import io
from datetime import date, datetime
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH

from service.core.errors import Refusal
from service.intake.cells.cell import NO_SAVED_VALUE
from service.intake.files.archives import pack
from service.intake.files.workbooks import read_workbook
from tests.intake.tiny import monthly

TABLE = [["Hours", "Status"], [10, "F"], [20, "S"]]
ROW = """<table:table-row>
<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="2"/></table:table-row>"""
FAR = """<table:table-row table:number-rows-repeated="1048574"><table:table-cell/></table:table-row>
<table:table-row><table:table-cell table:number-columns-repeated="16383"/>
<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell></table:table-row>"""


def saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def workbook(rows=TABLE, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for address, cell in cells.items():
        book.active[address] = cell
    return book


def ods(*sheets):
    tables = "".join(f'<table:table table:name="S{i}">{rows}</table:table>' for i, rows in enumerate(sheets))
    text = f"<office:document-content><office:spreadsheet>{tables}</office:spreadsheet></office:document-content>"
    kind = b"application/vnd.oasis.opendocument.spreadsheet"
    return pack({"mimetype": kind, "META-INF/manifest.xml": b"<manifest/>", "content.xml": text.encode()})


def read(content, *wanted):
    [grid], _ = read_workbook("a", content, list(wanted))
    return grid


def rows_of(grid):
    return [list(row) for row in zip(*grid.columns, strict=True)]


def test_errors_and_unsaved_formulas_in_xlsx():
    assert rows_of(read(saved(workbook([["#REF!", "#N/A", "=1+1", 'a t="e" b']])))) == [
        ["#REF!", "#N/A", NO_SAVED_VALUE, 'a t="e" b']
    ]


def test_saved_results_in_xlsx():
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for column, result in enumerate([2, "#DIV/0!", "text"]):
            sheet.write_formula(0, column, "=X1", None, result)
    with ZipFile(out) as archive:
        parts = {part: archive.read(part).replace(b"<v>text</v>", b"<v></v>") for part in archive.namelist()}
    assert [cell for cell in rows_of(read(pack(parts)))[0] if cell != ""] == [2, "#DIV/0!"]


def test_errors_and_unsaved_formulas_in_ods():
    cells = """<table:table-row>
    <table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value=""
      calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>
    <table:table-cell table:formula="of:=T(1)"><text:p/></table:table-cell>
    <table:table-cell table:formula="of:=2>1"/>
    <table:table-cell table:formula="of:=2" office:value-type="float" office:value="2"/></table:table-row>"""
    assert rows_of(read(ods(cells))) == [["#DIV/0!", "", NO_SAVED_VALUE, 2]]


def test_errors_merges_and_the_date_system_in_xls():
    book = xlwt.Workbook()
    book.dates_1904 = True
    book.add_sheet("First").write(0, 0, 1)
    sheet = book.add_sheet("Second")
    sheet.write_merge(0, 1, 0, 0, "Pump")
    sheet.row(1).set_cell_error(1, "#REF!")
    grid = read(saved(book), "Second")
    assert (rows_of(grid), grid.counts_from_1904) == ([["Pump", ""], ["Pump", "#REF!"]], True)


@pytest.mark.parametrize("strays", [["Z1048576"], ["XFD1"], ["XFD1048576"], ["A5000"], ["XFD1", "A1048576"]])
def test_stray_cells_are_left_out_and_named(strays):
    grid = read(saved(workbook(**dict.fromkeys(strays, "x"))))
    assert (rows_of(grid), grid.stray_cells) == (TABLE, strays)


def test_a_stray_cell_in_ods():
    grid = read(ods(ROW + FAR))
    assert (rows_of(grid), grid.stray_cells) == ([[1, 1]], ["XFD1048576"])


def test_a_row_below_a_gap_is_kept():
    grid = read(saved(workbook(A5000=30, B5000="F", XFD1="x")))
    assert (rows_of(grid)[4999], grid.stray_cells) == ([30, "F"], ["XFD1"])


def test_a_huge_sheet_is_refused_only_if_it_is_read():
    book = workbook()
    hidden = book.create_sheet("S1")
    hidden.sheet_state, hidden["XFC1048576"], hidden["XFD1048576"] = "hidden", 1, 2
    assert rows_of(read(saved(book))) == TABLE
    huge = ods(ROW, ROW + FAR.replace('"string"', '"string" table:number-columns-repeated="2"'))
    assert rows_of(read(huge, "S0")) == [[1, 1]]
    for content in (saved(book), huge):
        with pytest.raises(Refusal, match="FIELDCAST_MAX_COLUMNS"):
            read(content, "S1")


def test_hidden_sheets_are_read_when_named():
    book = workbook()
    for name in ("Old", "Older"):
        book.create_sheet(name).sheet_state = "hidden"
    grids, rest = read_workbook("a", saved(book), [], also=["old"])
    assert ([grid.sheet for grid in grids], rest) == (["Sheet", "Old"], ["Older"])


def test_merged_labels_fill_the_rows_beside_them():
    day = date(2025, 1, 5)
    book = workbook([["Pump", day, 400, "wide", None, 1], {"F": 2}, [], {"F": 3}])
    for cells in ("A1:A3", "B1:B2", "C1:C2", "D1:E1"):
        book.active.merge_cells(cells)
    assert rows_of(read(saved(book)))[:3] == [["Pump", day, 400, "wide", "", 1], ["Pump", day, "", "", "", 2], [""] * 6]


def test_merged_labels_in_ods():
    label = '<table:table-cell table:number-rows-spanned="2" office:value-type="string" office:string-value="Pump"/>'
    rows = [
        ROW.replace("<table:table-row>", "<table:table-row>" + cell) for cell in (label, "<table:covered-table-cell/>")
    ]
    assert rows_of(read(ods("".join(rows)))) == [["Pump", 1, 1]] * 2


def test_the_1904_date_system():
    book = workbook([[43844, date(2025, 1, 5)]])
    assert not read(saved(book)).counts_from_1904
    book.epoch = MAC_EPOCH
    grid = read(saved(book))
    assert (rows_of(grid), grid.counts_from_1904) == ([[43844, date(2025, 1, 5)]], True)


def test_a_sheet_is_read_in_pieces_with_every_cell_in_its_place(monkeypatch):
    monkeypatch.setattr("service.intake.files.workbooks._CELLS_AT_ONCE", 4)
    monkeypatch.setattr("service.intake.files.xlsx._PIECE", 10)
    grid = read(saved(workbook([], B3="a", C3=1, B4="a", C4=True, C6=2, XFD1="stray")))
    assert rows_of(grid) == [[""] * 3, [""] * 3, ["", "a", 1], ["", "a", True], [""] * 3, ["", "", 2]]
    assert grid.stray_cells == ["XFD1"]


def test_a_workbook_that_exhausts_memory_is_called_too_large(monkeypatch):
    def exhausted(sheet):
        raise MemoryError

    monkeypatch.setattr("service.intake.files.workbooks._cells", exhausted)
    with pytest.raises(Refusal, match=r"too large.*CSV"):
        read(saved(workbook([["a"]])))


def test_times_of_day_count_on_their_day(api):
    moments = [datetime(2025, 1, 31, 8), datetime(2025, 2, 28, 0, 1), datetime(2025, 1, 31, 23, 59)]
    rows = [["Ship date", "Units"], *zip(moments, [100, 20, 3], strict=True)]
    answer = api.upload("/import", {"a.xlsx": saved(workbook(rows))})
    assert monthly(answer["request"]["shipments"]) == {"2025-01": 103, "2025-02": 20}
