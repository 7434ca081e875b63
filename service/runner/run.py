"""The two ways in: one JSON request, or files with options."""

from collections.abc import Callable, Sequence
from typing import Any

from schemas.common import Notice, Response
from schemas.reading import Reading
from service.base.progress import announce
from service.base.tuning import computing
from service.intake.files.file import File
from service.runner.asked import describe_asked
from service.runner.carrying import carried_request, naming_carried, record_request
from service.runner.closes import MONTH_END_PATH
from service.runner.registry import ANALYSES
from service.runner.validation import parse_json

OnRead = Callable[[Reading, list[Notice]], None]  # sees the reading before the analysis, and may raise to stop it


@computing()
def run_json(path: str, body: bytes) -> Response:
    analysis = ANALYSES[path]
    announce(analysis.summary)
    if path == MONTH_END_PATH:
        return _close_the_month(body)
    request = parse_json(analysis.request, body)
    response = analysis.run(request)
    response.asked = describe_asked(path, request)
    return response


def _close_the_month(body: bytes) -> Response:
    request, carried = carried_request(body)
    with naming_carried(carried):
        response = ANALYSES[MONTH_END_PATH].run(request)
    response.asked = describe_asked(MONTH_END_PATH, request)
    record_request(response, request)
    return response


@computing()
def run_files(path: str, files: Sequence[File], options: dict[str, Any], on_read: OnRead | None = None) -> Response:
    announce("Read the files")
    from service.runner import uploads  # pandas is slow to load, and JSON needs none

    return uploads.answer_files(path, files, options, on_read)
