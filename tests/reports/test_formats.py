import csv
import io
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from pytest import approx

from schemas.examples import FLEET
from service.api.negotiation import choose_format
from service.runner.formats import MEDIA_TYPES
from service.runner.registry import ANALYSES
from tests.api.test_awkward_requests import OPTIONS, odd_request
from tests.reports.samples import NAMES, samples

SAMPLES = samples()


def fetch(api, path, body, kind, **more):
    response = api.http.post(path, json=body, params={"format": kind, **more})
    assert response.status_code == 200, response.text
    assert response.headers["content-type"].startswith(MEDIA_TYPES[kind])
    return response.content


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def numbers_in(node):
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from numbers_in(child)
    elif type(node) in (int, float):
        yield node


@pytest.mark.parametrize("path", ANALYSES)
def test_every_format_opens_and_repeats(api, path):
    found = {kind: fetch(api, path, SAMPLES[path][1], kind) for kind in ("csv", "xlsx", "svg", "png")}
    assert found == {kind: fetch(api, path, SAMPLES[path][1], kind) for kind in found}
    book = openpyxl.load_workbook(io.BytesIO(found["xlsx"]))
    main = book["products"] if path == "/predict-catalogue" else book.worksheets[0]
    assert main.max_row == len(rows_of(found["csv"])) + 1 > 1
    header, *rows = main.values
    numbers = [
        (cell, float(line[name]))
        for row, line in zip(rows, rows_of(found["csv"]), strict=True)
        for name, cell in zip(header, row, strict=True)
        if type(cell) in (int, float)
    ]
    in_book, in_csv = zip(*numbers, strict=True)
    assert in_book == approx(in_csv, rel=1e-12)
    in_json = list(numbers_in(api.post(path, SAMPLES[path][1])))
    assert np.isclose(np.array(in_csv)[:, None], in_json, rtol=1e-12, atol=0).any(1).all()
    assert {"summary", "warnings"} <= set(book.sheetnames)
    assert ElementTree.fromstring(found["svg"]).find(".//{*}text") is not None
    assert found["png"].startswith(b"\x89PNG")


def test_the_csv_has_the_numbers_of_the_json(api):
    answer = api.post("/predict-returns", FLEET)
    rows = rows_of(fetch(api, "/predict-returns", FLEET, "csv"))
    assert [float(row["returns_upper"]) for row in rows] == [row["returns"]["upper"] for row in answer["forecast"]]
    assert float(rows[-1]["cumulative"]) == approx(answer["total"]["value"])
    assert len(rows_of(fetch(api, "/predict-returns", FLEET, "csv", table="cohorts"))) == len(answer["cohorts"])


def test_names_stay_text(api):
    body = {
        "records": [{"product": name, "period": "2025-01", "returns": 3, "predicted": 1} for name in [*NAMES, "a\0b"]]
    }
    chart = ElementTree.fromstring(fetch(api, "/qmp-ranking", body, "svg"))
    assert set(NAMES) <= {node.text for node in chart.iter()}
    products = {row["product"] for row in rows_of(fetch(api, "/qmp-ranking", body, "csv"))}
    assert {"'=1+1", "'@SUM(A1)", NAMES[3]} <= products
    cells = openpyxl.load_workbook(io.BytesIO(fetch(api, "/qmp-ranking", body, "xlsx")))["ranking"]["A"]
    assert set(NAMES) <= {cell.value for cell in cells if cell.data_type == "s" and not cell.hyperlink}


def test_an_upload_answers_in_any_format_under_a_safe_name(api):
    files = {'a";\r\nX: y.csv': "Month,Units,Returns\n2025-01,900,1\n2025-02,900,4"}
    for path, fields in [("/predict-returns/upload?format=csv", {}), ("/predict-returns/upload", {"format": "csv"})]:
        response = api.send(path, files, **fields)
        assert response.headers["content-disposition"] == 'attachment; filename="predict-returns.csv"'
        assert "few_failures" in response.headers["fieldcast-warnings"]


@pytest.mark.parametrize(
    ("accept", "kind"),
    [
        ("", "json"),
        ("text/csv", "csv"),
        ("*/*, image/png", "png"),
        ("text/csv;q=0.2, image/svg+xml;q=0.5", "svg"),
        ("text/csv;q=0", "json"),
        ("text/html", "json"),
        ("text/*", "csv"),
        ("image/*", "png"),
        ("image/*, image/png;q=0", "svg"),
        ("text/csv;q=0, */*", "json"),
        ("application/json;q=0, */*", "csv"),
        ("application/json;q=0.1, */*;q=0.5", "csv"),
        ("application/json; Q = 0, image/png;q=0.1", "png"),
        ("text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2", "json"),
        ("text/csv, application/json", "json"),
        ("image/svg+xml, text/csv", "svg"),
    ],
)
def test_the_accept_header(accept, kind):
    assert choose_format(None, accept) == kind


def test_an_unknown_format_or_table_is_named(api):
    api.refuse("/predict-returns?format=pdf", FLEET, "invalid_request", "format")
    assert "cohorts" in api.refuse("/predict-returns?format=csv&table=x", FLEET, "invalid_request", "table")


@pytest.mark.parametrize("path", OPTIONS)
def test_odd_results_can_be_drawn(api, path):
    """A format neither refuses what JSON answers, nor answers what it refuses."""
    drawn = 0
    for seed in range(100, 112):
        body, kind = odd_request(path, seed), ["svg", "svg", "xlsx"][seed % 3]
        plain = api.http.post(path, json=body)
        if plain.status_code == 422:
            api.refuse(f"{path}?format={kind}", body, plain.json()["code"])
            continue
        drawn += 1
        content = fetch(api, path, body, kind)
        if kind == "svg":
            words = " ".join(node.text or "" for node in ElementTree.fromstring(content).findall(".//{*}text"))
            assert words.strip()
            assert not re.search(r"\b(nan|inf|None)\b", words), words
        else:
            cells = {cell for row in openpyxl.load_workbook(io.BytesIO(content))["warnings"].values for cell in row}
            assert {warning["message"] for warning in plain.json()["warnings"]} <= cells
    assert drawn
