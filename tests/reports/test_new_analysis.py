"""The steps of "Adding an analysis" in docs/architecture.md, followed in a copy of the source."""

import io
import json
import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import openpyxl
import pytest

from service.runner.formats import MEDIA_TYPES
from tests.manual import ROOT
from tests.reports.test_formats import rows_of
from tests.reports.test_workbooks import labelled, plotted

SCHEMAS = '''
from schemas.base import Result
from schemas.common import Count, Request, Response, example

class ToyRequest(Request):
    model_config = example({"production": [100, 250]})
    production: list[Count]
    """The units made in each year."""
    first_year: int = 1
    """The first year's number."""

class ToyYear(Result):
    year: str
    """Its number."""
    so_far: float
    """The units made by its end."""

class ToyResponse(Response):
    """Production, added up."""
    years: list[ToyYear]
    """In order."""
'''
FUNCTION = '''
from itertools import accumulate
from schemas.toy import ToyRequest, ToyResponse, ToyYear

def add_up(request: ToyRequest) -> ToyResponse:
    """Add up the units made."""
    sums = enumerate(accumulate(request.production), request.first_year)
    return ToyResponse(years=[ToyYear(year=str(year), so_far=units) for year, units in sums])
'''
VIEW = """
from schemas.toy import ToyResponse
from schemas.views import View
from service.reports.views.parts import bars, chart, figure, table

def view(response: ToyResponse) -> View:
    years, line = response.years, ("So far", "so_far", "estimate")
    return View(
        title="Units made",
        sentence=f"{years[-1].so_far:g} units were made",
        figures=figure("In all", years[-1].so_far),
        tables=table("years", "By year", years, ("Year", "year"), ("So far", "so_far")),
        charts=chart("As a line", years, "year", [line]) + bars("As bars", years, "year", line),
        main_table="years",
    )
"""
ENTRY = 'Analysis("/toy", "toy:add_up", "toy", "Add up", "before launch", Needs(("production",), usage=False)),'
USE = """
from contextlib import redirect_stdout, suppress
from pathlib import Path
from fastapi.testclient import TestClient
from service.api.app import create_app
from service.cli.main import main
from service.runner.formats import MEDIA_TYPES

def keep(name, reply):
    assert reply.status_code == 200, reply.text
    Path(name).write_bytes(reply.content)

def command(*words):
    with suppress(SystemExit):
        main(words)

with TestClient(create_app()) as http:
    keep("openapi.json", http.get("/openapi.json"))
    body, files = {"production": [100, 250], "first_year": 2025}, {"file": ("made.csv", Path("made.csv").read_bytes())}
    for kind in MEDIA_TYPES:
        keep(f"route.{kind}", http.post(f"/toy?format={kind}", json=body))
        keep(f"download.{kind}", http.post(f"/toy/download?format={kind}", json=body))
        keep(f"upload.{kind}", http.post(f"/toy/upload?format={kind}", files=files))
        keep(f"render.{kind}", http.post(f"/toy/render?format={kind}", content=Path("route.json").read_bytes()))
        command("toy", "made.csv", "-o", f"command.{kind}")
        command("render", "upload.json", "-o", f"again.{kind}")
with open("terminal.txt", "w") as screen, redirect_stdout(screen):
    screen.isatty = lambda: True
    command("toy", "made.csv")
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The files that the toy gave, by name."""
    root = tmp_path_factory.mktemp("toy")
    for folder in ("schemas", "service"):
        shutil.copytree(ROOT / folder, root / folder)
    (root / "schemas/toy.py").write_text(SCHEMAS)
    (root / "service/analyses/toy.py").write_text(FUNCTION)
    (root / "service/reports/views/toy.py").write_text(VIEW)
    registry, opening = root / "service/runner/registry.py", "for analysis in ("
    registry.write_text(registry.read_text("utf-8").replace(opening, opening + ENTRY), "utf-8")
    (root / "made.csv").write_text("Year,Production\n2025,100\n2026,250\n")
    env = os.environ | {"PYTHONPATH": str(root)}
    done = subprocess.run([sys.executable, "-c", USE], cwd=root, env=env, capture_output=True, timeout=120, check=False)
    assert (done.returncode, done.stderr.decode()) == (0, "")
    return {each.name: each.read_bytes() for each in root.glob("*.*")}


@pytest.mark.parametrize("kind", MEDIA_TYPES)
def test_every_way_in_gives_the_same(made, kind):
    assert made[f"route.{kind}"] == made[f"download.{kind}"] == made[f"render.{kind}"]
    assert made[f"upload.{kind}"] == made[f"command.{kind}"] == made[f"again.{kind}"]


def test_it_is_in_the_specification(made):
    assert {"/toy", "/toy/upload", "/toy/download", "/toy/render"} <= set(json.loads(made["openapi.json"])["paths"])


def test_every_format_has_its_answer(made):
    sentence = "350 units were made."
    assert json.loads(made["upload.view"])["sentence"] == sentence
    assert all(words in made["terminal.txt"].decode() for words in (sentence, "In all: 350", "By year"))
    assert rows_of(made["upload.csv"]) == [{"year": "2025", "so_far": "100"}, {"year": "2026", "so_far": "350"}]
    assert openpyxl.load_workbook(io.BytesIO(made["upload.xlsx"])).sheetnames[0] == "years"
    assert (labelled(made["upload.xlsx"])["In all"], plotted(made["upload.xlsx"])) == ([350], [[100, 350]])


def test_its_picture_is_drawn_from_the_view(made):
    words = {node.text for node in ElementTree.fromstring(made["upload.svg"]).iter()}
    assert {"350 units were made", "As a line", "As bars", "So far", "2025", "2026"} <= words
    assert made["upload.png"].startswith(b"\x89PNG")
