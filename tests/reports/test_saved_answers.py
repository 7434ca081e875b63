"""A saved answer is drawn as it first was, and an edited one is refused or drawn soundly."""

import io
import json
import re
from functools import cache
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner

from schemas.views import View
from service.cli.main import fieldcast, main
from service.runner.formats import MEDIA_TYPES
from service.runner.registry import ANALYSES
from tests.reports.catalogues import month_end
from tests.reports.test_formats import fetch, rows_of

TEXTS = ["=1+1", "<script>alert(1)</script>", "[bold]\x1b[2J", r"$\frac{a$"]


def example(path):
    return ANALYSES[path].request.model_json_schema()["examples"][0]


@cache
def saved(api, path):
    return fetch(api, path, example(path), "json")


def command(answer, *flags):
    return CliRunner().invoke(fieldcast, ["render", "-", *flags], input=answer)


def sheets(content):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


@pytest.mark.parametrize("path", ANALYSES)
def test_a_saved_answer_gives_the_same_bytes(api, path):
    answer = saved(api, path)
    for kind in MEDIA_TYPES:
        first = fetch(api, path, example(path), kind)
        assert fetch(api, f"{path}/render", json.loads(answer), kind) == first, kind
        assert command(answer, "--format", kind).stdout_bytes == first, kind


@pytest.mark.parametrize("path", ANALYSES)
def test_an_answer_that_does_not_say_what_was_asked_keeps_its_tables(api, path):
    answer = json.loads(saved(api, path))
    older = {name: each for name, each in answer.items() if name != "asked"}
    found = {kind: fetch(api, f"{path}/render", older, kind) for kind in ("view", "csv", "xlsx", "svg")}
    assert found["xlsx"] == command(json.dumps(older), "--format", "xlsx").stdout_bytes
    assert all(found[kind] == fetch(api, f"{path}/render", answer, kind) for kind in ("csv", "svg"))
    unseen = {"overview": None}
    assert sheets(found["xlsx"]) | unseen == sheets(fetch(api, f"{path}/render", answer, "xlsx")) | unseen


def changed(node, change):
    if isinstance(node, dict):
        return {name: changed(each, change) for name, each in node.items()}
    return change([changed(each, change) for each in node] if isinstance(node, list) else node)


def edits(answer):
    """Of all the answer at once, and then of each field."""
    yield changed(answer, lambda each: each[:0] if isinstance(each, list) else each)
    yield changed(answer, lambda each: each[:1] if isinstance(each, list) else each)
    for number in (1e308, -1e308, 0.0):
        edited = changed(answer, lambda each, number=number: number if isinstance(each, float) else each)
        yield edited | {"confidence": 0.9}
    yield changed(answer, lambda each: 10**400 if type(each) is int else each)
    yield answer | {"confidence": 1e308}
    for name, value in answer.items():
        if value is not None:
            yield answer | {name: None}
        if value and isinstance(value, list):
            yield answer | {name: []}
            yield answer | {name: value[:1]}


def assert_sound(kind, content):
    if kind == "view":
        assert not re.search(r"\b(nan|inf|None)\b", View.model_validate_json(content).sentence)
    elif kind == "svg":
        assert ElementTree.fromstring(content).find(".//{*}text") is not None
    elif kind == "xlsx":
        assert sheets(content)["overview"]
    else:
        assert content.decode("utf-8-sig").strip()


@pytest.mark.parametrize("path", ANALYSES)
def test_an_edited_answer_is_refused_or_drawn(api, path):
    statuses = set()
    for i, edited in enumerate(edits(json.loads(saved(api, path)))):
        for kind in ("view", "csv", "xlsx", "svg") if i < 6 else ("view", ("xlsx", "svg", "csv")[i % 3]):
            reply = api.http.post(f"{path}/render?format={kind}", json=edited)
            statuses.add(reply.status_code)
            if reply.status_code == 200:
                assert_sound(kind, reply.content)
            else:
                assert "just as it was given" in api.problem(reply, "invalid_request")
    assert statuses == {200, 422}


@pytest.mark.parametrize("path", ANALYSES)
def test_a_request_or_another_s_answer_is_refused(api, path):
    other = json.loads(saved(api, "/backtest" if path == "/qmp-index" else "/qmp-index"))
    for body in (example(path), other | {"asked": None}, [], {}):
        assert f"no answer of {path}" in api.refuse(f"{path}/render", body, "invalid_request")
    assert f"It is an answer of {other['asked']['analysis']}." in api.refuse(f"{path}/render", other, "invalid_request")
    renamed = json.loads(saved(api, path)) | {"asked": other["asked"]}
    api.refuse(f"{path}/render", renamed, "invalid_request", "asked.analysis")
    for body in (example(path), renamed, []):
        done = command(json.dumps(body))
        assert (done.exit_code, done.stdout, done.stderr.count("Error:")) == (1, "", 1)


def test_the_command_writes_nothing_of_an_answer_that_cannot_be_drawn(api, tmp_path):
    edited = json.loads(saved(api, "/qmp-index")) | {"periods": []}
    done = command(json.dumps(edited), "-o", str(tmp_path / "out.xlsx"))
    assert (done.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "as if it was edited" in done.stderr


def with_text(text):
    answer = month_end([text], alerts=1, left_out=1).model_dump(mode="json")
    answer["alerts"][0]["message"] = answer["left_out"][0]["reason"] = text
    answer["warnings"] = [{"code": text, "message": text}]
    answer["asked"] |= {"options": {text: text}, "product": text, "files": [text], "version": text}
    return answer


@pytest.mark.parametrize("text", TEXTS)
def test_an_answer_s_text_stays_text(api, text):
    route, answer, plain = "/predict-catalogue/render", with_text(text), text.partition("\x1b")[0]
    reply = api.http.post(f"{route}?format=xlsx", json=answer)
    assert plain not in str(reply.headers)
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(reply.content)) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if plain in str(cell.value)} == {"s"}
    assert rows_of(fetch(api, route, answer, "csv"))[0]["product"] == "'" * text.startswith("=") + text
    picture = ElementTree.fromstring(fetch(api, route, answer, "svg"))
    assert picture.find(".//{*}script") is None
    assert any(plain in (node.text or "") for node in picture.iter())


@pytest.mark.parametrize("text", TEXTS)
def test_an_answer_s_text_does_not_steer_the_terminal(text, tmp_path, capsys, monkeypatch):
    (tmp_path / "answer.json").write_text(json.dumps(with_text(text)))
    monkeypatch.setenv("TERM", "dumb")  # so that the command sends no codes of its own
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(f"sys.{stream}.isatty", lambda: True)
    with pytest.raises(SystemExit, match="0"):
        main(["render", str(tmp_path / "answer.json")])
    out, errors = capsys.readouterr()
    assert text.replace("\x1b", "?") in out
    assert "\x1b" not in out + errors
