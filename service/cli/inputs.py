"""The files that a command is given."""

import codecs
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from service.core.errors import Refusal
from service.intake.files.file import File
from service.runner.names import is_unsettled, name_key, settled

_JSON_OBJECT = re.compile(rb"\s*\{\s*[\"}]")


def read_bytes(path: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise click.UsageError(f"Cannot read {path}: {error.strerror}.") from None


def is_json(file: File) -> bool:
    return file.name.lower().endswith(".json") or bool(_JSON_OBJECT.match(file.content.removeprefix(codecs.BOM_UTF8)))


def json_request(file: File, options: dict[str, Any]) -> bytes:
    """With the options in place of its own fields. What `import` or `screen-data` wrote stands for its data."""
    try:
        request = json.loads(file.content)  # also UTF-16, which is how PowerShell redirects
    except (ValueError, RecursionError) as error:
        raise Refusal("unreadable_body", file.name, f"It is not valid JSON: {error}.") from None
    if not isinstance(request, dict):
        raise Refusal("unreadable_body", file.name, "A request is one JSON object, in braces.")
    if isinstance(request.get("request"), dict) and "reading" in request:
        request = request["request"]
    elif isinstance(request.get("cleaned"), dict) and "rejected" in request:
        request = request["cleaned"]
    elif "warnings" in request:
        raise Refusal("invalid_request", file.name, "It is an answer, not a request. Give the data that it came from.")
    if lists := [name for name, value in options.items() if is_unsettled(value)]:
        known = set(map(name_key, _texts_in(request)))
        options = options | {name: settled(name, options[name], known) for name in lists}
    return json.dumps(request | options).encode()


def _texts_in(node: Any) -> Iterator[str]:
    pending = [node]
    while pending:
        if isinstance(each := pending.pop(), str):
            yield each
        elif isinstance(each, dict | list):
            pending.extend(each.values() if isinstance(each, dict) else each)
