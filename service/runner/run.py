"""The two ways in: one JSON request, or files with options."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from schemas.common import Notice, Response
from schemas.reading import Reading
from service.base.progress import announce
from service.intake.files.file import File
from service.runner.asked import describe_asked
from service.runner.options import split_options
from service.runner.registry import ANALYSES, IMPORT_PATH
from service.runner.tuning import collector_paused
from service.runner.validation import parse_json

OnRead = Callable[[Reading, list[Notice]], None]  # sees the reading before the analysis, and may raise to stop it


@contextmanager
def computing() -> Iterator[None]:
    """Searches pass through overflow on their way. A response's schema refuses any value that is not finite."""
    with np.errstate(all="ignore"), collector_paused():
        yield


@computing()
def run_json(path: str, body: bytes) -> Response:
    analysis = ANALYSES[path]
    announce(analysis.summary)
    request = parse_json(analysis.request, body)
    response = analysis.run(request)
    response.asked = describe_asked(path, request)
    return response


@computing()
def run_files(path: str, files: Sequence[File], options: dict[str, Any], on_read: OnRead | None = None) -> Response:
    announce("Read the files")
    from service.runner import uploads  # pandas is slow to load, and JSON needs none

    if path == IMPORT_PATH:
        return uploads.import_files(files, *split_options(options), on_read)
    return uploads.analyse_files(ANALYSES[path], files, *split_options(options), on_read)
