"""How notes are shown, from answers that are written down and not fitted."""

import io
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from schemas.catalogue import CatalogueResponse
from schemas.notes import NotesResponse
from service.cli.summary import print_summary
from service.runner.rendering import render, tables_of, view_of
from tests.reports.catalogues import estimate, month_end, with_drivers
from tests.reports.legibility import assert_legible, draw_chart
from tests.reports.samples import NAMES
from tests.reports.test_findings import table_of
from tests.reports.test_formats import rows_of

ESCAPES = "\x1b[2J\x1b]0;title\x07\x9b31m"


def pareto(first="Fan"):
    return [
        {"code": first, "coded": 2, "guessed": 0.5, "share": 0.625, "cost": 50, "cost_share": 0.25},
        {"code": "Screen", "coded": 1, "guessed": 0.5, "share": 0.375, "cost": 150, "cost_share": 0.75},
    ]


def emerging(text="battery swollen"):
    counts = {"notes": 30, "earlier_notes": 0, "ratio": estimate(360)}
    return [counts | {"phrase": text, "start": "2025-11", "examples": [text], "products": [text]}]


def notes_answer(text="fan noisy", code="Fan"):
    given = {"symptom": text, "code": code, "probability": 1, "is_guessed": False, "text": text}
    guessed = given | {"probability": 0.5, "is_guessed": True}
    symptom = {"name": text, "notes": 3, "share": 0.75, "cost": 50, "examples": [text, "loud, hot"], "products": [text]}
    return {
        "symptoms": [symptom],
        "notes": [given, given, guessed, given | {"symptom": None, "code": "Screen"}],
        "codes": pareto(code),
        "emerging": emerging(text),
        "accuracy": 0.9,
        "warnings": [],
    }


def notes(*texts):
    return NotesResponse.model_validate(notes_answer(*texts))


def noted_month_end(text="fan noisy", code="Fan"):
    answer = with_drivers(month_end([*"abcd"], alerts=3).model_dump())
    for finding in (answer["alerts"][1], answer["drivers"][0]):
        finding["symptoms"] = [text]
    return CatalogueResponse.model_validate(answer | {"codes": pareto(code), "emerging": emerging(text)})


def test_the_sentence_says_the_symptom_and_that_codes_were_guessed():
    assert view_of(notes()).sentence == (
        "The commonest symptom is “fan noisy”, in 75% of the notes. The commonest code is Fan, with 62%, counting "
        "guesses for 1 note with no code. 1 phrase is emerging in the notes: “fan noisy”."
    )


def test_where_no_note_is_guessed_the_sentence_says_what_the_share_assumes():
    response = notes()
    response.notes = response.notes[:2]
    assert "with 62%, if the notes with no code are like the rest." in view_of(response).sentence


@pytest.mark.parametrize("make", [notes, noted_month_end])
def test_the_pareto_keeps_the_guessed_apart_by_count_and_by_cost(make):
    view = view_of(make())
    assert table_of(view, "codes").rows == [["Fan", 0.625, 2, 0.5], ["Screen", 0.375, 1, 0.5]]
    assert table_of(view, "codes_by_cost").rows == [["Screen", 150, 0.75, 1 / 3], ["Fan", 50, 0.25, 0.2]]


def test_a_guess_stands_on_what_people_coded():
    _, codes, _ = draw_chart(notes()).axes
    assert [(bar.get_x(), bar.get_width()) for bar in codes.patches] == [(0, 2), (0, 1), (2, 0.5), (1, 0.5)]
    assert b'"stacked"' in zipfile.ZipFile(io.BytesIO(render(notes(), "xlsx"))).read("xl/charts/chart2.xml")
    assert_legible(notes(), 390)


def test_a_guessed_code_is_marked_in_the_csv_and_on_a_narrow_terminal(capsys, monkeypatch):
    assert [row["is_guessed"] for row in rows_of(render(notes(), "csv"))] == ["false", "false", "true", "false"]
    monkeypatch.setenv("COLUMNS", "36")
    print_summary(notes(), "notes")
    assert capsys.readouterr().out.count("Fan (guessed)") == 1


def test_examples_with_commas_can_be_told_apart():
    assert rows_of(render(notes(), "csv", "symptoms"))[0]["examples"] == "fan noisy | loud, hot"


def test_the_month_end_quotes_symptoms_and_keeps_the_watch_list_apart():
    response = noted_month_end()
    view = view_of(response)
    assert table_of(view, "alerts").rows[0][1].endswith("The notes say “fan noisy”.")
    assert "The notes say “fan noisy”. It explains 1 alert" in table_of(view, "drivers").rows[0][1]
    assert [row[0] for row in table_of(view, "alerts").rows] == ["c", "b"]
    assert "30 notes of the last two months, against none" in table_of(view, "emerging").rows[0][1]
    tables = tables_of(response)
    assert list(tables)[-2:] == ["codes", "emerging"]
    assert tables["alerts"].columns[-1] == tables["drivers"].columns[-1] == "symptoms"


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("make", [notes, noted_month_end])
@pytest.mark.parametrize("text", [*NAMES, ESCAPES, "[bold]a[/]", "-2+3\n=4"])
def test_notes_stay_text(make, text, capsys):
    response = make(text, text)
    for table in (None, "emerging"):
        print_summary(response, table)
        screen = capsys.readouterr().out
        assert not set("\x1b\x07\x9b") & set(screen)
        assert text in screen or not text.isprintable()
    for name in tables_of(response):
        cells = [cell for row in rows_of(render(response, "csv", name)) for cell in row.values() if text in cell]
        assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    book = openpyxl.load_workbook(io.BytesIO(render(response, "xlsx")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert book["emerging"]["A2"].value == text or not text.isprintable()
    picture = ElementTree.fromstring(render(response, "svg"))
    assert picture.find(".//{*}script") is None
    assert text in " ".join(node.text or "" for node in picture.findall(".//{*}text")) or not text.isprintable()
