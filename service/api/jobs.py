"""The work of one request, from bytes to bytes. Nothing here touches the event loop."""

from dataclasses import dataclass

import numpy as np

from schemas.common import Response
from service.api.catalogue import ANALYSES, IMPORT_PATH, UPLOAD_SUFFIX
from service.api.replies import Reply, problem_reply
from service.api.tuning import collector_paused
from service.api.validation import parse_json
from service.core.errors import Refusal


@dataclass(frozen=True)
class Job:
    path: str
    body: bytes
    content_type: str = "application/json"


def answer(job: Job) -> Reply:
    try:
        # Searches pass through overflow on their way. A response's schema refuses any value that is not finite.
        with np.errstate(all="ignore"), collector_paused():
            return Reply(_analyse(job).model_dump_json().encode())
    except Refusal as refusal:
        return problem_reply(refusal)


def _analyse(job: Job) -> Response:
    if analysis := ANALYSES.get(job.path):
        return analysis.run(parse_json(analysis.request, job.body))
    from service.api import upload_jobs  # pandas is slow to load, and JSON needs none

    if job.path == IMPORT_PATH:
        return upload_jobs.import_files(job.content_type, job.body)
    return upload_jobs.analyse_upload(ANALYSES[job.path.removesuffix(UPLOAD_SUFFIX)], job.content_type, job.body)
