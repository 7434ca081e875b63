"""A close as lines of text for a workbook's cells. Users keep those, so the form is stored data.

The first line is a heading with the count of parts and the SHA-256 of the close's JSON. Each part is a piece of that
JSON, compressed and in base 64. Every line starts with a word, so that no spreadsheet takes it for anything but text.
"""

import base64
import hashlib
import re
import zlib
from collections.abc import Sequence

from schemas.close import Close
from service.base.settings import settings
from service.core.errors import Refusal

LATER = "It was written by a later release of fieldcast, in a format that this one cannot read. Upgrade fieldcast."
_PART_LENGTH = 8000  # a cell holds 32,767 characters, and Excel edits one only up to 8,192
_HEADING = re.compile(r"fieldcast close, packing (\d{1,9})\b(.*)")
_DETAILS = re.compile(r", parts (\d{1,6}), sha256 ([0-9a-f]{64})")
_PART = re.compile(r"part (\d{1,6}): (.*)", re.S)


def pack_close(close: Close) -> list[str]:
    content = close.model_dump_json().encode()
    text = base64.b64encode(zlib.compress(content)).decode()
    parts = [text[start : start + _PART_LENGTH] for start in range(0, len(text), _PART_LENGTH)]
    heading = f"fieldcast close, packing 1, parts {len(parts)}, sha256 {hashlib.sha256(content).hexdigest()}"
    return [heading, *(f"part {number}: {part}" for number, part in enumerate(parts, 1))]


def has_heading(lines: Sequence[str]) -> bool:
    return any(map(_HEADING.match, lines))


def unpack_close(lines: Sequence[str], location: str) -> bytes:
    """The close's JSON. The lines may be in any order, and among others."""
    heading = next(filter(None, map(_HEADING.match, lines)), None)
    if heading and int(heading[1]) > 1:
        raise Refusal("invalid_request", location, LATER)
    details = _DETAILS.fullmatch(heading[2]) if heading else None
    if details is None:
        raise _damaged(location, "its heading is missing or changed")
    parts = {int(found[1]): found[2] for found in map(_PART.fullmatch, lines) if found}
    numbers = range(1, int(details[1]) + 1)
    if missing := [number for number in numbers if number not in parts]:
        raise _damaged(location, f"part {missing[0]} of {len(numbers)} is missing")
    unpacker, limit = zlib.decompressobj(), settings().max_unpacked_bytes
    try:
        content = unpacker.decompress(base64.b64decode("".join(parts[number] for number in numbers)), limit + 1)
    except (ValueError, zlib.error):
        raise _damaged(location, "its text was changed") from None
    if len(content) > limit:
        message = f"Its close unpacks to more than the limit of {limit:,} bytes (FIELDCAST_MAX_UNPACKED_BYTES)."
        raise Refusal("body_too_large", location, f"{message} Raise the limit.")
    if hashlib.sha256(content).hexdigest() != details[2]:
        raise _damaged(location, "its text does not match its checksum")
    return content


def _damaged(location: str, cause: str) -> Refusal:
    remedy = "Give the workbook as it was written, or leave it out and give the ledger's balance as booked_opening."
    return Refusal("unreadable_file", location, f"Its sheet close is damaged: {cause}. {remedy}")
