import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.manual import ROOT


@pytest.fixture
def fieldcast(tmp_path):
    """Runs the installed command in a folder that has only the examples."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    def run(*arguments, env=None, **more):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | more
        command = [Path(sys.executable).with_name("fieldcast"), *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, env=os.environ | (env or {}), timeout=120, check=False, **streams)

    return run
