"""The command and the service, with what Windows lacks hidden from every process that they start."""

import json

import pytest

from benchmarks.server import serving
from schemas.examples import FLEET

# The standard library's own Unix branches are loaded first: on Windows it takes others.
HIDING = """
import asyncio, os, signal, socket, subprocess, sys, uuid

def refuse_unix_arguments(start):
    def checked(self, *arguments, **named):
        assert not any(named.get(each) for each in ("pass_fds", "preexec_fn", "start_new_session", "process_group"))
        start(self, *arguments, **named)
    return checked

kill = signal.SIGKILL
subprocess.Popen.kill = lambda self: self.send_signal(kill)
subprocess.Popen.__init__ = refuse_unix_arguments(subprocess.Popen.__init__)
for name in ("resource", "fcntl", "termios", "pwd", "grp", "pty", "tty", "syslog", "uvloop"):
    sys.modules[name] = None
for name in ("SIGKILL", "SIGHUP", "SIGALRM", "SIGPIPE", "SIGUSR1", "SIGUSR2", "SIGQUIT", "alarm", "setitimer"):
    delattr(signal, name)
for name in ("fork", "forkpty", "killpg", "setsid", "sched_getaffinity", "mkfifo", "fchmod"):
    delattr(os, name)
with open(os.path.join(os.path.dirname(__file__), "processes"), "a") as mark:
    mark.write("x")
"""


@pytest.fixture
def processes(tmp_path, monkeypatch):
    """How many have had Unix hidden from them."""
    (tmp_path / "sitecustomize.py").write_text(HIDING)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    return lambda: len((tmp_path / "processes").read_text())


def test_the_command_runs(fieldcast, processes, tmp_path):
    assert fieldcast("predict-returns", "--help").returncode == 0
    done = fieldcast("predict-returns", "examples/returns.xlsx", "-o", "out.png", "-o", "out.xlsx", "-o", "-")
    assert json.loads(done.stdout)["reading"]["units"] == 53_900, done.stderr
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert processes() == 2


def test_the_service_runs(processes, api):
    with serving(workers=2) as server:
        assert server.http.post("/predict-returns", json=FLEET).json() == api.post("/predict-returns", FLEET)
    assert processes() == 3
