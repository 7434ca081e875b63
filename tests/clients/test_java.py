"""The JDK's own client, as it comes: it offers HTTP/2 with every first request."""

import json
import shutil
import subprocess

import pytest

from tests.manual import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("javac"), reason="no JDK is installed")


def java(address, file):
    command = ["java", ROOT / "examples/Forecast.java", f"http://{address}", file]
    done = subprocess.run(command, capture_output=True, timeout=300)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def test_it_posts_json(api, address):
    file = ROOT / "examples/fleet.json"
    assert java(address, file) == api.post("/predict-returns", json.loads(file.read_text()))


def test_it_uploads_a_file(api, address):
    file = ROOT / "examples/returns.xlsx"
    assert java(address, file) == api.upload("/predict-returns/upload", {file.name: file.read_bytes()})


def test_it_gets_an_early_refusal(address, tmp_path):
    (tmp_path / "large.json").write_bytes(b" " * (2**26 + 1))
    assert java(address, tmp_path / "large.json")["code"] == "body_too_large"
