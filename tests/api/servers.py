"""Watching and holding up a real service."""

import os
import signal
import socket
import time
from contextlib import contextmanager
from http.client import HTTPResponse

from prometheus_client.parser import text_string_to_metric_families


def metric(server, name, **labels):
    samples = [s for family in text_string_to_metric_families(server.http.get("/metrics").text) for s in family.samples]
    return sum(s.value for s in samples if s.name == f"fieldcast_{name}" and labels.items() <= s.labels.items())


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def held(server):
    """Stopped workers are as busy as workers can be."""
    workers = server.workers()
    for pid in workers:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield workers
    finally:
        for pid in set(workers) & set(server.workers()):
            os.kill(pid, signal.SIGCONT)


def connect(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), timeout=90)


def head(path, length, *headers):
    return "\r\n".join([f"POST {path} HTTP/1.1", "Host: test", f"Content-Length: {length}", *headers, "\r\n"]).encode()


def reply_on(connection):
    """Its status and body."""
    with HTTPResponse(connection) as response:
        response.begin()
        return response.status, response.read()
