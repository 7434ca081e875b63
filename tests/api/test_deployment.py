"""The nginx configuration for real, and the container files as far as they can be read without an engine."""

import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import pytest
import yaml

from benchmarks.server import free_port, serving, wait_until_healthy
from schemas.examples import FLEET
from service.base.settings import Settings
from tests.conftest import Api
from tests.manual import ROOT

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

        def send(i):
            if i == 60:
                counted = re.search(
                    r'requests_total\{route="/predict-returns",status="200"\} (\d+)', first.http.get("/metrics").text
                )
                assert int(counted[1]) > 10
                first.process.kill()
            response = http.post("/predict-returns", json=FLEET)
            return response.status_code, response.content

        with ThreadPoolExecutor(6) as threads:
            assert set(threads.map(send, range(150))) == {(200, expected)}
        assert first.process.wait(60) != 0
        Api.problem(http.post("/predict-returns", content=b" " * (2**26 + 1)), "body_too_large")
        second.process.kill()
        second.process.wait(60)
        Api.problem(http.post("/predict-returns", json=FLEET), "busy")


def test_the_container_files_agree():
    dockerfile, services = (
        (ROOT / "Dockerfile").read_text(),
        yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"],
    )
    replicas = re.findall(r"server (\w+):8000", (ROOT / "deploy/nginx.conf").read_text())
    assert replicas == list(services["nginx"]["depends_on"]) == [name for name in services if name != "nginx"]
    assert re.search(r"^USER [1-9]", dockerfile, re.M)
    sources = [source for line in re.findall(r"^COPY (?!--from)(.+)", dockerfile, re.M) for source in line.split()[:-1]]
    assert all(
        (ROOT / source).exists() and f"!{source}\n" in (ROOT / ".dockerignore").read_text() for source in sources
    )
    variables = [*services[replicas[0]]["environment"], *re.findall(r"FIELDCAST_\w+", dockerfile)]
    assert {name.removeprefix("FIELDCAST_").lower() for name in variables} <= set(Settings.model_fields)
