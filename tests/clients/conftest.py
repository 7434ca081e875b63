import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.clients.specification import PATH


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    """A function that imports a module of the generated Python client."""
    folder, tools = tmp_path_factory.mktemp("generated"), Path(sys.executable).parent
    command = [tools / "openapi-python-client", "generate", "--path", PATH, "--meta", "none", "--fail-on-warning"]
    done = subprocess.run(
        [*command, "--output-path", "fieldcast_client"],
        cwd=folder,
        env=os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"},  # it formats with ruff
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "warning" not in (done.stdout + done.stderr).lower()
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda module: importlib.import_module(f"fieldcast_client.{module}")
