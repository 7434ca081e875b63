"""The error cells and the date system of an xls workbook, which the reader does not pass on."""

import re
import struct
from collections.abc import Iterator

import numpy as np

from service.intake.files.sheets import Findings, Place

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA, _END, _DATE_SYSTEM, _SHEET, _CONSTANT = 0x06, 0x0A, 0x22, 0x85, 0x205
_ANY_ERROR = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x02.[\x00-\x2b].{3}\xff\xff", re.S)


def survey_xls(content: bytes, sheets: list[str], chosen: list[str]) -> dict[str, Findings]:
    stream = _workbook_stream(content)
    general = list(_records(stream, 0))
    from_1904 = (_DATE_SYSTEM, b"\x01\x00") in general
    starts = [int.from_bytes(data[:4], "little") for kind, data in general if kind == _SHEET]
    has_errors = bool(_ANY_ERROR.search(stream))
    return {
        sheet: Findings(errors=dict(_errors(stream, start)) if has_errors else {}, counts_from_1904=from_1904)
        for sheet, start in zip(sheets, starts, strict=False)
        if sheet in chosen
    }


def _errors(stream: bytes, start: int) -> Iterator[tuple[Place, str]]:
    for kind, data in _records(stream, start):
        if kind == _CONSTANT and data[7] == 1:
            yield struct.unpack_from("<HH", data), _ERRORS.get(data[6], "#N/A")
        elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            yield struct.unpack_from("<HH", data), _ERRORS.get(data[8], "#N/A")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """A compound file keeps each stream as a chain of sectors, and short streams in smaller sectors of their own."""
    size = 4096 if content[30] == 12 else 512
    body = content[size:]
    directory, _, cutoff, small_links, _, more, _ = struct.unpack_from("<7I", content, 48)
    index = content[76:512]
    while more * size < len(body) and len(index) < len(body):
        sector = body[more * size : (more + 1) * size]
        index, more = index + sector[:-4], int.from_bytes(sector[-4:], "little")
    tables = np.frombuffer(index, "<u4")[: len(body) // size**2 * 4 + 5].tolist()
    links = b"".join(body[each * size : (each + 1) * size] for each in tables)
    entries = _chain(body, links, directory, size)
    for at in range(0, len(entries), 128):
        if entries[at : at + 64].decode("utf-16-le", "ignore").lower().startswith(("workbook\0", "book\0")):
            start, length = struct.unpack_from("<II", entries, at + 116)
            if length >= cutoff:
                return _chain(body, links, start, size)
            small = _chain(body, links, struct.unpack_from("<I", entries, 116)[0], size)
            return _chain(small, _chain(body, links, small_links, size), start, 64)
    return b""


def _chain(body: bytes, links: bytes, at: int, size: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while at * 4 < len(links) and at not in sectors:
        sectors[at] = body[at * size : (at + 1) * size]
        at = int.from_bytes(links[at * 4 : at * 4 + 4], "little")
    return b"".join(sectors.values())
