"""The options of one close hold at the next, unless they are given again."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import msgspec

from schemas.catalogue import CatalogueRequest, CatalogueResponse
from schemas.close import Close
from schemas.common import Response
from schemas.uploads import ReadOptions
from service.core.errors import Refusal
from service.runner.closes import json_fields, parse_close
from service.runner.validation import parse_json, parse_python

_DATING = ("as_of", "closing_date", "reserve_since", "booked_opening", "previous")
# A close has its own adjustments.
_ROWS = ("shipments", "returns", "removals", "planned_shipments", "builds", "sales", "adjustments")
_OF_ANALYSIS = [name for name in CatalogueRequest.model_fields if name not in _DATING + _ROWS]
_OF_READING = ["product", "date_order", "decimal", "cumulative", "encoding"]  # the mapping holds the others


def carried_request(body: bytes) -> tuple[CatalogueRequest, set[str]]:
    """A request in JSON over the options of its `previous`, and the names of those that it took from there."""
    fields = json_fields(body) if b'"previous"' in body else None
    if fields is None or bytes(fields.get("previous", b"null")) == b"null":
        return parse_json(CatalogueRequest, body), set()
    held = _held(parse_close(bytes(fields["previous"])))
    carried = {name: value for name, value in held.items() if name in _OF_ANALYSIS and name not in fields}
    given = {name: text for name, text in fields.items() if name not in _OF_ANALYSIS or bytes(text) != b"null"}
    return parse_json(CatalogueRequest, msgspec.json.encode(given | carried)), set(carried)


def carried_options(previous: Close, given: dict[str, Any]) -> tuple[dict[str, Any], set[str]]:
    """The same for an upload's options, with the mapping among them."""
    held = _held(previous) | ({"mapping": previous.mapping} if previous.mapping else {})
    carried = {name: value for name, value in held.items() if name not in given}
    may_be_unset = {*_OF_ANALYSIS, *ReadOptions.model_fields}
    given = {name: value for name, value in given.items() if value is not None or name not in may_be_unset}
    return carried | given | {"previous": previous}, set(carried)


def _held(previous: Close) -> dict[str, Any]:
    options = previous.options
    for name in options:
        if name not in _OF_ANALYSIS + _OF_READING:
            message = "It is no option that a close carries. Send the close as it was returned."
            raise Refusal("invalid_request", f"previous.options.{name[:100]}", message)
    try:
        parse_python(CatalogueRequest, _only(options, _OF_ANALYSIS))
        parse_python(ReadOptions, _only(options, _OF_READING))
    except Refusal as refusal:
        raise refusal.under("previous.options") from None
    return options


def _only(options: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in names}


@contextmanager
def naming_carried(carried: Collection[str]) -> Iterator[None]:
    """A fault in an option that was not given this time says where it came from."""
    try:
        yield
    except Refusal as refusal:
        faults = list(refusal.faults)
        for i, fault in enumerate(faults):
            name = fault.location.partition(".")[0].partition("[")[0]
            if name in carried:
                place = "previous" if name == "mapping" else "previous.options"
                remedy = f"It comes from the last close: give {name} again, or as null to unset it."
                faults[i] = replace(fault, location=f"{place}.{fault.location}", message=f"{fault.message} {remedy}")
        raise Refusal.of(refusal.code, faults) from None


def record_request(response: Response, request: CatalogueRequest) -> None:
    _record(response, _as_given(request, _OF_ANALYSIS))


def record_upload(response: Response, reading: ReadOptions, options: dict[str, Any]) -> None:
    """The options are checked again alone, since the request also has what the files gave."""
    own = parse_python(CatalogueRequest, _only(options, _OF_ANALYSIS))
    _record(response, _as_given(own, _OF_ANALYSIS) | _as_given(reading, _OF_READING))


def _as_given(options: CatalogueRequest | ReadOptions, names: Collection[str]) -> dict[str, Any]:
    given = options.model_dump(mode="json", include=set(names), exclude_unset=True, exclude_none=True)
    given.get("products", []).sort(key=lambda item: item["product"])
    for item in given.get("products", []):
        item.pop("formerly", None)  # it is a name in the last close, and not in this one
    return {name: value for name, value in given.items() if value != []}


def _record(response: Response, options: dict[str, Any]) -> None:
    if isinstance(response, CatalogueResponse) and response.close:
        response.close.options = json.loads(json.dumps(options, sort_keys=True))  # whatever order they came in
        response.close.mapping = response.reading.mapping if response.reading else None
