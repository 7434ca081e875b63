import io
import json
import os
import re
import shlex
import threading

import numpy as np
import pytest

from schemas.uploads import ReadOptions
from service import __version__
from service.base.progress import announce
from service.cli import progress
from service.cli.main import main
from service.runner.formats import MEDIA_TYPES
from service.runner.registry import ANALYSES
from tests.manual import ROOT
from tests.reports.samples import fleet

WORKBOOK = "examples/returns.xlsx"


@pytest.fixture
def call(capsysbinary, monkeypatch, tmp_path):
    """Runs the command in this process, and gives its status, output and errors."""
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.chdir(tmp_path)
    if not (tmp_path / "examples").exists():
        (tmp_path / "examples").symlink_to(ROOT / "examples")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        out, errors = capsysbinary.readouterr()
        return stop.value.code, out, errors.decode()

    return run


def test_version(call):
    assert call("--version")[:2] == (0, f"fieldcast {__version__}\n".encode())


def test_openapi_prints_the_specification(call):
    assert "/predict-returns" in json.loads(call("openapi")[1])["paths"]


def test_help_loads_no_numerics(fieldcast):
    done = fieldcast("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = set(re.findall(r"\| +(\w+)", done.stderr.decode()))
    assert "click" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "matplotlib", "fastapi"}
    assert all(path[1:].encode() in done.stdout for path in ANALYSES)


def test_files_give_the_bytes_of_the_route(fieldcast, api, tmp_path):
    outputs = [word for kind in MEDIA_TYPES for word in ("-o", f"out.{kind}")]
    done = fieldcast("predict-returns", WORKBOOK, "--horizon", 5, "--cost-per-return", 80, *outputs)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    for kind in MEDIA_TYPES:
        files = {"returns.xlsx": (ROOT / WORKBOOK).read_bytes()}
        served = api.send(f"/predict-returns/upload?format={kind}", files, horizon=5, cost_per_return=80)
        assert (tmp_path / f"out.{kind}").read_bytes() == served.content


@pytest.mark.parametrize("path", ANALYSES)
def test_each_analysis_has_its_flags_and_its_route_s_answer(path, call, api, tmp_path):
    schema = ANALYSES[path].request
    flags = set(re.findall(r"--([\w-]+)", call(path[1:], "--help")[1].decode()))
    assert {name.replace("_", "-") for name in [*schema.model_fields, *ReadOptions.model_fields]} <= flags
    [example] = schema.model_json_schema()["examples"]
    (tmp_path / "request.json").write_text(json.dumps(example), "utf-16")
    status, out, _ = call(path[1:], "request.json", "--confidence", "0.8")
    assert (status, out) == (0, api.http.post(path, json=example | {"confidence": 0.8}).content)


@pytest.mark.parametrize(
    ("flags", "fields"),
    [
        ("--repairable", {"repairable": True}),
        ("--repairable true", {"repairable": True}),
        ("--repairable=false", {"repairable": False}),
        ("--reporting-delay 0.5 --reporting-delay 1", {"reporting_delay": [0.5, 1]}),
        ("--reporting-delay [0.5,1]", {"reporting_delay": [0.5, 1]}),
        ('--spares {"turnaround":2}', {"spares": {"turnaround": 2}}),
        ('--options {"horizon":2,"warranty":9} --horizon 3', {"horizon": 3, "warranty": 9}),
        ('--options {"horizon":2} --options {"warranty":9}', {"horizon": 2, "warranty": 9}),
    ],
)
def test_flags_become_fields(flags, fields, call, api):
    body = json.loads((ROOT / "examples/fleet.json").read_text()) | fields
    out = call("predict-returns", *flags.split(), "examples/fleet.json")[1]
    assert json.loads(out) == api.post("/predict-returns", body)


def test_saved_answers_can_be_sent_back(call, tmp_path):
    assert call("import", WORKBOOK, "-o", "request.json")[0] == 0
    assert call("fit-distribution", "request.json", "-o", "fit.json")[0] == 0
    answer = json.loads(call("predict-returns", "request.json", "--model", "@fit.json")[1])
    assert answer["model"] == json.loads((tmp_path / "fit.json").read_text())["model"]
    assert answer["basis"]["units"] == 53_900


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("absent.csv", 2, "Cannot read absent.csv"),
        ("", 2, "Name the files"),
        (f"{WORKBOOK} --horizn 3", 2, "--horizon"),
        (f"{WORKBOOK} --horizon many", 2, "--horizon"),
        (f"{WORKBOOK} -o out.pdf", 2, "gives no format"),
        ("two-ways.csv -o two-ways.csv", 2, "one of the files to read"),
        (f"{WORKBOOK} examples/fleet.json", 2, "--options @fleet.json"),
        ("examples/fleet.json --sheet A", 2, "--sheet is for reading tables"),
        (f"{WORKBOOK} --model @two-ways.csv", 2, "not valid JSON"),
        (f"{WORKBOOK} -o out.csv --format json", 2, "--format"),
        (f"{WORKBOOK} -o out.json --table cohorts", 2, "--table"),
        (f"{WORKBOOK} --spares 2", 1, "turnaround"),
        (f"{WORKBOOK} --confidence 90", 1, "write 90% as 0.9"),
        (f"{WORKBOOK} --horizon 0 -o out.xlsx", 1, "horizon"),
        (f"{WORKBOOK} -o out.json -o no/out.xlsx", 1, "no folder"),
        (f"{WORKBOOK} -o out.json -o {'x' * 300}.csv", 1, "Cannot write"),
        (f"{WORKBOOK} -o out.json -o out.csv --table absent", 1, "forecast"),
        ("two-ways.csv -o out.xlsx", 1, "--date-order day_first"),
    ],
)
def test_a_fault_gives_one_message_and_no_file(arguments, status, words, call, tmp_path):
    (tmp_path / "two-ways.csv").write_text("Date,Units,Returns\n01/02/2025,100,1\n03/04/2025,100,2\n")
    code, out, errors = call("predict-returns", *arguments.split())
    assert (code, out, errors.count("Error:")) == (status, b"", 1)
    assert words in errors
    assert sorted(each.name for each in tmp_path.iterdir()) == ["examples", "two-ways.csv"]


def test_strict_writes_the_answer_and_exits_with_3_on_a_warning(call):
    quiet = ["predict-returns", "--shipments", '[{"period": "2020-01", "units": 100}]', "--as-of", "2020-06"]
    status, out, errors = call(*quiet, "--strict")
    assert (status, json.loads(out)["basis"]["units"]) == (3, 100)
    assert "Warning (no_returns)" in errors
    assert call(*quiet)[0] == call("predict-returns", WORKBOOK, "--strict")[0] == 0


def test_a_closed_pipe_gives_one_message(fieldcast):
    reader, writer = os.pipe()
    os.close(reader)
    done = fieldcast("predict-returns", WORKBOOK, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"Error: Cannot write to standard output: Broken pipe.\n")


def test_a_terminal_gets_a_summary_in_which_text_stays_text(fieldcast, tmp_path):
    name = "[bold]\x1b[2JA"
    (tmp_path / "records.csv").write_text(f"Product,Period,Returns,Predicted\n{name},2025-01,30,10\nB,2025-01,9,10\n")
    screen, terminal = pytest.importorskip("pty").openpty()
    done = fieldcast("qmp-ranking", "records.csv", stdout=terminal, env={"COLUMNS": "100"})
    shown = os.read(screen, 10_000).decode()
    for each in (screen, terminal):
        os.close(each)
    assert done.returncode == 0
    for words in ("Read records.csv as qmp: 2 rows", "1 for action", "[bold]?[2JA"):
        assert words in shown


@pytest.mark.parametrize(
    ("arguments", "present", "absent"),
    [
        (
            "predict-returns fleet.json --warranty 24 --cost-per-return 8 --reserve-since 2022-11 --discount-percent 5",
            ["Opening reserve", "Its present value", "In brackets"],
            [],
        ),
        ("predict-returns launch-plan.csv --prior @prior-handbook.json --warranty 12", ["Expect"], ["Reserve"]),
        ("reliability-matrix matrix.csv", ["risk factor"], ["In brackets"]),
    ],
    ids=range(3),
)
def test_a_summary_shows_what_the_answer_has(arguments, present, absent, capsys, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    with pytest.raises(SystemExit):
        main(arguments.split())
    shown = capsys.readouterr().out
    assert [words for words in present + absent if words in shown] == present


def test_long_work_shows_its_step_on_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        written = threading.Event()

        def isatty(self):
            return True

        def write(self, text):
            if "Fit the catalogue" in text:
                self.written.set()
            return len(text)

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with progress.showing_progress():
        announce("Fit the catalogue")
        assert terminal.written.wait(60)


@pytest.mark.parametrize("header", ["Zq. v1.2", "Zq=v", "Zq $v"])
def test_each_hint_about_a_header_can_be_pasted(header, fieldcast, tmp_path):
    (tmp_path / "life.csv").write_text(f"Hours,Status,{header}\n100,F,12\n250,F,12\n400,S,30\n620,F,17\n900,S,45\n")
    hints = fieldcast("import", "life.csv").stderr.decode().partition(" Here: ")[2].strip().split(" or ")
    answers = [json.loads(fieldcast("import", "life.csv", *shlex.split(hint)).stdout) for hint in (hints[0], hints[-1])]
    assert [each["reading"]["units"] for each in answers] == [116, 5]
    assert "$" not in header or hints[0].endswith("'")


def test_unknown_statuses_and_a_changed_file_name_their_flags(fieldcast, tmp_path):
    (tmp_path / "life.csv").write_text(text := "Hours,Status\n100,P7\n250,P7\n400,R9\n620,P7\n900,R9\n")
    assert fieldcast("import", "life.csv").stderr.count(b"--statuses @file") == 1
    fieldcast("import", "life.csv", "--statuses", '{"failed": ["P7"], "running": ["R9"]}', "-o", "kept.json")
    assert json.loads(fieldcast("import", "life.csv", "--mapping", "@kept.json").stdout)["reading"]["returns"] == 3
    (tmp_path / "life.csv").write_text(text.replace("Hours", "Cycles"))
    assert b"without --mapping" in fieldcast("import", "life.csv", "--mapping", "@kept.json").stderr


def test_the_terminal_shows_every_level_of_a_rate_that_steps(call, tmp_path, monkeypatch):
    boards = fleet(48, calendar=np.where(np.arange(48) < 30, 1, 2)).request()
    (tmp_path / "boards.json").write_text(json.dumps(boards))
    arguments = ("changepoint", "boards.json", "--axis", "calendar")
    assert call(*arguments, "-o", "answer.json")[0] == 0
    answer = json.loads((tmp_path / "answer.json").read_text())
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    levels = call("render", "answer.json")[1].decode().split("The rate's levels")[1].split("The rate")[0]
    spans = re.findall(r"(\d{4}-\d\d) +(\d{4}-\d\d)", levels)
    assert len(spans) > 1
    assert [start for start, _ in spans] == [row["period"] for row in [answer["rates"][0], *answer["change_points"]]]
    assert spans[-1][1] == answer["rates"][-1]["period"]
