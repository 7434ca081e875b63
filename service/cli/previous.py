"""The last month-end, as the command is given it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from service.cli.inputs import is_json, read_bytes
from service.core.errors import Refusal
from service.intake.files.file import File
from service.runner.closes import as_month_end, json_fields, only_close, set_apart


def close_as_text(value: str) -> str:
    """What `--previous` names, as JSON. It takes that too, and `@file`, as the other flags do."""
    if value.startswith("{") or value == "null":
        return value
    path = value.removeprefix("@")
    file = File.at(path, read_bytes(path))
    _, month_ends = set_apart([file])
    if not month_ends:
        raise Refusal("invalid_request", file.name, "It holds no close. Give a month-end's workbook or saved answer.")
    return only_close(month_ends, has_previous=False).model_dump_json()


def with_close_as_option(files: list[File], options: dict[str, Any]) -> tuple[list[File], dict[str, Any]]:
    """Where any file is JSON, the close must go before it is known whether the rest are tables or a request."""
    if not any(map(is_json, files)):
        return files, options
    data, month_ends = set_apart(files)
    if not month_ends or not (data or options):
        return files, options
    in_request = any(bytes((json_fields(each.content) or {}).get("previous", b"null")) != b"null" for each in data)
    close = only_close(month_ends, in_request or options.get("previous") is not None)
    return data, options | {"previous": close.model_dump(mode="json")}


def not_to_overwrite(paths: Sequence[str], outputs: Sequence[str]) -> list[str]:
    """The files of data. This month's answer may take the place of last month's."""
    return [path for path in paths if not (_is_among(path, outputs) and _is_month_end(path))]


def _is_among(path: str, others: Sequence[str]) -> bool:
    return os.path.isfile(path) and any(os.path.exists(each) and os.path.samefile(each, path) for each in others)


def _is_month_end(path: str) -> bool:
    with suppress(Refusal):
        return as_month_end(File.at(path, read_bytes(path))) is not None
    return False
