"""The command's questions, answered on a real pseudo-terminal. All the data is synthetic."""

import json
import os
import re
import select
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from schemas.common import Notice
from service.cli.hints import explain_refusal, explain_warnings
from service.core.errors import Fault, RowsInDoubt

pty = pytest.importorskip("pty")

TWO_WAYS = "Period,Units shipped,Returns\n" + "".join(f"01/0{month}/2025,1000,{3 * month}\n" for month in range(1, 9))
LIFE = "Hours,Status,{}\n100,F,12\n250,F,12\n400,S,30\n620,F,17\n900,S,45\n"
SALES = (
    "Ship date,Doc. Type,Quantity\n"
    + "".join(f"2025-0{month}-10,ZA,1000\n" for month in range(1, 7))
    + "2025-06-20,[b]ZB,40\n"
)
CLAIMS = "Return date,Quantity\n2025-02-14,2\n2025-04-20,3\n2025-06-30,6\n"
END_OF_INPUT = "\x04"


class Terminal:
    """The command, with a terminal for its input and its errors, and a file for its output."""

    def __init__(self, folder, arguments):
        self.screen, terminal = pty.openpty()
        self.output = folder / "output"
        self.shown = ""
        self.seen = 0
        command = [Path(sys.executable).with_name("fieldcast"), *arguments]
        environment = os.environ | {"COLUMNS": "300", "TERM": "xterm"}
        with self.output.open("wb") as output:
            self.process = subprocess.Popen(
                command, cwd=folder, env=environment, stdin=terminal, stdout=output, stderr=terminal
            )
        os.close(terminal)

    def _read(self):
        assert select.select([self.screen], [], [], 60)[0], f"It is waiting, after:\n{self.shown}"
        try:
            chunk = os.read(self.screen, 4096)
        except OSError:  # on Linux, a terminal ends in an error
            return False
        self.shown += chunk.decode(errors="replace")
        return bool(chunk)

    def expect(self, words):
        while words not in self.shown[self.seen :]:
            assert self._read(), f"It ended without {words!r}:\n{self.shown}"
        self.seen = self.shown.index(words, self.seen) + len(words)

    def reply(self, prompt, typed):
        self.expect(prompt)
        ending = "" if typed == END_OF_INPUT else "\n"
        os.write(self.screen, (typed + ending).encode())

    def choose(self, words):
        start = self.seen
        self.expect("to skip): ")
        number = re.search(rf"(\d+)\. [^\n]*{re.escape(words)}", self.shown[start:])
        assert number, self.shown
        os.write(self.screen, f"{number[1]}\n".encode())

    def finish(self):
        while self._read():
            pass
        assert "Traceback" not in self.shown
        return self.process.wait(60)

    def answer(self):
        assert self.finish() == 0, self.shown
        return json.loads(self.output.read_text())


@pytest.fixture
def start(tmp_path):
    terminals = []

    def run(arguments, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        terminals.append(Terminal(tmp_path, [*arguments.split(), *(f"{name}.csv" for name in tables)]))
        return terminals[-1]

    yield run
    for each in terminals:
        each.process.kill()
        each.process.wait()
        os.close(each.screen)


def test_an_answer_is_used_and_saved_and_no_file_is_overwritten_unasked(start, fieldcast, tmp_path):
    (tmp_path / "fieldcast-mapping.json").write_text("mine")
    terminal = start("predict-returns", totals=TWO_WAYS)
    terminal.reply("to skip): ", "7")
    terminal.expect("not one of the choices")
    terminal.reply("to skip): ", "1")
    terminal.reply("[Y/n]: ", "")
    terminal.reply("File name", "")
    terminal.reply("Overwrite it? [y/N]: ", "")
    terminal.reply("File name", "absent/kept.json")
    terminal.expect("Cannot write")
    terminal.reply("File name", "my answers.json")
    answer = terminal.answer()
    assert "1. Day first" in terminal.shown
    assert answer["basis"]["as_of"] == "2025-08"
    assert (tmp_path / "fieldcast-mapping.json").read_text() == "mine"
    flags = shlex.split(terminal.shown.partition("Next time, add ")[2])
    assert json.loads(fieldcast("predict-returns", "totals.csv", *flags).stdout)["total"] == answer["total"]


def test_a_header_stays_text_and_its_column_may_be_left_out(start):
    terminal = start("import", life=LIFE.format("[red]Zq.\x1b[2Jv"))
    terminal.choose("leave it out")
    terminal.reply("[Y/n]: ", END_OF_INPUT)
    assert terminal.answer()["reading"]["units"] == 5
    assert "[red]Zq." in terminal.shown
    assert "\x1b[2J" not in terminal.shown


def test_several_products_are_picked_and_named_beside_the_mapping(start):
    rows = "".join(f"{name},2025-0{month},100,{month}\n" for name in ("AX", "BX", "CX") for month in range(1, 7))
    terminal = start("predict-returns", totals="Product,Period,Units shipped,Returns\n" + rows)
    terminal.reply("to skip): ", "1, 3")
    terminal.reply("[Y/n]: ", "y")
    terminal.reply("File name", "")
    assert terminal.answer()["reading"]["units"] == 1200
    assert "--product AX --product CX" in terminal.shown


def test_answers_can_be_saved_where_the_analysis_is_then_refused(start, tmp_path):
    terminal = start("predict-returns --horizon 0", totals=TWO_WAYS)
    terminal.choose("Day first")
    terminal.expect("Error: horizon")
    terminal.reply("[Y/n]: ", "")
    terminal.reply("File name", "kept.json")
    assert terminal.finish() == 1
    assert "day_first" in (tmp_path / "kept.json").read_text()


def test_a_refusal_stands_where_its_question_is_skipped(start):
    terminal = start("import", totals=TWO_WAYS)
    terminal.reply("to skip): ", "s")
    assert terminal.finish() == 1
    assert "--date-order day_first" in terminal.shown


@pytest.mark.parametrize("how", ["interrupt", "end of input"])
def test_stopping_at_a_question_writes_nothing(how, start, tmp_path):
    terminal = start("import -o request.json", totals=TWO_WAYS)
    if how == "interrupt":
        terminal.expect("to skip): ")
        terminal.process.send_signal(signal.SIGINT)
    else:
        terminal.reply("to skip): ", END_OF_INPUT)
    assert terminal.finish() == 130
    assert not (tmp_path / "request.json").exists()


def test_the_asking_can_be_turned_off(start):
    terminal = start("import --no-questions", totals=TWO_WAYS)
    assert terminal.finish() == 1
    assert "Question" not in terminal.shown


def test_one_values_flag_holds_every_question_and_what_was_given():
    def about(column, value):
        return Fault("a.csv", "Which?", f"values.{column}", ["counts", "credit"], [RowsInDoubt(value, 1, [2], ["x"])])

    faults = [about("a.csv!Doc. type", "it's \x9b"), about("Status", "Z")]
    lines = explain_refusal(faults, {"values": {"Status": {"V": "left_out"}}}).splitlines()
    flag, text = shlex.split(lines[1].partition(" Here: ")[2])
    assert (lines[0], flag) == ("a.csv: Which?", "--values")
    assert json.loads(text) == {"a.csv!Doc. type": {"it's \x9b": "counts"}, "Status": {"V": "left_out", "Z": "counts"}}


def test_other_warnings_have_no_hint():
    warning = Notice(code="doubt", message="Which?", option="decimal", choices=[".", ","])
    assert explain_warnings([warning], {}) == ["Warning (doubt): Which?"]


def test_a_warning_is_asked_with_its_rows_and_never_again(start):
    terminal = start("predict-returns", sales=SALES, claims=CLAIMS)
    for _ in range(2):
        terminal.expect("What are the rows where")
        terminal.expect(" is '")
        terminal.expect("to skip): ")
        is_credit = "is '[b]ZB'" in terminal.shown.rpartition("What are")[2]
        number = re.findall(r"(\d)\. They are credits", terminal.shown)[-1] if is_credit else ""
        terminal.reply("", number)
    terminal.reply("[Y/n]: ", "")
    terminal.reply("File name", "kept.json")
    assert terminal.answer()["reading"]["units"] == 5960
    assert "row 8: 2025-06-20 | [b]ZB | 40" in terminal.shown
    again = start("predict-returns --mapping @kept.json", sales=SALES, claims=CLAIMS)
    assert again.answer()["reading"]["units"] == 5960
    assert "Question" not in again.shown


def test_a_skipped_warning_stays_a_warning(start):
    terminal = start("predict-returns", sales=SALES, claims=CLAIMS)
    for _ in range(2):
        terminal.reply("to skip): ", "s")
    assert terminal.answer()["reading"]["units"] == 6040
    assert "Here: --values" in terminal.shown
    assert "Save" not in terminal.shown


def test_the_values_flag_in_a_pipe_can_be_pasted(fieldcast, tmp_path):
    (tmp_path / "sales.csv").write_text(SALES)
    (tmp_path / "claims.csv").write_text(CLAIMS)
    errors = fieldcast("import", "sales.csv", "claims.csv").stderr.decode()
    hint = errors.partition(" Here: ")[2].splitlines()[0].replace('ZB": "counts"', 'ZB": "credit"')
    done = fieldcast("import", "sales.csv", "claims.csv", *shlex.split(hint))
    assert json.loads(done.stdout)["reading"]["units"] == 5960
    assert b"--values" not in done.stderr
