"""A multipart body, read in memory so that nothing is left on disk, as files and options."""

import json
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from schemas.uploads import ReadOptions
from service.core.errors import Refusal
from service.intake.detect.selection import File
from service.runner.validation import field_type, parse_python

MOST_PARTS = 6000


@dataclass(frozen=True)
class Form:
    files: list[File]
    read_options: ReadOptions
    options: dict[str, Any]  # the analysis's own


def read_form(content_type: str, body: bytes, schema: type[BaseModel]) -> Form:
    files, texts = [], dict[str, list[str]]()
    for disposition, content in _parts(content_type, body):
        details = {key: value.decode(errors="replace") for key, value in parse_options_header(disposition)[1].items()}
        name, filename = details.get(b"name", ""), details.get(b"filename")
        if name in ("file", "files", "file[]"):
            if (filename is None and content.startswith(b"@")) or (
                filename is None and len(content) < 260 and b"\n" not in content
            ):
                raise Refusal(
                    "invalid_request",
                    "file",
                    "It is text, not a file. With curl, put @ before the name: -F file=@returns.csv.",
                )
            files.append(File((filename or "file").replace("\\", "/").rpartition("/")[2][:120], content))
        elif text := content.decode(errors="replace").strip():
            texts.setdefault(name, []).append(text)
    options = _json("options", texts.pop("options", ["{}"])[-1])
    if not isinstance(options, dict):
        raise Refusal("invalid_request", "options", 'It must be a JSON object, such as {"horizon": 6}.')
    for name, values in texts.items():
        options[name] = _typed(
            name, values, field_type(ReadOptions if name in ReadOptions.model_fields else schema, name)
        )
    reading = {name: options.pop(name) for name in ReadOptions.model_fields if name in options}
    reading |= {
        name: [value]
        for name, value in reading.items()
        if name in ("product", "sheet", "layout") and not isinstance(value, list)
    }
    return Form(files, parse_python(ReadOptions, reading), options)


def _typed(name: str, values: list[str], kind: str | None) -> Any:
    """Numbers and truth values stay text, which validation reads."""
    if kind == "array":
        is_json = (
            len(values) == 1
            and values[0].startswith("[")
            and values[0].endswith("]")
            and name not in ReadOptions.model_fields
        )
        return (
            _json(name, values[0])
            if is_json
            else [_json(name, each) if each.startswith('{"') else each for each in values]
        )
    if name == "columns" and not values[0].startswith("{"):
        return {role.strip(): header.strip() or None for role, _, header in (value.partition("=") for value in values)}
    if len(values) > 1 and kind is not None:
        raise Refusal("invalid_request", name, "It is given more than once. Give it once.")
    return _json(name, values[0]) if kind == "object" else values[0]


def _json(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise Refusal("invalid_request", name, "It is not valid JSON. Check its quotes and brackets.") from None


def _parts(content_type: str, body: bytes) -> list[tuple[bytes, bytes]]:
    """Each part's Content-Disposition and content."""
    parts: list[tuple[list[bytes], list[bytes]]] = []
    ended: list[bool] = []

    def begin() -> None:
        if len(parts) == MOST_PARTS:
            raise Refusal(
                "limit_exceeded", "body", f"It has more than the limit of {MOST_PARTS:,} parts. Put lists in options."
            )
        parts.append(([], []))

    parser_callbacks: Any = {
        "on_part_begin": begin,
        "on_header_field": lambda data, start, end: parts[-1][0].append(b"\n" + data[start:end].lower() + b":"),
        "on_header_value": lambda data, start, end: parts[-1][0].append(data[start:end]),
        "on_part_data": lambda data, start, end: parts[-1][1].append(data[start:end]),
        "on_end": lambda: ended.append(True),
    }
    try:
        MultipartParser(parse_options_header(content_type)[1].get(b"boundary", b"?"), parser_callbacks).write(body)
    except (FormParserError, ValueError):
        ended.clear()
    if not ended:
        raise Refusal(
            "unreadable_body", "body", "It is not a whole multipart form. Send it as with curl -F file=@returns.csv."
        )
    return [
        (b"".join(headers).partition(b"\ncontent-disposition:")[2].partition(b"\n")[0], b"".join(data))
        for headers, data in parts
    ]
