"""The container, compose and Kubernetes files, as far as they can be checked without an engine or a cluster."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.version import Version

from benchmarks.server import free_port
from service.api.gate import FULL_BODIES
from service.api.observing import Metrics
from service.base.settings import Settings
from tests.manual import ROOT

COMPOSE = ["check-jsonschema", "--builtin-schema", "vendor.compose-spec"]
KUBERNETES = ["kubernetes-validate", "--strict", "--kubernetes-version"]


@pytest.mark.parametrize(
    ("command", "name", "sound", "slip"),
    [
        (COMPOSE, "docker-compose.yml", "depends_on", "depend_on"),
        ([*KUBERNETES, "1.28"], "deploy/kubernetes.yaml", "livenessProbe", "livenesProbe"),
        ([*KUBERNETES, "1.37"], "deploy/kubernetes.yaml", "maxReplicas: 10", "maxReplicas: ten"),
    ],
)
def test_a_file_passes_its_schema_and_a_slip_does_not(tmp_path, command, name, sound, slip):
    def validate(text):
        (tmp_path / "file.yaml").write_text(text)
        tool = Path(sys.executable).with_name(command[0])
        return subprocess.run([tool, *command[1:], tmp_path / "file.yaml"], capture_output=True, text=True)

    done = validate(text := (ROOT / name).read_text())
    assert done.returncode == 0, done.stdout + done.stderr
    assert "WARN" not in done.stdout + done.stderr  # as for a kind that it has no schema of
    assert validate(text.replace(sound, slip)).returncode == 1


def test_the_kubernetes_objects_agree_with_each_other_and_the_settings():
    objects = {each["kind"]: each for each in yaml.safe_load_all((ROOT / "deploy/kubernetes.yaml").read_text())}
    pod, defaults = objects["Deployment"]["spec"]["template"], Settings.model_construct()
    [container] = pod["spec"]["containers"]
    selectors = [objects[kind]["spec"]["selector"]["matchLabels"] for kind in ("Deployment", "PodDisruptionBudget")]
    assert [*selectors, objects["Service"]["spec"]["selector"]] == [pod["metadata"]["labels"]] * 3
    scaled = objects["HorizontalPodAutoscaler"]["spec"]["scaleTargetRef"]
    assert scaled["name"] == objects["Deployment"]["metadata"]["name"]
    assert container["ports"] == [
        {"name": objects["Service"]["spec"]["ports"][0]["targetPort"], "containerPort": defaults.port}
    ]

    variables = {each["name"].removeprefix("FIELDCAST_").lower(): each.get("value") for each in container["env"]}
    assert variables.keys() <= Settings.model_fields.keys()
    at_most = (int(variables["workers"]) + 1) * defaults.max_memory_bytes + 2 * FULL_BODIES * defaults.max_body_bytes
    assert int(container["resources"]["limits"]["memory"].removesuffix("Gi")) * 2**30 > at_most
    pause = int(container["lifecycle"]["preStop"]["exec"]["command"][1])
    assert pod["spec"]["terminationGracePeriodSeconds"] > pause + defaults.longest_request_seconds + 5
    assert f"USER {pod['spec']['securityContext']['runAsUser']}:" in (ROOT / "Dockerfile").read_text()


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


def test_nothing_is_stopped_before_a_request_that_is_tried_again_can_end():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    periods = {name: int(each["stop_grace_period"].removesuffix("s")) for name, each in services.items()}
    patience = int(re.search(r"proxy_read_timeout (\d+)s", (ROOT / "deploy/nginx.conf").read_text())[1])
    longest = Settings.model_construct().longest_request_seconds
    assert longest == 60 + 60 + 60 + 60
    assert patience > longest
    assert periods.pop("nginx") > len(periods) * patience
    assert min(periods.values()) > longest + 5
    assert services["nginx"]["stop_signal"] == "SIGQUIT"


@pytest.mark.parametrize("limit", [60, 600])
def test_the_histogram_reaches_past_the_longest_request(monkeypatch, limit):
    monkeypatch.setattr("service.api.observing.settings", lambda: Settings(max_seconds=limit))
    metrics = Metrics([])
    metrics.seconds.labels("other").observe(4 * limit + 1)
    [histogram] = metrics.seconds.collect()
    holding = [each.labels["le"] for each in histogram.samples if "le" in each.labels and each.value]
    assert holding != ["+Inf"]


def test_the_health_check_goes_through_no_proxy(address):
    _, flag, program = json.loads(re.search(r"^ +CMD (.+)", (ROOT / "Dockerfile").read_text(), re.M)[1])
    nowhere = f"127.0.0.1:{free_port()}"
    environment = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    environment["http_proxy"] = f"http://{nowhere}"
    for service, status in ((address, 0), (nowhere, 1)):
        command = [sys.executable, flag, program.replace("127.0.0.1:8000", service)]
        assert subprocess.run(command, env=environment, capture_output=True).returncode == status


def test_the_lowest_versions_are_those_that_the_project_allows():
    allowed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    lowest = dict(re.findall(r"^(.+?)==(\S+)", (ROOT / "requirements/lowest.txt").read_text(), re.M))
    for each in allowed:
        [floor] = each.specifier
        assert Version(lowest[each.name]) == Version(floor.version), "run 'make pins'"
