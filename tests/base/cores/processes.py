"""A real Dask cluster on loopback, and watching processes end."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from benchmarks.server import free_port

ROOT = Path(__file__).parents[3]
needs_proc = pytest.mark.skipif(not os.path.isdir("/proc"), reason="processes are watched through /proc")


def is_running(pid):
    """An orphan that nobody has reaped is not."""
    with suppress(OSError):
        return "\nState:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    return False


def descendants(pid):
    children = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if f"\nPPid:\t{pid}\n" in status.read_text():
                children.append(int(status.parent.name))
    return children + [each for child in children for each in descendants(child)]


def environment(*first):
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*first, ROOT]))}


@dataclass
class Dask:
    address: str
    stack: ExitStack
    folder: Path
    scheduler: Any = None
    client: Any = None

    def start(self, program, *arguments, code=ROOT):
        listening = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", f"127.0.0.1:{free_port()}"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, *listening]
        log = self.stack.enter_context((self.folder / "log").open("a"))
        process = subprocess.Popen(command, env=environment(code), cwd=self.folder, stdout=log, stderr=log)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count, code=ROOT):
        expected = len(self.client.nthreads()) + count
        arguments = [self.address, "--no-nanny", "--nthreads", "1", "--local-directory", str(self.folder)]
        workers = []
        for _ in range(count):
            port = free_port()
            worker = self.start("worker", *arguments, "--worker-port", str(port), code=code)
            worker.address = f"tcp://127.0.0.1:{port}"
            workers.append(worker)
        self.client.wait_for_workers(expected, timeout=90)
        return workers

    def tasks(self):
        return sum(map(len, self.client.processing().values()))


@contextmanager
def dask_scheduler(folder):
    distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
    port = free_port()
    with ExitStack() as stack:
        dask = Dask(f"tcp://127.0.0.1:{port}", stack, folder)
        dask.scheduler = dask.start("scheduler", "--port", str(port))
        dask.client = distributed.Client(dask.address, timeout=90, set_as_default=False)
        try:
            yield dask
        finally:
            with suppress(OSError):
                dask.client.close(timeout=2)


def pool_of(pid):
    """Without joblib's two small processes that clear up after the pool."""
    pool = []
    for each in descendants(pid):
        with suppress(OSError):
            if b"LokyProcess" in Path(f"/proc/{each}/cmdline").read_bytes():
                pool.append(each)
    return pool


@contextmanager
def stopped(pids):
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)
