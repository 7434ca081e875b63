"""An upload: the JSON request that it amounts to, with errors put back in the files' terms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from schemas.common import Response
from schemas.screening import Rejected, ScreeningResponse
from schemas.uploads import ImportResponse, ReadOptions
from service.base.progress import announce
from service.core.errors import Refusal
from service.intake.assemble.requests import Target, Upload
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.registry import Analysis
from service.runner.validation import parse_python

ANYTHING = Target(
    ("field", "life", "qmp", "production", "parts", "matrix"),
    fields=("planned_shipments", "as_of", "records_from", "warranty", "cost_per_return"),
    many_products=True,
    keeps_serials=True,
    needs_shipments=False,
)


def import_files(files: Sequence[File], reading: ReadOptions, options: dict[str, Any]) -> ImportResponse:
    upload = read_upload(files, reading, ANYTHING, options)
    return ImportResponse(
        request=_merge(upload.request, options), reading=upload.reading, warnings=upload.notices.all()
    )


def analyse_files(analysis: Analysis, files: Sequence[File], reading: ReadOptions, options: dict[str, Any]) -> Response:
    fields = analysis.request.model_fields.keys() - analysis.needless
    target = Target(
        analysis.subjects,
        fields,
        many_products="records" in fields,
        keeps_serials=analysis.response is ScreeningResponse,
        lists_bad_rows=analysis.response is ScreeningResponse,
    )
    upload = read_upload(files, reading, target, options)
    announce(analysis.summary)
    try:
        response = analysis.run(parse_python(analysis.request, _merge(upload.request, options), ReadOptions))
    except Refusal as refusal:
        raise Refusal.of(
            refusal.code, [replace(each, location=upload.locate(each.location)) for each in refusal.faults]
        ) from None
    if isinstance(response, ScreeningResponse):
        _add_bad_cells(response, upload)
    response.reading, response.warnings = upload.reading, upload.notices.all() + response.warnings
    return response


def _merge(from_files: dict[str, Any], options: dict[str, Any], path: str = "") -> dict[str, Any]:
    """Options overrule what was inferred, but not rows."""
    merged = from_files | options
    for name in sorted(from_files.keys() & options.keys()):
        if isinstance(from_files[name], dict) and isinstance(options[name], dict):
            merged[name] = _merge(from_files[name], options[name], f"{path}{name}.")
        elif isinstance(from_files[name], list | dict) and from_files[name]:
            raise Refusal("invalid_request", path + name, "The files give this too. Leave it out of the options.")
    return merged


def _add_bad_cells(response: ScreeningResponse, upload: Upload) -> None:
    for row in response.rejected:
        row.location = upload.locate(row.location)
    unread = [Rejected(location=each.location, code="bad_cell", message=each.message) for each in upload.bad_cells]
    response.rejected[:0] = unread
    response.rows.received += len(unread)
    response.rows.rejected += len(unread)
