"""Writing results, so that a file is whole or not there."""

import os
import shutil
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from service.cli.terminal import escaped

STANDARD_OUTPUT = "-"


def plan_outputs(
    paths: Sequence[str], asked: str | None, kinds: Collection[str], inputs: Sequence[str]
) -> dict[str, str]:
    """Each path's format. What can be seen to fail is refused here, before any work is done."""
    plan = {}
    for path in paths:
        extension = Path(path).suffix[1:].lower()
        plan[path] = extension if extension in kinds else asked or ("json" if path == STANDARD_OUTPUT else "")
        if not plan[path]:
            raise click.UsageError(f"The name {path} gives no format. End it in .{', .'.join(kinds)}.")
        if path == STANDARD_OUTPUT:
            if plan[path] in ("xlsx", "png") and sys.stdout and sys.stdout.isatty():
                raise click.UsageError(f"A terminal cannot show {plan[path]}. Add -o result.{plan[path]}.")
            continue
        if os.path.exists(path) and any(os.path.exists(each) and os.path.samefile(each, path) for each in inputs):
            raise click.UsageError(f"{path} is one of the files to read. Write to another name.")
        if os.path.isdir(path):
            raise click.ClickException(f"Cannot write {path}: it is a folder.")
        if not os.path.isdir(folder := Path(path).parent):
            raise click.ClickException(f"Cannot write {path}: there is no folder {folder}.")
    if asked and asked not in plan.values():
        raise click.UsageError("--format is for standard output, and -o names files. Add -o - for both.")
    return plan


def write_outputs(contents: dict[str, bytes]) -> None:
    """Each is written beside its place, and moved there once all are whole."""
    streams = [
        path for path in contents if path == STANDARD_OUTPUT or (os.path.exists(path) and not os.path.isfile(path))
    ]
    targets = {path: Path(path).resolve() for path in contents if path not in streams}
    drafts = {
        path: target.with_name(f".fieldcast-{os.getpid()}-{i}") for i, (path, target) in enumerate(targets.items())
    }
    try:
        for path, draft in drafts.items():
            with _writing(path):
                draft.write_bytes(contents[path])
                if targets[path].exists():
                    targets[path].open("ab").close()  # fails where it is read-only, or open in Excel
                    shutil.copymode(targets[path], draft)
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(targets[path])
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    for path in streams:
        if path == STANDARD_OUTPUT:
            write_standard_output(contents[path])
        else:
            with _writing(path), open(path, "wb") as stream:
                stream.write(escaped(contents[path]) if stream.isatty() else contents[path])


def write_standard_output(content: bytes) -> None:
    if sys.stdout is None:
        raise click.ClickException("Cannot write to standard output: it is closed.")
    with _writing("to standard output"):
        try:
            rest = memoryview(escaped(content) if sys.stdout.isatty() else content)
            while rest:  # a pipe that closes midway takes a part, and fails only at the next write
                rest = rest[sys.stdout.buffer.write(rest) :]
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
            raise


@contextmanager
def _writing(place: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise click.ClickException(f"Cannot write {place}: {error.strerror}.") from None
