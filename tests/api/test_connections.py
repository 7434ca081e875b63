"""The real service, spoken to over bare sockets."""

import json
import shutil
import subprocess
import time
from contextlib import ExitStack

import pytest

from benchmarks.server import serving
from schemas.examples import FLEET
from service.api.gate import FULL_BODIES
from tests.api.servers import connect, head, reply_on
from tests.manual import ROOT

PATH, BODY, KEY = "/predict-returns", json.dumps(FLEET).encode(), "X-API-Key: key"
OFFER = ("Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABkAAQAAP__")


@pytest.fixture(scope="module")
def impatient():
    with serving(api_keys="key", max_silent_seconds=3) as server:
        yield server


@pytest.mark.parametrize("cut", [0, 40, -len(BODY), -10])
def test_an_offer_of_http2_is_declined_however_the_bytes_arrive(api, address, cut):
    request, expected = head(PATH, len(BODY), *OFFER) + BODY, api.http.post(PATH, content=BODY).content
    with connect(address) as connection:
        for _ in range(2):
            connection.sendall(request[:cut])
            time.sleep(0.05)
            connection.sendall(request[cut:])
            assert reply_on(connection) == (200, expected)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
@pytest.mark.parametrize("header", ["Transfer-Encoding: chunked", "Expect: 100-continue"])
def test_curl_with_http2(address, header):
    command = ["curl", "-sS", "--noproxy", "*", "--http2", "-H", header, "-F", "file=@examples/returns.csv"]
    done = subprocess.run([*command, f"{address}/import"], cwd=ROOT, capture_output=True, check=True, timeout=90)
    assert json.loads(done.stdout)["reading"]["units"] == 53900


@pytest.mark.parametrize("closing", ["Connection: close", "Connection: keep-alive"])
@pytest.mark.parametrize(("key", "size", "status"), [("X-API-Key: wrong", 2**25, 401), (KEY, 2**26 + 1, 413)])
def test_an_early_refusal_reaches_a_client_that_sends_everything_first(impatient, closing, key, size, status):
    with connect(impatient.address) as connection:
        connection.sendall(head(PATH, size, key, closing) + b" " * size)
        assert reply_on(connection)[0] == status


def test_a_silent_body_is_timed_out_and_a_slow_one_is_not(impatient):
    with connect(impatient.address) as silent, connect(impatient.address) as slow:
        silent.sendall(head(PATH, len(BODY), KEY) + BODY[:10])
        slow.sendall(head(PATH, len(BODY) + 10 * 2000, KEY))
        for _ in range(10):
            slow.sendall(b" " * 2000)
            time.sleep(0.5)
        slow.sendall(BODY)
        status, problem = reply_on(silent)
        assert (status, json.loads(problem)["code"], silent.recv(1)) == (408, "request_timeout", b"")
        assert reply_on(slow)[0] == 200


def test_stalled_uploads_keep_no_small_request_out():
    with serving(max_queue=0, max_silent_seconds=600) as server, ExitStack() as stalled:
        for _ in range(FULL_BODIES):
            stalled.enter_context(connect(server.address)).sendall(head(PATH, 2**26) + b" " * (2**26 - 1))
        assert server.http.post(PATH, content=BODY).status_code == 200


def health_request(size):
    start, end = b"GET /health HTTP/1.1\r\nHost: test\r\nX-Filler: ", b"\r\n\r\n"
    return start + b"x" * (size - len(start) - len(end)) + end


def test_each_request_may_have_headers_up_to_the_limit(address):
    with connect(address) as connection:
        for size, status in ((2**16, 200), (2**16, 200), (2**16 + 1, 431)):
            connection.sendall(health_request(size))
            assert reply_on(connection)[0] == status


@pytest.mark.parametrize(
    ("start", "filler"),
    [
        (b"GET /health HTTP/1.1\r\nX-Filler: ", b"xxxxxx"),
        (b"GET /health HTTP/1.1\r\n", b"a: b\r\n"),
        (b"GET /health?", b"xxxxxx"),
        (b"POST /predict-returns HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n{\r\n0\r\nX-Filler: ", b"xxxxxx"),
    ],
    ids=["one long header", "many headers", "a long address", "after a chunked body"],
)
def test_endless_headers_are_refused_before_they_end(address, start, filler):
    with connect(address) as connection:
        connection.sendall(start + filler * 10**6)
        status, problem = reply_on(connection)
        assert (status, json.loads(problem)["code"], connection.recv(1)) == (431, "headers_too_large", b"")


def test_large_headers_get_a_problem_before_a_key_is_asked_for(api, impatient):
    api.problem(impatient.http.get("/metrics", headers={f"X-{i}": "x" * 4000 for i in range(50)}), "headers_too_large")
