"""The work of one request, from bytes to bytes. Nothing here touches the event loop."""

import numpy as np

from schemas.uploads import ReadOptions
from service.api.negotiation import choose_format, render
from service.api.replies import Job, Reply, problem_reply
from service.core.errors import Refusal
from service.runner.registry import ANALYSES, IMPORT_PATH, UPLOAD_SUFFIX
from service.runner.tuning import collector_paused
from service.runner.validation import parse_json


def answer(job: Job) -> Reply:
    try:
        # Searches pass through overflow on their way. A response's schema refuses any value that is not finite.
        with np.errstate(all="ignore"), collector_paused():
            return _analyse(job)
    except Refusal as refusal:
        return problem_reply(refusal)


def _analyse(job: Job) -> Reply:
    name = job.path.split("/")[1]
    if analysis := ANALYSES.get(job.path):
        return render(analysis.run(parse_json(analysis.request, job.body)), job.format, job.table, name)
    from service.api import forms
    from service.runner import uploads as upload_jobs  # pandas is slow to load, and JSON needs none

    if job.path == IMPORT_PATH:
        return render(
            upload_jobs.import_files(forms.read_form(job.content_type, job.body, ReadOptions)), "json", None, name
        )
    analysis = ANALYSES[job.path.removesuffix(UPLOAD_SUFFIX)]
    form = forms.read_form(job.content_type, job.body, analysis.request)
    kind = choose_format(str(form.options.pop("format", job.format)), "")
    return render(upload_jobs.analyse_upload(analysis, form), kind, job.table, name)
