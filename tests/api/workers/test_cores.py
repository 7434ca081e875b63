"""A large month-end on real processes and a real cluster, by the command and over HTTP. Nothing here asserts a time."""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from benchmarks.server import serving
from examples.synthetic import simulate_fleet, weibull_life
from schemas.examples import FLEET
from service.analyses.catalogue.work import LARGE_CATALOGUE
from service.base.cores import cluster
from service.base.settings import settings
from tests.api.servers import connect, head, metric, wait_for
from tests.base.cores.processes import dask_scheduler, descendants, is_running, needs_proc, pool_of, stopped
from tests.conftest import Api

pytestmark = needs_proc

PATH = "/predict-catalogue"


@pytest.fixture(scope="module")
def body():
    """Synthetic, and just large enough to be spread."""
    random = np.random.default_rng(29)
    request = {"shipments": [], "returns": [], "warranty": 12, "cost_per_return": 40, "horizon": 3}
    for number in range(LARGE_CATALOGUE):
        fleet = simulate_fleet(random, random.poisson(400, 8), weibull_life(1.1, 200)).request()
        for table in ("shipments", "returns"):
            request[table] += [row | {"product": f"P{number}"} for row in fleet[table]]
    return json.dumps(request).encode()


@pytest.fixture(scope="module")
def command(body, tmp_path_factory):
    request = tmp_path_factory.mktemp("catalogue") / "request.json"
    request.write_bytes(body)

    def start(*flags):
        words = [Path(sys.executable).with_name("fieldcast"), PATH[1:], request, *flags]
        return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True)

    return start


@pytest.fixture(scope="module")
def one_core(command):
    """The answer, and the warnings."""
    output = command("--jobs", "1").communicate()
    assert len(json.loads(output[0])["products"]) == LARGE_CATALOGUE
    return output


@contextmanager
def pool_held(pid):
    wait_for(lambda: len(pool_of(pid)) == 2)
    pool = pool_of(pid)
    with stopped(pool):
        yield pool


def wait_until_gone(pids):
    wait_for(lambda: not any(map(is_running, pids)))


def test_two_cores_give_the_same_bytes(command, one_core):
    with command("--jobs", "2") as process:
        wait_for(lambda: len(pool_of(process.pid)) == 2)
        assert process.communicate() == one_core


def test_ctrl_c_is_quiet_and_leaves_no_process(command):
    with command("--jobs", "2") as process:
        wait_for(lambda: len(pool_of(process.pid)) == 2)
        family = descendants(process.pid)
        os.killpg(process.pid, signal.SIGINT)
        assert (*process.communicate(), process.returncode) == (b"", b"", 130)
    wait_until_gone(family)


def test_a_cluster_gives_the_same_bytes_and_drops_the_work_of_a_client_that_has_gone(command, one_core, body, tmp_path):
    with dask_scheduler(tmp_path) as dask:
        workers = dask.add_workers(2)
        with serving(cluster=dask.address) as server:
            assert server.http.post(PATH, content=body).json() == json.loads(one_core[0])
            with stopped([each.pid for each in workers]):
                with connect(server.address) as client:
                    client.sendall(head(PATH, len(body)) + body)
                    wait_for(lambda: dask.tasks() > 2)
                wait_for(lambda: dask.tasks() == 0)
        with stopped([workers[0].pid]), command("--cluster", dask.address) as process:
            # The worker that is about to die holds some of the work itself.
            wait_for(lambda: any("run_if_alike" in key for key in dask.client.processing()[workers[0].address]))
            workers[0].kill()
            assert process.communicate() == one_core


def test_a_scheduler_that_cannot_be_reached_is_named_only_by_the_command(command, body, api, monkeypatch):
    pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with command("--cluster", address) as process:
            monkeypatch.setattr(settings(), "cluster", address)
            monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.5)
            response = api.http.post(PATH, content=body)
            [line] = process.communicate()[1].decode().splitlines()
    assert "cannot be reached" in Api.problem(response, "compute_unavailable")
    assert (response.status_code, "retry-after" in response.headers) == (503, True)
    assert "127.0.0.1" not in response.text
    assert (process.returncode, address in line, "cannot be reached" in line) == (1, True, True)
    api.refuse(PATH, json.loads(body) | {"cluster": address}, "invalid_request", "cluster")


def test_a_pool_ends_with_its_answer_its_client_and_its_service(body, one_core):
    with serving(jobs=2) as server:
        pid = server.process.pid
        assert server.http.post(PATH, content=body).json() == json.loads(one_core[0])
        assert pool_of(pid) == []
        with connect(server.address) as client:
            client.sendall(head(PATH, len(body)) + body)
            with pool_held(pid) as pool:
                assert server.http.post("/predict-returns", json=FLEET).status_code == 200
                client.close()
                wait_for(lambda: metric(server, "workers_replaced_total") == 1)
        wait_until_gone(pool)
        with connect(server.address) as client:
            client.sendall(head(PATH, len(body)) + body)
            with pool_held(pid):
                family, workers = descendants(pid), server.workers()
                server.process.kill()
                wait_until_gone(workers)
        wait_until_gone(family)


def test_a_time_out_ends_the_pool(body):
    with serving(jobs=2, max_seconds=4) as server, ThreadPoolExecutor() as threads:
        reply = threads.submit(server.http.post, PATH, content=body)
        with pool_held(server.process.pid) as pool:
            assert "FIELDCAST_MAX_SECONDS" in Api.problem(reply.result(), "limit_exceeded")
        wait_until_gone(pool)
