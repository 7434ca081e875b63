import importlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from service.api.specification_3_0 import as_openapi_3_0
from tests.clients.specification import FIRST_RELEASE, PATH, SPECIFICATION


def generate(specification, package, folder):
    """Yields a function that imports a module of the generated Python client."""
    tools = Path(sys.executable).parent
    command = [tools / "openapi-python-client", "generate", "--path", specification, "--meta", "none"]
    done = subprocess.run(
        [*command, "--fail-on-warning", "--output-path", package],
        cwd=folder,
        env=os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"},  # it formats with ruff
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "warning" not in (done.stdout + done.stderr).lower()
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda module: importlib.import_module(f"{package}.{module}")


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    yield from generate(PATH, "fieldcast_client", tmp_path_factory.mktemp("generated"))


@pytest.fixture(scope="session")
def generated_from_3_0(tmp_path_factory):
    path = tmp_path_factory.mktemp("generated") / "older.json"
    path.write_text(json.dumps(as_openapi_3_0(SPECIFICATION)))
    yield from generate(path, "older_client", path.parent)


@pytest.fixture(scope="session")
def first_generated(tmp_path_factory):
    yield from generate(FIRST_RELEASE, "first_client", tmp_path_factory.mktemp("generated"))
