"""Showing on a terminal that long work is going on."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from service.base.progress import listener

PATIENCE_SECONDS = 1.0


@contextmanager
def showing_progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    columns = SpinnerColumn("line"), TextColumn("{task.description}…"), TimeElapsedColumn()
    progress = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, timer = progress.add_task("Start"), threading.Timer(PATIENCE_SECONDS, progress.start)
    token = listener.set(lambda step: progress.update(task, description=step))
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if progress.live.is_started:
            progress.stop()
        listener.reset(token)
