"""The manual's examples: each `sh` or `python` block, and the `json` or `text` block after it that shows its output."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@dataclass(frozen=True)
class Example:
    page: Path
    language: str
    code: str
    shown: re.Match | None

    def run(self, address, folder):
        """Its output, run in an empty folder that has the examples."""
        (folder / "examples").symlink_to(ROOT / "examples")
        code = re.sub(r"(localhost|127\.0\.0\.1):8000", address, self.code)
        command = ["bash", "-eo", "pipefail", "-c"] if self.language == "sh" else [sys.executable, "-c"]
        environment = os.environ | {"no_proxy": "*", "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
        done = subprocess.run(
            [*command, code], cwd=folder, env=environment, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr + done.stdout
        return done.stdout


def examples_in(page):
    blocks = list(re.finditer(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S))
    return [
        Example(page, block[1], block[2], following if following and following[1] in ("json", "text") else None)
        for block, following in zip(blocks, [*blocks[1:], None], strict=False)
        if block[1] in ("sh", "python")
    ]
