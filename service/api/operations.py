"""Each route's parameters, body and answers, as the OpenAPI specification describes them."""

from typing import Any

from pydantic import BaseModel

from schemas.problems import ERRORS, MEDIA_TYPE, Problem
from schemas.uploads import ImportResponse
from schemas.views import View
from service.runner.formats import MEDIA_TYPES
from service.runner.registry import Analysis
from service.runner.widths import NARROWEST, WIDEST, WIDTH_DESCRIPTION

REFERENCE = "#/components/schemas/{model}"
JSON, FORM = "application/json", "multipart/form-data"
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_FILES = {each: _BINARY for each in MEDIA_TYPES.values() if each != JSON}
_HEADERS = {503: {"Retry-After": {"description": "The seconds to wait.", "schema": {"type": "integer"}}}}


def _reference(schema: type[BaseModel]) -> dict[str, str]:
    return {"$ref": REFERENCE.format(model=schema.__name__)}


def describe_problems() -> dict[str, Any]:
    statuses = sorted({status for status, _ in ERRORS.values()} - {404, 405})
    return {
        str(status): {
            "description": " ".join(f"`{code}`: {title}." for code, (each, title) in ERRORS.items() if each == status),
            "content": {MEDIA_TYPE: {"schema": _reference(Problem)}},
        }
        | ({"headers": _HEADERS[status]} if status in _HEADERS else {})
        for status in statuses
    }


def _query(name: str, schema: dict[str, Any], description: str) -> dict[str, Any]:
    return {"name": name, "in": "query", "required": False, "schema": schema, "description": description}


def _operation(media_type: str, body: str, parameters: list[dict[str, Any]], answer: dict[str, Any]) -> dict[str, Any]:
    return {
        "parameters": parameters,
        "requestBody": {"required": True, "content": {media_type: {"schema": {"$ref": REFERENCE.format(model=body)}}}},
        "responses": {"200": answer, **describe_problems()},
    }


def _shaping(formats: str, description: str) -> list[dict[str, Any]]:
    return [
        _query("format", {"$ref": REFERENCE.format(model=formats)}, description),
        _query(
            "table",
            {"type": "string"},
            "For csv: the table to give, by its xlsx sheet's name; by default the main one.",
        ),
        _query("width", {"type": "integer", "minimum": NARROWEST, "maximum": WIDEST}, WIDTH_DESCRIPTION),
    ]


def describe_operation(media_type: str, body: str, response: type[BaseModel]) -> dict[str, Any]:
    content: dict[str, Any] = {JSON: {"schema": _reference(response)}}
    parameters = []
    if response is not ImportResponse:
        content |= _FILES
        parameters = _shaping(
            "Format",
            "The result's format; by default from Accept, else json. A generated method reads this operation's "
            "answer as JSON: for a file, call the one whose name starts with `download`, and for the view, `render`. "
            "Other callers may also ask for `view` here.",
        )
    return _operation(media_type, body, parameters, {"description": response.__doc__, "content": content})


def describe_download(media_type: str, body: str) -> dict[str, Any]:
    """A generated method has one type of result, so files need operations of their own."""
    content = {"application/octet-stream": _BINARY} | _FILES  # some generators give bytes for that type alone
    parameters = _shaping("FileFormat", "The kind of file; by default xlsx.")
    return _operation(media_type, body, parameters, {"description": "The file.", "content": content})


def describe_render(response: type[BaseModel]) -> dict[str, Any]:
    content = {JSON: {"schema": _reference(View)}} | _FILES
    parameters = _shaping("ViewFormat", "What to draw; by default the view.")
    return _operation(JSON, response.__name__, parameters, {"description": View.__doc__, "content": content})


def upload_name(analysis: Analysis) -> str:
    return analysis.request.__name__.removesuffix("Request") + "Upload"
