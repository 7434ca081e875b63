"""The manual's code blocks, told apart by what follows their opening fence.

sh, python            an example, which is run; a page's examples run in order, in one folder
json, text            after an example: what it prints to a pipe
text terminal         after an example: what it shows on a terminal, warnings last; a line of ... skips any lines
csv FILE, json FILE   a part of that file, shown as an input
console               not run
"""

import os
import pty
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@dataclass(frozen=True)
class Block:
    language: str
    label: str
    text: str

    @property
    def is_input(self):
        return self.label.startswith("examples/")


@dataclass(frozen=True)
class Example:
    code: Block
    shown: Block | None

    def run(self, address, folder):
        """Its output, run in a folder that has the examples."""
        program = ["bash", "-eo", "pipefail", "-c"] if self.code.language == "sh" else [sys.executable, "-c"]
        command = [*program, re.sub(r"(localhost|127\.0\.0\.1):8000", address, self.code.text)]
        if self.shown and self.shown.label == "terminal":
            return _run_on_terminal(command, folder)
        return _run(command, folder, subprocess.PIPE).stdout


def _run(command, folder, stdout):
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = os.environ | {"no_proxy": "*", "PATH": path, "COLUMNS": "120", "TERM": "xterm"}
    done = subprocess.run(
        command, cwd=folder, env=environment, stdout=stdout, stderr=subprocess.PIPE, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr + (done.stdout or "")
    return done


def _run_on_terminal(command, folder):
    """Standard error stays a pipe, so that no progress is drawn."""
    screen, terminal = pty.openpty()
    with ThreadPoolExecutor(1) as pool:
        shown = pool.submit(_read_to_end, screen)
        try:
            warnings = _run(command, folder, terminal).stderr
        finally:
            os.close(terminal)
    return re.sub(r"\x1b\[[\d;]*m", "", shown.result().decode()) + warnings


def _read_to_end(screen):
    content = b""
    with open(screen, "rb", buffering=0) as stream, suppress(OSError):  # on Linux, a terminal ends in an error
        while chunk := stream.read(4096):
            content += chunk
    return content


def blocks_in(page):
    return [Block(*found) for found in re.findall(r"^```(\w+) ?([^\n]*)\n(.*?)^```", page.read_text(), re.M | re.S)]


def examples_in(page):
    blocks = blocks_in(page)
    return [
        Example(block, after if after and after.language in ("json", "text") and not after.is_input else None)
        for block, after in zip(blocks, [*blocks[1:], None], strict=False)
        if block.language in ("sh", "python")
    ]
