"""The nginx configuration, for real."""

import os
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import pytest

from benchmarks.server import free_port, serving, wait_until_healthy
from schemas.examples import FLEET
from service.runner.registry import ANALYSES
from tests.api.servers import held, metric, wait_for
from tests.conftest import Api
from tests.manual import ROOT

CATALOGUE = ANALYSES["/predict-catalogue"].request.model_json_schema()["examples"][0]
NGINX = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")


@contextmanager
def balancing(folder, replicas):
    """Only the addresses differ from the shipped file."""
    port, site = free_port(), (ROOT / "deploy/nginx.conf").read_text()
    for i, replica in enumerate(replicas, 1):
        site = site.replace(f"replica{i}:8000", replica.address)
    site = site.replace("listen 8080", f"listen 127.0.0.1:{port}")
    buffers = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {buffers}\n{site} }}"
    )
    with (
        subprocess.Popen([NGINX, "-e", folder / "errors", "-c", folder / "nginx.conf"]) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as http,
    ):
        try:
            wait_until_healthy(http, process)
            yield http
        finally:
            process.terminate()


@pytest.mark.skipif(not NGINX, reason="nginx is not installed")
def test_no_request_is_lost_when_a_replica_is_killed(tmp_path):
    with serving() as first, serving() as second, balancing(tmp_path, [first, second]) as http:
        for kind in ("png", "svg", "xlsx", "json"):
            [expected] = {
                each.http.post(f"/predict-returns?format={kind}", json=FLEET).raise_for_status().content
                for each in (first, second)
            }

        requests = [("/predict-returns", FLEET)] * 4 + [("/predict-catalogue", CATALOGUE)]
        answers = [expected] * 4 + [second.http.post("/predict-catalogue", json=CATALOGUE).raise_for_status().content]

        def send(i):
            if i == 60:
                assert metric(first, "requests_total", route="/predict-returns", status="200") > 10
                with held(first):
                    wait_for(lambda: metric(first, "workers_busy") > 0)
                    workers = first.workers()
                    first.process.kill()
                    for pid in workers:
                        os.kill(pid, signal.SIGKILL)
            path, body = requests[i % 5]
            response = http.post(path, json=body)
            return response.status_code, response.content == answers[i % 5]

        with ThreadPoolExecutor(6) as threads:
            assert set(threads.map(send, range(150))) == {(200, True)}
        assert first.process.wait(60) != 0
        Api.problem(http.post("/predict-returns", content=b" " * (2**26 + 1)), "body_too_large")
        Api.problem(http.get("/health", headers={"X-Filler": "x" * 9000}), "headers_too_large")
        Api.problem(http.get("/health?" + "x" * 9000), "headers_too_large")
        second.process.kill()
        second.process.wait(60)
        Api.problem(http.post("/predict-returns", json=FLEET), "busy")
