"""The work of one request, from a job to its reply. Nothing here touches the event loop."""

from schemas.common import Response
from service.api.compression import unpack
from service.api.forms import read_form
from service.api.negotiation import choose_format
from service.api.query import remark_on_query
from service.api.replies import Job, Reply, problem_reply
from service.base.cores import CannotSpread
from service.base.warnings import BY_CODE
from service.core.errors import Refusal
from service.runner.formats import MEDIA_TYPES
from service.runner.options import read_options
from service.runner.registry import ANALYSES, IMPORT_PATH, RENDER_SUFFIX, UPLOAD_SUFFIX, options_schema
from service.runner.rendering import render
from service.runner.run import run_files, run_json
from service.runner.saved_answers import drawing_a_saved_answer, read_answer


def answer(job: Job) -> Reply:
    try:
        body = unpack(job.body)
        if job.path in ANALYSES:
            return _reply(run_json(job.path, body), job.format, job)
        if job.path.endswith(RENDER_SUFFIX):
            saved = read_answer(job.path.removesuffix(RENDER_SUFFIX), body)
            with drawing_a_saved_answer():
                return _reply(saved, job.format, job)
        path = job.path.removesuffix(UPLOAD_SUFFIX)
        files, texts = read_form(job.content_type, body)
        options = read_options(texts, options_schema(path))
        kind = "json" if path == IMPORT_PATH else choose_format(str(options.pop("format", job.format)), "")
        return _reply(run_files(path, files, options), kind, job)
    except Refusal as refusal:
        return problem_reply(refusal)
    except CannotSpread as error:
        return problem_reply(Refusal("compute_unavailable", "request", str(error)))


def _reply(response: Response, kind: str, job: Job) -> Reply:
    """The file's name is the analysis's own, so no text of a user's reaches a header."""
    headers = {"Vary": "Accept"}
    if remarks := remark_on_query(job.query, job.path, kind):
        response = response.model_copy(update={"warnings": [*response.warnings, *remarks]})
    if kind not in ("json", "view"):
        codes = [each.code for each in response.warnings]
        disposition = "inline" if kind in ("svg", "png") else "attachment"
        headers |= {
            "Content-Disposition": f'{disposition}; filename="{job.path.split("/")[1]}.{kind}"',
            "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
            "X-Content-Type-Options": "nosniff",
            "Fieldcast-Warnings": ", ".join(dict.fromkeys(code for code in codes if code in BY_CODE)),
        }
    content = render(response, kind, job.query.get("table"), job.width)
    return Reply(content, MEDIA_TYPES[kind], headers=headers)
