"""Markup, archives and code pages, as an upload's files."""

import base64
import gzip
import io
import quopri
import random
from contextlib import suppress
from datetime import date, datetime
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import openpyxl
import pytest

from service.base.settings import settings
from service.core.errors import Refusal
from service.intake.cells.cell import NO_SAVED_VALUE
from service.intake.files.file import File
from service.intake.files.grids import read_grids

ROWS = [["SKU", "Qty"], ["Насос", "5"]]
TABLE = "<table><tr><th>SKU</th><th>Qty</th></tr><tr><td>Насос</td><td>5</td></tr></table>"
CSV = "SKU,Qty\nНасос,5\n"


def read(files, wanted=()):
    files = [File(name, text.encode() if isinstance(text, str) else text) for name, text in files.items()]
    grids, unread = read_grids(files, list(wanted), [], None)
    return {grid.name: [list(row) for row in zip(*grid.columns, strict=True)] for grid in grids}, unread


def rows_of(content):
    return read({"a.xls": content})[0]["a.xls"]


def refusal(files):
    with pytest.raises(Refusal) as caught:
        read(files)
    return caught.value.code


def zipped(members, method=ZIP_DEFLATED):
    with ZipFile(out := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def spreadsheet(*sheets, prolog=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f'<?xml version="1.0"?>{prolog}<Workbook xmlns="{space}" xmlns:ss="{space}">{"".join(sheets)}</Workbook>'


def worksheet(name, *rows, options=""):
    return f'<Worksheet ss:Name="{name}"><Table>{"".join(rows)}</Table>{options}</Worksheet>'


def cell(text, kind="String", attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{text}</Data></Cell>'


def mhtml(transfer, body):
    head = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n--B\nContent-Type: text/html; '
    return f"{head}charset=koi8-r\nContent-Transfer-Encoding: {transfer}\n\n".encode() + body + b"\n--B--\n"


def xlsx():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-16"),
        f"<!DOCTYPE html><script>'<table><tr><td>x'</script><h1>Sales</h1>{TABLE}",
        "<html><TABLE><TR><TH>SKU<TH>Qty<TR><TD><b>На</b>сос&nbsp;<TD>&#53;<style>p {}</style></html>",
        f"<table><tr><td>Logo<td>Page 1<tr><td>{TABLE}<tr><td>Printed today</table>",
        TABLE.replace(">5<", "><table><tr><td>5</table><"),
        TABLE.replace("</tr><tr>", "</tr></table><table><tr>"),
        f'<meta http-equiv="Content-Type" content="text/html; charset=koi8-r">{TABLE}'.encode("koi8-r"),
        mhtml("base64", base64.encodebytes(TABLE.encode("koi8-r"))),
        mhtml("quoted-printable", quopri.encodestring(TABLE.encode("koi8-r"))),
    ],
)
def test_a_page_with_one_table(content):
    assert rows_of(content) == ROWS


def test_spans_repeat_a_label_and_count_a_number_once():
    page = "<table><tr><td colspan=2>A &amp; B<td>Ship<br>date<tr><td rowspan=2>P<td rowspan=2>7<td>x<tr><td>y</table>"
    assert rows_of(page) == [["A & B", "", "Ship date"], ["P", "7", "x"], ["P", "", "y"]]


def test_several_tables_are_sheets():
    page = {"a": f"<h2>Sales</h2>{TABLE}" + TABLE.replace("<table>", "<table><caption>Returns</caption>") + TABLE}
    assert read(page) == ({f"a, sheet {name}": ROWS for name in ("Sales", "Returns", "Table 3")}, [])
    assert read(page, ["returns"]) == ({"a, sheet Returns": ROWS}, ["a, sheet Sales", "a, sheet Table 3"])


def test_xml_spreadsheet():
    first = cell("a", attributes='ss:MergeAcross="1"') + cell("b", attributes='ss:MergeDown="1"')
    second = cell("2025-01-05T00:00:00.000", "DateTime") + cell("2025-01-05T08:30:00", "DateTime")
    third = '<Cell ss:Formula="=1"/>' + cell("1.5", "Number", 'ss:Index="3"')
    hidden = '<WorksheetOptions xmlns="urn:x"><Visible>SheetHidden</Visible></WorksheetOptions>'
    book = spreadsheet(
        worksheet("S", f"<Row>{first}</Row><Row>{second}</Row>", f'<Row ss:Index="4">{third}</Row>'),
        worksheet("Old", f"<Row>{cell('x')}</Row>", options=hidden),
    )
    rows = [["a", "", "b"], [date(2025, 1, 5), datetime(2025, 1, 5, 8, 30), "b"], [""] * 3, [NO_SAVED_VALUE, "", 1.5]]
    assert read({"a": book}) == ({"a, sheet S": rows}, ["a, sheet Old"])
    assert read({"a": book}, ["Old"])[0] == {"a, sheet Old": [["x"]]}


def test_the_members_of_archives_are_files():
    members = {"x/": "", "x/a.csv": CSV, "b.xlsx": xlsx(), "__MACOSX/x/._a.csv": "\0", ".DS_Store": "\0"}
    members |= {"README.txt": "Hello", "terms.pdf": "%PDF", "manifest.xml": "<files/>"}
    tables, unread = read({"all.zip": zipped(members), "c.xls.gz": gzip.compress(TABLE.encode())})
    assert tables == {"a.csv": ROWS, "b.xlsx, sheet Sheet": ROWS, "c.xls": ROWS}
    assert unread == ["README.txt", "terms.pdf", "manifest.xml"]


def test_members_of_one_name_keep_their_folders():
    assert list(read({"z": zipped({"1/a.csv": CSV, "2/a.csv": CSV + "B,1"})})[0]) == ["1/a.csv", "2/a.csv"]


REFUSED = {
    "no table": ("<html><p>Please log in</p></html>", "unreadable_file"),
    "cut page": (TABLE[:-20], "unreadable_file"),
    "odd section": ("<html><![x y]>" + TABLE[:-20], "unreadable_file"),
    "wide span": ("<table><tr><td colspan=999999999>a<td>b</table>", "limit_exceeded"),
    "cut xml": (spreadsheet(worksheet("S"))[:-5], "unreadable_file"),
    "entity": (spreadsheet(worksheet("&a;"), prolog='<!DOCTYPE x [<!ENTITY a "b">]>'), "unreadable_file"),
    "far row": (spreadsheet(worksheet("S", f'<Row ss:Index="999999999">{cell(1)}</Row>')), "limit_exceeded"),
    "nested": (zipped({"a.csv": CSV, "b.zip": zipped({"b.csv": CSV})}), "unreadable_file"),
    "no member": (zipped({"a.pdf": "%PDF"}), "unreadable_file"),
    "bzip2": (zipped({"a.csv": CSV}, ZIP_BZIP2), "unreadable_file"),
    "cut gzip": (gzip.compress(CSV.encode())[:-9], "unreadable_file"),
    "twice": (zipped({"a.csv": CSV, "b.csv": CSV}), "ambiguous_file"),
    "many": (zipped({f"{i}.csv": str(i) for i in range(101)}), "limit_exceeded"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case):
    content, code = REFUSED[case]
    assert refusal({"a": content}) == code


@pytest.mark.parametrize(
    ("limit", "code"), [("max_unpacked_bytes", "body_too_large"), ("max_file_cells", "limit_exceeded")]
)
def test_limits_hold_for_all_archives_together(monkeypatch, limit, code):
    small = settings().model_copy(update={limit: 1000 if limit == "max_unpacked_bytes" else 500})
    for module in ("service.intake.files.archives", "service.base.limits"):
        monkeypatch.setattr(f"{module}.settings", lambda: small)
    files = {"a.zip": zipped({"a.csv": "1,2\n" * 150}), "b.gz": gzip.compress(b"3,4\n" * 150)}
    for name, content in files.items():
        read({name: content})
    assert refusal(files) == refusal(dict(reversed(files.items()))) == code


def test_a_stated_size_is_not_trusted():
    honest = zipped({"a.csv": "1,2\n" * 25_000})
    assert (
        refusal({"a": honest.replace((100_000).to_bytes(4, "little"), (8).to_bytes(4, "little"))}) == "unreadable_file"
    )


def test_damage_ends_in_tables_or_a_refusal():
    sound = [
        TABLE.encode(),
        mhtml("8bit", TABLE.encode("koi8-r")),
        zipped({"a.csv": CSV}),
        gzip.compress(b"1,2", mtime=0),
    ]
    sound.append(spreadsheet(worksheet("S", f"<Row>{cell(1, 'Number')}</Row>")).encode())
    chance = random.Random(1)
    for content in map(bytearray, sound * 200):
        for _ in range(2):
            content[chance.randrange(len(content))] = chance.randrange(256)
        with suppress(Refusal):
            read({"a": bytes(content)})


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_a_file_with_few_letters_takes_the_code_page_of_the_others(encoding):
    notes = ["не включается после грозы", "сильно шумит при работе", "покупатель вернул товар без упаковки"]
    claims = "SKU,Reason\n" + "".join(f"Aж-1,{note}\nЖук,{note}\n" for note in notes)
    sales = "SKU,Qty\nAж-1,5\nAж-1,6\nAж-1,7\nЖук,5\n"
    tables, _ = read({"sales": sales.encode("cp1251"), "claims": claims.encode(encoding)})
    assert {row[0] for row in tables["sales"]} == {row[0] for row in tables["claims"]} == {"SKU", "Aж-1", "Жук"}


def test_a_sheet_whose_name_has_a_comma_is_found_in_an_archive(api):
    lives = [("Hours", "Status"), (10, "F"), (20, "F"), (30, "S")]
    rows = [f"<Row>{cell(hours)}{cell(status)}</Row>" for hours, status in lives]
    book = spreadsheet(worksheet("Test, May", *rows), worksheet("June", *rows[:3]))
    reading = api.upload("/import", {"a.zip": zipped({"lives.xls": book})}, sheet="Test, May")["reading"]
    assert (reading["units"], reading["returns"]) == (3, 2)
