"""Gzipped bodies. They are told by their first bytes, since a gateway may unpack one and leave its header on."""

import codecs
import gzip
import io
import zlib

from service.api.replies import too_large
from service.base.settings import settings
from service.core.errors import Refusal

_GZIP = b"\x1f\x8b"
_PLAIN = (b"{", b"--", codecs.BOM_UTF8)
_OTHER_ENCODINGS = ("br", "compress", "deflate", "zstd")  # some clients put a charset in that header


def check_encoding(encoding: str, body: bytes) -> None:
    if encoding.lower() in _OTHER_ENCODINGS and not body[:1000].lstrip().startswith((_GZIP, *_PLAIN)):
        raise Refusal("unsupported_media_type", "Content-Encoding", "Send the body gzipped, or not compressed.")


def stated_size(body: bytes) -> int:
    """Once unpacked. A gzip stream ends with its size, which is good for a guess and no more."""
    return max(len(body), int.from_bytes(body[-4:], "little") if body.startswith(_GZIP) else 0)


def unpack(body: bytes) -> bytes:
    if not body.startswith(_GZIP):
        return body
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(body)) as packed:
            unpacked = packed.read(settings().max_body_bytes + 1)
    except (OSError, EOFError, zlib.error):
        message = "Its gzip stream is damaged or cut short. With curl, send it with --data-binary, not -d."
        raise Refusal("unreadable_body", "body", message) from None
    if len(unpacked) > settings().max_body_bytes:
        raise too_large("Unpacked, it")
    return unpacked
