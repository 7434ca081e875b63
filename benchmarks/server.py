"""A real service on a free loopback port, for the benchmarks and the tests."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import IO

import httpx


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen
    address: str
    http: httpx.Client

    def memory(self, measure: str = "VmHWM") -> int:
        """In megabytes, of the service and its workers: the peak, or with VmRSS the present."""
        statuses = [Path(f"/proc/{pid}/status").read_text() for pid in [self.process.pid, *self.workers()]]
        return sum(int(status.split(f"{measure}:")[1].split()[0]) for status in statuses if measure in status) // 1024

    def workers(self) -> list[int]:
        parents = {}
        for status in Path("/proc").glob("[0-9]*/status"):
            with suppress(OSError):
                parents[int(status.parent.name)] = int(status.read_text().split("PPid:")[1].split()[0])
        return [pid for pid, parent in parents.items() if parent == self.process.pid]

    def caller(self, path: str, body: str) -> Callable[[], object]:
        """The standard library's client adds the least time of its own."""
        connection, content = HTTPConnection(self.address, timeout=120), body.encode()

        def call() -> bytes:
            connection.request("POST", path, content, {"Content-Type": "application/json"})
            response = connection.getresponse()
            assert response.status == 200, response.read()
            return response.read()

        return call


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until_healthy(http: httpx.Client, process: subprocess.Popen) -> None:
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if http.get("/health").is_success:
                return
        time.sleep(0.1)
    raise RuntimeError("the service did not start")


@contextmanager
def serving(log: IO | int = subprocess.DEVNULL, **settings: object) -> Iterator[Server]:
    port = free_port()
    environment = os.environ | {f"FIELDCAST_{name.upper()}": str(value) for name, value in settings.items()}
    command = [os.path.join(os.path.dirname(sys.executable), "fieldcast"), "serve", "--port", str(port)]
    with (
        subprocess.Popen(command, env=environment, stdout=log, stderr=log) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as http,
    ):
        try:
            wait_until_healthy(http, process)
            yield Server(process, f"127.0.0.1:{port}", http)
        finally:
            process.terminate()
