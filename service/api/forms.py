"""A multipart body, read in memory so that nothing is left on disk."""

from typing import Any

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from service.core.errors import Refusal
from service.intake.files.file import File
from service.runner.options import Texts

MOST_PARTS = 6000


def read_form(content_type: str, body: bytes) -> tuple[list[File], Texts]:
    files, texts = [], Texts()
    for disposition, content in _parts(content_type, body):
        details = {key: value.decode(errors="replace") for key, value in parse_options_header(disposition)[1].items()}
        name, filename = details.get(b"name", ""), details.get(b"filename")
        if name in ("file", "files", "file[]"):
            if filename is None and (content.startswith(b"@") or (len(content) < 260 and b"\n" not in content)):
                message = "It is text, not a file. With curl, put @ before the name: -F file=@returns.csv."
                raise Refusal("invalid_request", "file", message)
            files.append(File.at(filename or "file", content))
        elif text := content.decode(errors="replace").strip():
            texts.setdefault(name, []).append(text)
    return files, texts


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
