"""The zip archive around an xlsx or ods workbook."""

import io
from collections.abc import Collection
from zipfile import ZipFile

from service.base.settings import settings
from service.core.errors import Refusal


def check_unpacked(name: str, archive: ZipFile, unread: Collection[str] = ()) -> None:
    limit = settings().max_unpacked_bytes
    if sum(each.file_size for each in archive.infolist() if each.filename not in unread) > limit:
        message = (
            f"It unpacks to more than the limit of {limit:,} bytes (FIELDCAST_MAX_UNPACKED_BYTES). Save it as CSV."
        )
        raise Refusal("body_too_large", name, message)


def unpack(archive: ZipFile, part: str) -> bytes:
    """No more than its stated size, which the checksum then bears out."""
    with archive.open(part) as stream:
        return stream.read(archive.getinfo(part).file_size + 1)


def pack(parts: dict[str, bytes]) -> bytes:
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        for part, text in parts.items():
            archive.writestr(part, text)
    return packed.getvalue()
