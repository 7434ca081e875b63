"""Uploads to /analyse-notes. All the tables are made up."""

import pytest

from schemas.uploads import ReadOptions
from service.base.settings import settings
from service.core.errors import Refusal
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.registry import ANALYSES

NOTES = ["no power, unit returned", "fan hums", 'the 5" screen is cracked; new one, tested', "order cancelled", "dead"]
SALES = "Invoice date,Item,Qty,Comments\n2025-01-10,A,500,rush order for the fair\n2025-02-10,B,500,"
ITEMS = "Item,Description,Warranty (months)\nA,a large fan with a cage of steel,12\nB,a small fan,12"
CLAIMS = """RMA No,Ship date,Return date,Item,Status,Reason,Total cost,Technician notes
R1,2025-01-10,2025-03-20,A,Closed,Fan,10,fan hums
R2,2025-01-10,2025-03-02,B,Cancelled,,5,sent in error
R3,2025-01-10,soon,B,Closed,,#REF!,no power
R4,2025-02-10,2025-03-01,A,Closed,Other,7.5,"""


def upload(*texts, path="/analyse-notes", **options):
    files = [File(f"{i}.txt", text.encode()) for i, text in enumerate(texts)]
    return read_upload(files, ReadOptions(**options), ANALYSES[path].needs, {})


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


@pytest.mark.parametrize("header", [[], ["Notes"], ["text"], ["Bemerkung"]])
@pytest.mark.parametrize("write", [str, quoted])
def test_one_note_a_line(header, write):
    read = upload(text := "\r\n".join([*header, *map(write, NOTES), ""]))
    assert read.request == {"notes": [{"text": each} for each in NOTES]}
    assert not any(each in read.reading.mapping.model_dump_json() for each in NOTES)
    assert upload(text, mapping=read.reading.mapping).request == read.request


def test_notes_with_some_codes_and_nothing_else():
    read = upload("note,code\nfan hums at night,\nno power,Power\nit is quite dead,")
    assert [row.get("code") for row in read.request["notes"]] == [None, "Power", None]


def test_like_spellings_of_a_code_are_one():
    read = upload("note,code\nfan hums,Fan\nfan is loud,fan.\nfan is bent,Fan")
    assert {row["code"] for row in read.request["notes"]} == {"Fan"}


def test_dates_and_notes_with_no_header():
    read = upload("2025-01-20,fan hums\n2025-02-21,no power")
    assert read.request["notes"][0] == {"text": "fan hums", "period": "2025-01-20"}


@pytest.mark.parametrize("others", [(), (SALES, ITEMS)])
def test_a_list_of_claims(others):
    read = upload(*others, CLAIMS)
    assert read.request["notes"] == [
        {"text": "fan hums", "period": "2025-03-20", "product": "A", "code": "Fan", "cost": 10},
        {"text": "no power", "product": "B"},
        {"text": "", "period": "2025-03-01", "product": "A", "code": "Other", "cost": 7.5},
    ]
    assert [(each.reason, each.rows) for each in read.reading.tables[0].skipped] == [("left_out", [3])]
    assert len(read.reading.unused_sheets) == len(others)
    assert {"dates_not_read", "costs_not_read"} <= {each.code for each in read.notices.all()}
    assert upload(*others, CLAIMS, mapping=read.reading.mapping).request == read.request


def test_costs_in_several_currencies_are_not_added():
    read = upload("Notes,Cost,Currency\nfan hums,10,USD\nno power,20,EUR")
    assert read.request["notes"] == [{"text": "fan hums"}, {"text": "no power"}]
    assert "currencies_mixed" in [each.code for each in read.notices.all()]


def test_a_file_with_no_text_is_refused():
    with pytest.raises(Refusal, match="No column holds notes"):
        upload("Ship date,Qty\n2025-01-10,5\n2025-02-10,6")


def test_other_analyses_take_no_list_of_notes():
    with pytest.raises(Refusal):
        upload(CLAIMS, path="/predict-returns", layout=["notes"])


def test_too_many_notes_are_refused(monkeypatch):
    monkeypatch.setattr(settings(), "max_notes", 4)
    with pytest.raises(Refusal, match="FIELDCAST_MAX_NOTES"):
        upload("\n".join(NOTES))


def test_clauses_that_pass_for_headers_do_not_make_a_table_of_notes(api):
    lines = ["leak around the seal", "motor hums, tested ok"] * 12
    lines[5] = "on bench: switch stuck, no click, unit returned"
    answer = api.upload("/analyse-notes/upload", {"notes.txt": "\n".join(lines)})
    assert [each["text"] for each in answer["notes"]] == lines
