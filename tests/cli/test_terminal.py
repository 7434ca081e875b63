"""No format lets a name steer a terminal."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from service.cli.outputs import write_outputs
from service.runner.rendering import render
from tests.reports.test_charts import ranking

NAME = "A\x1b[2J\x9b2J\x07\r\u202eZ"


def read_all(screen):
    shown = b""
    with suppress(OSError):  # how Linux says that the terminal was closed
        while piece := os.read(screen, 2**16):
            shown += piece
    return shown.decode()


def on_a_terminal(content, monkeypatch, *, by_name=False):
    screen, terminal = pytest.importorskip("pty").openpty()
    pytest.importorskip("tty").setraw(terminal)
    with ThreadPoolExecutor(1) as thread, monkeypatch.context() as patched:
        shown = thread.submit(read_all, screen)
        with open(terminal, "w") as stream:
            patched.setattr("sys.stdout", stream)
            write_outputs({os.ttyname(terminal) if by_name else "-": content})
    os.close(screen)
    return shown.result()


@pytest.mark.parametrize("by_name", [False, True])
@pytest.mark.parametrize("kind", ["csv", "json", "view", "svg"])
def test_a_terminal_gets_no_control_codes(monkeypatch, kind, by_name):
    content = render(ranking([NAME, "B"]), kind)
    shown = on_a_terminal(content, monkeypatch, by_name=by_name)
    assert "[2J" in shown
    assert not set(shown.replace("\r\n", "")) & set("\x1b\x9b\x07\r\u202e")
    assert shown.count("\n") == content.count(b"\n")
    if kind == "json":
        assert json.loads(shown) == json.loads(content)


def test_a_pipe_gets_the_name_as_it_is(capsysbinary):
    write_outputs({"-": NAME.encode()})
    assert capsysbinary.readouterr().out == NAME.encode()
