"""The real service, as a process with workers. Nothing here asserts a time."""

import gzip
import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.server import serving
from schemas.examples import FLEET
from service.api import server as server_module
from service.api.replies import Job
from service.api.workers import worker
from service.runner.registry import ANALYSES
from tests.api.servers import connect, head, held, metric, wait_for
from tests.conftest import Api

pytestmark = pytest.mark.skipif(not os.path.isdir("/proc"), reason="the workers are found through /proc")

PATH = "/predict-returns"


def test_a_full_queue_is_refused_while_health_and_metrics_answer():
    with serving(workers=2, max_queue=1) as server, ThreadPoolExecutor() as threads:
        with held(server):
            waiting = [threads.submit(server.http.post, PATH, json=FLEET) for _ in range(3)]
            wait_for(lambda: metric(server, "queue") == 1)
            refused = server.http.post(PATH, json=FLEET)
            Api.problem(refused, "busy")
            assert int(refused.headers["retry-after"]) > 0
            assert server.http.get("/health").status_code == 200
            assert metric(server, "workers_busy") == 2
        assert len({each.result().raise_for_status().content for each in waiting}) == 1
        assert [metric(server, "requests_total", route=PATH, status=status) for status in ("200", "503")] == [3, 1]


def test_a_dead_worker_is_replaced_and_sigterm_lets_work_finish():
    with serving() as server, ThreadPoolExecutor() as threads:
        with held(server) as [pid]:
            cut = threads.submit(server.http.post, PATH, json=FLEET)
            wait_for(lambda: metric(server, "workers_busy") == 1)
            os.kill(pid, signal.SIGKILL)
            assert cut.result().status_code == 200
        assert (metric(server, "workers_replaced_total"), metric(server, "workers")) == (1, 1)
        with held(server) as [pid]:
            last = threads.submit(server.http.post, PATH, json=FLEET)
            wait_for(lambda: metric(server, "workers_busy") == 1)
            server.process.terminate()
            time.sleep(0.5)
            assert server.process.poll() is None
        assert last.result().content == cut.result().content
        server.process.wait(60)
        assert not os.path.exists(f"/proc/{pid}")


def test_work_stops_once_its_client_has_gone():
    body = json.dumps(FLEET).encode()
    with serving() as server, held(server) as [pid]:
        with connect(server.address) as first:
            first.sendall(head(PATH, len(body)) + body)
            wait_for(lambda: metric(server, "workers_busy") == 1)
            with connect(server.address) as second:
                second.sendall(head(PATH, len(body)) + body)
                wait_for(lambda: metric(server, "queue") == 1)
            wait_for(lambda: metric(server, "requests_total", status="499") == 1)
            assert (metric(server, "queue"), server.workers()) == (0, [pid])
        assert server.http.post(PATH, json=FLEET).status_code == 200
        assert (metric(server, "requests_total", status="499"), metric(server, "workers_replaced_total")) == (2, 1)


def test_small_requests_are_answered_while_catalogues_hold_every_worker():
    catalogue = ANALYSES["/predict-catalogue"].request.model_json_schema()["examples"][0]
    with serving(max_queue=1) as server, ThreadPoolExecutor() as threads:
        expected = server.http.post(PATH, json=FLEET).content
        assert metric(server, "workers") == 1
        with held(server):
            large = [
                threads.submit(server.http.post, "/predict-catalogue", json=catalogue),
                threads.submit(
                    server.http.post, PATH, content=gzip.compress(json.dumps(FLEET).encode() + b" " * 2**21)
                ),
            ]
            wait_for(lambda: metric(server, "queue") == 1)
            assert server.http.post(PATH, json=FLEET).content == expected
            assert not any(each.done() for each in large)
        assert [each.result().status_code for each in large] == [200, 200]
        workers = server.workers()
        server.process.terminate()
        server.process.wait(60)
        assert [os.path.exists(f"/proc/{pid}") for pid in workers] == [False, False]


def test_work_past_its_time_is_refused():
    with serving(max_seconds=3) as server:
        with held(server):
            assert "FIELDCAST_MAX_SECONDS" in Api.problem(server.http.post(PATH, json=FLEET), "limit_exceeded")
        assert server.http.post(PATH, json=FLEET).status_code == 200


def test_work_past_its_memory_is_refused():
    days = [
        {"period": f"{year}-{month:02d}-{day:02d}", "units": 9}
        for year in range(2010, 2018)
        for month in range(1, 13)
        for day in range(1, 29)
    ]
    with serving(max_memory_bytes=500 * 10**6) as server:
        response = server.http.post(PATH, json={"shipments": days, "resolution": "day"})
        assert "FIELDCAST_MAX_MEMORY_BYTES" in Api.problem(response, "limit_exceeded")
        assert server.http.post(PATH, json=FLEET).status_code == 200


def test_keys_body_limits_and_the_log(tmp_path):
    key = {"authorization": "Bearer second"}
    with (tmp_path / "log").open("w") as log, serving(log, api_keys="first, second", max_body_bytes=5000) as server:
        post = server.http.post
        for headers in ({}, {"authorization": "Bearer secon"}, {"x-api-key": "first, second"}):
            Api.problem(post(PATH, json=FLEET, headers=headers), "unauthorized")
        Api.problem(server.http.get("/metrics"), "unauthorized")
        assert (
            post(PATH, json=FLEET, headers={"x-api-key": "first", "x-request-id": "run-7"}).headers["x-request-id"]
            == "run-7"
        )
        for content in (b" " * 5001, iter([b" " * 3000] * 2)):
            assert "FIELDCAST_MAX_BODY_BYTES" in Api.problem(post(PATH, content=content, headers=key), "body_too_large")
        Api.problem(
            post(PATH + "?SECRET", json={"SECRET": 1}, headers=key | {"x-request-id": "SECRET x"}), "invalid_request"
        )
        Api.problem(post("/SECRET", headers=key), "not_found")
    text = (tmp_path / "log").read_text()
    lines = [
        line
        for line in map(json.loads, text.splitlines())
        if line["message"] == "request" and line["route"] != "/health"
    ]
    assert [line["status"] for line in lines] == [401, 401, 401, 401, 200, 413, 413, 422, 404]
    assert (lines[4]["request_id"], lines[7]["code"]) == ("run-7", "invalid_request")
    assert "SECRET" not in text
    assert 'second"' not in text


def test_a_fault_shows_neither_traceback_nor_data(monkeypatch):
    monkeypatch.setattr(worker, "answer", lambda job: float(job.body))
    reply = worker._answer_safely(Job(PATH, b"SECRET"))
    assert (reply.status, reply.fault.split()[0]) == (500, "ValueError")
    assert "SECRET" not in reply.fault
    assert b"SECRET" not in reply.body
    assert b".py" not in reply.body


@pytest.mark.parametrize(("host", "warnings"), [("127.0.0.1", 0), ("::1", 0), ("localhost", 0), ("0.0.0.0", 1)])
def test_an_open_bind_with_no_key_is_warned_of(host, warnings, caplog):
    server_module.remark_on_exposure(host)
    assert caplog.text.count("FIELDCAST_API_KEYS") == warnings
