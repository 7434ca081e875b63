"""Last month's close, found among the files: in its workbook, in its saved answer, or alone."""

import codecs
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import msgspec

from schemas.close import Close
from service.core.errors import Fault, Refusal
from service.intake.files.archives import open_archives
from service.intake.files.file import File
from service.runner.packed_close import LATER, has_heading, unpack_close
from service.runner.validation import parse_json

MONTH_END_PATH = "/predict-catalogue"
_SHEET = "close"
_MONTH_END_SHEETS = {"overview", "products", "alerts", "roll_forward", "products_forecast", "timeline"}
_ENOUGH_SHEETS = 4  # of those, to know a month-end that has lost some
_ANSWER_START = re.compile(rb'\s*\{\s*"warnings"')
_INSTEAD = "Leave it out, and give the ledger's balance as booked_opening."


@dataclass(frozen=True)
class MonthEnd:
    """A file that an earlier month-end wrote. It is never data, even where it has no close."""

    name: str
    lines: Sequence[str] | None = None  # of a workbook's sheet
    text: bytes | None = None  # the close, from JSON
    lack: str = ""  # why it has neither

    def close(self) -> Close:
        text = self.text if self.lines is None else unpack_close(self.lines, self.name)
        if text is None:
            raise Refusal("invalid_request", self.name, self.lack)
        try:
            return parse_close(text)
        except Refusal as refusal:
            faults = [Fault(f"{self.name}, {each.location}", each.message) for each in refusal.faults]
            raise Refusal.of(refusal.code, faults) from None


def parse_close(text: bytes) -> Close:
    """The version comes first, since the faults in a later one's fields would only mislead."""
    version = bytes((json_fields(text) or {}).get("version", b""))
    if version.isdigit() and version not in (b"0", b"1"):
        raise Refusal("invalid_request", "previous.version", LATER)
    try:
        return parse_json(Close, text)
    except Refusal as refusal:
        places = ["previous" if each.location == "body" else f"previous.{each.location}" for each in refusal.faults]
        faults = [Fault(place, each.message) for place, each in zip(places, refusal.faults, strict=True)]
        raise Refusal.of(refusal.code, faults) from None


def json_fields(text: bytes) -> dict[str, msgspec.Raw] | None:
    """An object's fields, each still as text, which is quick. None for anything else."""
    try:
        return msgspec.json.decode(text.removeprefix(codecs.BOM_UTF8), type=dict[str, msgspec.Raw])
    except (msgspec.MsgspecError, ValueError, RecursionError):
        return None


def set_apart(files: Sequence[File]) -> tuple[list[File], list[MonthEnd]]:
    """The files of data, and those of earlier month-ends. An archive is opened only if it holds one of those."""
    data, month_ends = list[File](), list[MonthEnd]()
    for file in files:
        members, _ = open_archives([file])
        found = [as_month_end(each) for each in members]
        month_ends += filter(None, found)
        data += [each for each, own in zip(members, found, strict=True) if not own] if any(found) else [file]
    return data, month_ends


def only_close(month_ends: Sequence[MonthEnd], has_previous: bool) -> Close:
    names = [each.name for each in month_ends] + ["previous"] * has_previous
    if len(names) > 1:
        message = f"There are two closes: this one, and {names[1]}. Give only last month's."
        raise Refusal("invalid_request", names[0], message)
    return month_ends[0].close()


def as_month_end(file: File) -> MonthEnd | None:
    from service.intake.files.workbooks import is_workbook  # a request in JSON needs none of the reader

    return _of_workbook(file) if is_workbook(file.content) else _of_json(file)


def _of_workbook(file: File) -> MonthEnd | None:
    from service.intake.files.workbooks import read_workbook

    grids, others = read_workbook(file.name, file.content, [_SHEET])
    lines = [cell.strip() for grid in grids for cells in grid.columns for cell in cells if isinstance(cell, str)]
    is_month_end = len(_MONTH_END_SHEETS.intersection(others)) >= _ENOUGH_SHEETS
    if has_heading(lines) or (is_month_end and grids):
        return MonthEnd(file.name, lines=lines)
    if is_month_end:
        cause = "It was deleted or renamed, or an earlier release wrote the workbook."
        return MonthEnd(file.name, lack=f"It is a month-end's workbook with no sheet named close. {cause} {_INSTEAD}")
    return None


def _of_json(file: File) -> MonthEnd | None:
    text = file.content.removeprefix(codecs.BOM_UTF8)
    if text.startswith(codecs.BOM_UTF16_LE + "{".encode("utf-16-le")):  # as PowerShell redirects
        with suppress(UnicodeError):
            text = text.decode(json.detect_encoding(text)).encode()
    fields = json_fields(text)
    if fields is None:
        lack = "It is a saved answer that is damaged or cut short. Give it as it was written."
        return MonthEnd(file.name, lack=lack) if _ANSWER_START.match(text) else None
    if "version" in fields and "tables" not in fields:  # a mapping has a version too
        return MonthEnd(file.name, text=text)
    if (close := bytes(fields.get("close", b"null"))) != b"null":
        return MonthEnd(file.name, text=close)
    if {"warnings", "alerts", "products"} <= fields.keys():
        return MonthEnd(file.name, lack=f"It is a month-end's answer from before there was a close. {_INSTEAD}")
    return None
