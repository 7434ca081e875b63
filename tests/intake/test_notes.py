"""The notes on claims. All the tables are made up."""

import pytest

from schemas.uploads import ReadOptions
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.registry import ANALYSES

SALES = "Ship date,Item,Qty\n2025-01-10,A,500\n2025-02-10,A,500"
PROSE = [
    f"the {part} {fault} after a week" for part in "abcdefgh" for fault in ("hums", "broke", "fell", "burnt", "bent")
]


def claims(header, cells):
    rows = [f"2025-03-{i % 28 + 1:02d},A,{cell}" for i, cell in enumerate(cells)]
    return "\n".join([f"Return date,Item,{header}", *rows])


def upload(text, path="/predict-catalogue", given=None, **options):
    files = [File("sales.csv", SALES.encode()), File("claims.csv", text.encode())]
    return read_upload(files, ReadOptions(**options), ANALYSES[path].needs, given or {})


def field(read, name="note"):
    return [row.get(name) for row in read.request["returns"]]


@pytest.mark.parametrize(
    "header", ["Technician Notes", "Comments", "Fault Description", "Problem", "Repair Notes", "Bemerkung"]
)
def test_notes_are_known_by_their_header_and_stay_out_of_the_mapping(header):
    notes = ["Ann cancelled her trip", "fan hums at night", "no power at all"]
    read = upload(claims(header, notes))
    assert field(read) == notes
    assert "Ann" not in read.reading.mapping.model_dump_json() + str(read.notices.all())


@pytest.mark.parametrize("header", ["Zork", "Fault", "Reason", "Description"])
def test_free_text_is_known_by_its_cells_and_is_no_code(header):
    read = upload(claims(header, PROSE), "/failure-modes")
    assert (field(read), set(field(read, "code"))) == (PROSE, {None})


def test_a_code_that_is_excluded_stays_one():
    read = upload(claims("Reason", [*PROSE, "NFF"]), given={"exclude_codes": ["NFF"]})
    assert field(read, "code")[-1] == "NFF"


@pytest.mark.parametrize("header", ["Description", "Item Description", "Zork"])
def test_an_items_description_is_no_note(header):
    assert set(field(upload(claims(header, ["a large fan with a cage of steel"] * 40)))) == {None}


def test_other_analyses_read_no_notes():
    read = upload(claims("Notes", PROSE), "/predict-returns")
    assert (set(field(read)), read.reading.tables[1].unused_columns) == ({None}, ["Notes"])


def test_columns_are_joined_and_no_cell_is_at_fault():
    read = upload(claims("Problem,Notes", ["hums,new fan", "dead,#NAME?", "x" * 100_001 + ","]))
    assert field(read) == ["hums\nnew fan", "dead", "x" * 100_000]
    assert "notes_shortened" in [each.code for each in read.notices.all()]


def test_the_lines_of_a_claim_join_their_notes():
    read = upload(claims("RMA No,Part used,Notes", ["R1,fan,hums", "R1,fuse,dead", "R1,cord,hums", "R2,fan,bent"]))
    assert field(read) == ["dead\nhums", "bent"]


def test_saved_mappings_allow_for_notes_that_come_and_go():
    text = claims("Notes", PROSE)
    older = upload(text, "/predict-returns").reading.mapping
    assert field(read := upload(text, mapping=older)) == PROSE
    without = "\n".join(line.rpartition(",")[0] for line in text.split("\n"))
    assert upload(without, mapping=read.reading.mapping).reading.returns == 40


def test_notes_that_are_left_out_stay_so():
    read = upload(text := claims("Notes", PROSE), columns={"note": None})
    assert set(field(read) + field(upload(text, mapping=read.reading.mapping))) == {None}
