"""Spreading tasks over real processes and a real Dask cluster."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
from itertools import count, islice

import pytest
from pydantic import SecretStr

from service.base.cores import CannotSpread, cluster, spreading
from service.base.settings import settings
from service.core.errors import Refusal
from tests.api.servers import wait_for
from tests.base.cores import work
from tests.base.cores.processes import ROOT, dask_scheduler, descendants, environment, is_running, needs_proc

pytestmark = needs_proc


@pytest.fixture(autouse=True)
def two_jobs(monkeypatch):
    monkeypatch.setattr(settings(), "jobs", 2)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "marks").mkdir()
    return tmp_path / "marks"


def keeps_its_promises(monkeypatch):
    monkeypatch.setattr(settings(), "max_rows", 77)
    monkeypatch.setattr(settings(), "api_keys", SecretStr("key"))
    with spreading(True) as spread:
        endless = count()
        squares = spread(work.square, endless)
        others = spread(work.surroundings, range(2))
        assert list(islice(squares, 30)) == [number * number for number in range(30)]
        assert next(endless) < 50
        expected = {"threads": {1}, "errors": {"ignore"}, "collecting": False, "max_rows": 77, "keys": []}
        assert list(others) == [expected, expected]
        assert list(spread(work.square, [])) == []
        with pytest.raises(Refusal) as refused:
            list(spread(work.fail, ["refusal"]))
        assert (refused.value.code, refused.value.faults) == ("impossible_data", work.FAULTS)
        with pytest.raises(MemoryError):
            list(spread(work.fail, ["memory"]))
        with pytest.raises(RuntimeError, match="ValueError"):
            list(spread(work.fail, ["bug"]))


@pytest.mark.parametrize(("is_large", "jobs"), [(False, "2"), (True, "1")])
def test_small_work_and_one_job_load_no_library(is_large, jobs):
    script = f"""
import sys
from service.base.cores import spreading
with spreading({is_large}) as spread:
    assert list(spread(abs, [-1, -2])) == [1, 2]
assert not {{"joblib", "distributed"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], env=environment() | {"FIELDCAST_JOBS": jobs}, check=True)


def test_a_pool_keeps_order_settings_and_errors_and_prints_nothing(monkeypatch, capfd):
    keeps_its_promises(monkeypatch)
    assert capfd.readouterr() == ("", "")


def test_work_starts_unasked_and_leaving_the_block_ends_it(folder):
    threads = set(threading.enumerate())
    with spreading(True) as spread:
        spread(work.linger, [folder] * 2)
        spread(len, [bytes(10**6)] * 5)  # more than a pipe holds
        wait_for(lambda: len(work.marks(folder)) == 2)
    assert not any(map(is_running, work.marks(folder)))
    wait_for(lambda: set(threading.enumerate()) <= threads)


@pytest.mark.parametrize("function", [work.fail, work.die_while_answering])
def test_a_process_that_dies_is_a_clear_error(function):
    with pytest.raises(CannotSpread, match=r"died.*--jobs"), spreading(True) as spread:
        list(spread(function, ["death"]))


@pytest.mark.parametrize("ending", ["Ctrl-C at the start", "Ctrl-C", "kill"])
def test_a_caller_that_is_stopped_leaves_no_process_and_no_noise(ending, folder):
    script = f"""
from service.base.cores import spreading
from tests.base.cores import work
try:
    with spreading(True) as spread:
        print(flush=True)
        list(spread(work.linger, [{str(folder)!r}] * 9))
except KeyboardInterrupt:
    pass
"""
    (folder.parent / "random.py").write_text("raise SystemExit('a file of the user was run')")
    with subprocess.Popen(
        [sys.executable, "-P", "-c", script],
        env=environment() | {"FIELDCAST_JOBS": "2"},
        cwd=folder.parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as caller:
        caller.stdout.readline()
        if ending != "Ctrl-C at the start":
            wait_for(lambda: len(work.marks(folder)) == 2)
        family = descendants(caller.pid)
        if ending == "kill":
            caller.kill()
        else:
            os.killpg(caller.pid, signal.SIGINT)
        assert caller.communicate(timeout=90) == (b"", b"")
    assert len(family) >= 2
    wait_for(lambda: not any(map(is_running, family)))


def test_a_cluster_from_its_first_worker_to_its_last(monkeypatch, tmp_path, folder):
    with dask_scheduler(tmp_path) as dask:
        monkeypatch.setattr(settings(), "cluster", dask.address)
        with pytest.raises(CannotSpread, match="no workers"), spreading(True):
            pass
        workers = dask.add_workers(2)
        keeps_its_promises(monkeypatch)
        assert "SECRET" not in (tmp_path / "log").read_text()
        with spreading(True) as spread:
            results = spread(work.linger, [folder] * 6)
            wait_for(lambda: workers[0].pid in work.marks(folder))
            workers[0].kill()
            workers[0].wait()
            folder.with_suffix(".released").touch()
            assert list(results) == [workers[1].pid] * 6
            workers[1].kill()
            monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 2)
            with pytest.raises(CannotSpread, match="no workers"):
                list(spread(work.square, [1]))


def test_another_version_and_a_lost_scheduler_are_clear_errors(monkeypatch, tmp_path):
    other = tmp_path / "other"
    shutil.copytree(ROOT / "service", other / "service")
    with (other / "service" / "__init__.py").open("a") as file:
        file.write('__version__ = "0.0.1"\n')
    with dask_scheduler(tmp_path) as dask:
        monkeypatch.setattr(settings(), "cluster", dask.address)
        [worker] = dask.add_workers(1, code=other)
        with spreading(True) as spread:
            with pytest.raises(CannotSpread, match="another version"):
                list(spread(work.square, [1]))
            worker.send_signal(signal.SIGSTOP)
            results = spread(work.square, [1])
            dask.scheduler.kill()
            with pytest.raises(CannotSpread, match="cannot be reached"):
                list(results)


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}"])
def test_a_scheduler_that_is_not_there_is_a_clear_error(form, monkeypatch):
    pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setattr(settings(), "cluster", form.format(deaf.getsockname()[1]))
        with pytest.raises(CannotSpread, match="cannot be reached") as error, spreading(True):
            pass
        assert "127.0.0.1" not in str(error.value)
        with spreading(False) as spread:
            assert list(spread(work.square, [3])) == [9]


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setattr(settings(), "cluster", "tcp://127.0.0.1:0")
    with pytest.raises(CannotSpread, match=r"fieldcast\[cluster\]"), spreading(True):
        pass
