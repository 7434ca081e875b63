"""An upload: the JSON request that it amounts to, with errors put back in the files' terms."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from schemas.catalogue import CatalogueBacktestResponse, CatalogueResponse
from schemas.common import Response
from schemas.screening import Rejected, ScreeningResponse
from schemas.uploads import ImportResponse, ReadOptions
from service.analyses.catalogue.products import remark_on_left_out
from service.base.needs import Needs
from service.base.notices import Notices, listed
from service.base.progress import announce
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.intake.assemble.requests import Upload
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.asked import describe_asked
from service.runner.carried_mapping import read_as_last_month
from service.runner.carrying import carried_options, naming_carried, record_upload
from service.runner.closes import MONTH_END_PATH, MonthEnd, only_close, parse_close, set_apart
from service.runner.names_in_files import settle_names
from service.runner.options import split_options
from service.runner.registry import ANALYSES, IMPORT_PATH, Analysis
from service.runner.run import OnRead
from service.runner.validation import parse_python

ANYTHING = Needs(
    ("field", "life", "qmp", "production", "parts", "matrix", "repairs"),
    facts=("warranty", "cost_per_return"),
    groups=True,
    plan=True,
    costs=True,
    notes=True,
    factors=True,
    serials=True,
    anything=True,
)


def answer_files(path: str, files: Sequence[File], options: dict[str, Any], on_read: OnRead | None) -> Response:
    data, month_ends = set_apart(files)
    if month_ends and not data:
        message = "It is a month-end's answer, and holds no data to read. Give the files of sales and claims."
        raise Refusal("invalid_request", month_ends[0].name, message)
    if path == MONTH_END_PATH:
        return _close_the_month(data, month_ends, options, on_read)
    if path == IMPORT_PATH:
        response: Response = import_files(data, *split_options(options), on_read)
    else:
        response = analyse_files(ANALYSES[path], data, *split_options(options), on_read)
    if month_ends:
        names, notices = listed([each.name for each in month_ends]), Notices()
        notices.add(Warn.CLOSE_NOT_USED, f"Only the month-end uses an earlier one's answer, so {names} is not read.")
        response.warnings = notices.all() + response.warnings
    return response


def _close_the_month(
    files: Sequence[File], month_ends: list[MonthEnd], options: dict[str, Any], on_read: OnRead | None
) -> Response:
    has_previous, carried = options.get("previous") is not None, set[str]()
    if month_ends:
        options, carried = carried_options(only_close(month_ends, has_previous), options)
    elif has_previous:
        options, carried = carried_options(parse_close(json.dumps(options["previous"]).encode()), options)
    with naming_carried(carried):
        return analyse_files(ANALYSES[MONTH_END_PATH], files, *split_options(options), on_read, "mapping" in carried)


def import_files(
    files: Sequence[File], reading: ReadOptions, options: dict[str, Any], on_read: OnRead | None = None
) -> ImportResponse:
    reading, options = settle_names(files, reading, options)
    upload = read_upload(files, reading, ANYTHING, options)
    if on_read and upload.reading:
        on_read(upload.reading, upload.notices.all())
    asked = describe_asked(IMPORT_PATH, reading, products=reading.product, files=_file_names(upload))
    request = _merge(upload.request, options)
    return ImportResponse(request=request, reading=upload.reading, warnings=upload.notices.all(), asked=asked)


def analyse_files(
    analysis: Analysis,
    files: Sequence[File],
    reading: ReadOptions,
    options: dict[str, Any],
    on_read: OnRead | None = None,
    is_mapping_carried: bool = False,
) -> Response:
    reading, options = settle_names(files, reading, options)
    given, read = options, read_as_last_month if is_mapping_carried else read_upload
    upload = read(files, reading, analysis.needs, options)
    if on_read and upload.reading:
        on_read(upload.reading, upload.notices.all())
    as_of = {"as_of": str(options["as_of"])} if options.get("as_of") else {}
    if "products" in upload.request:  # the option is merged into it already
        options = {name: value for name, value in options.items() if name != "products"}
    if "ends" in upload.request:  # it has been turned into the ends' ages
        options = {
            name: value
            for name, value in options.items()
            if name != "as_of" or upload.pieces[0].table.layout == "repairs"
        }
    announce(analysis.summary)
    try:
        request = parse_python(analysis.request, _merge(upload.request, options), ReadOptions)
        response = analysis.run(request)
    except Refusal as refusal:
        raise Refusal.of(
            refusal.code, [replace(each, location=upload.locate(each.location)) for each in refusal.faults]
        ) from None
    if isinstance(response, ScreeningResponse):
        _add_bad_cells(response, upload)
    if isinstance(response, CatalogueResponse | CatalogueBacktestResponse):
        _add_left_out(response, upload)
    response.reading, response.warnings = upload.reading, upload.notices.all() + response.warnings
    products = reading.product or _only_product(upload)
    response.asked = describe_asked(analysis.path, request, reading, products=products, files=_file_names(upload))
    response.asked.options = as_of | response.asked.options
    if isinstance(response, CatalogueResponse):
        record_upload(response, reading, given)
    return response


def _file_names(upload: Upload) -> list[str]:
    return list(dict.fromkeys(piece.table.source.grid.file for piece in upload.pieces))


def _only_product(upload: Upload) -> list[str]:
    """Files of one product name it without being asked. An item list may hold others."""
    frames = (frame for piece in upload.pieces for name, frame in piece.frames if name != "items")
    names = {each for frame in frames if "product" in frame for each in frame["product"].unique()} - {""}
    return list(names) if len(names) == 1 else []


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


def _add_left_out(response: CatalogueResponse | CatalogueBacktestResponse, upload: Upload) -> None:
    for each in response.left_out:
        each.location = upload.locate(each.location)
    response.left_out = sorted(upload.left_out + response.left_out, key=lambda each: each.product)
    unread = {each.product for each in upload.left_out}
    for change in response.product_changes if isinstance(response, CatalogueResponse) else ():
        if change.change == "gone" and change.product in unread:
            change.change = "left_out"
    remark_on_left_out(response.left_out, notices := Notices())
    response.warnings = notices.all() + [each for each in response.warnings if each.code != Warn.PRODUCTS_LEFT_OUT.code]
