"""What a request must pass before any work is done on it: the key, its size, and room in memory."""

import asyncio
import hashlib
import hmac
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.requests import ClientDisconnect, Request

from service.api.replies import SMALL_BODY_BYTES, busy, too_large
from service.base.settings import settings
from service.core.errors import Refusal

FULL_BODIES = 8  # the most that are held at once
_SIGN_OF_LIFE_BYTES = 1000  # a trickle counts as silence


def check_key(request: Request) -> None:
    """A gateway may send a token of its own beside the caller's key, so one valid key is enough."""
    if not (keys := settings().keys):
        return
    credentials = [each.partition(" ") for each in request.headers.getlist("authorization")]
    given = [token.strip() for scheme, _, token in credentials if scheme.lower() == "bearer"]
    given += request.headers.getlist("x-api-key")
    digests = [hashlib.sha256(each.encode("latin-1")).digest() for each in given]  # digests hide even a key's length
    if not sum(hmac.compare_digest(digest, hashlib.sha256(key).digest()) for key in keys for digest in digests):
        message = "Send a valid API key, as Authorization: Bearer <key> or as X-API-Key: <key>."
        raise Refusal("unauthorized", "Authorization", message)


class Bodies:
    def __init__(self) -> None:
        self._held = 0

    @asynccontextmanager
    async def read(self, request: Request) -> AsyncIterator[bytes]:
        limit, chunks, size = settings().max_body_bytes, [], 0
        if int(request.headers.get("content-length", 0)) > limit:
            raise too_large()
        try:
            async with _unless_silent() as silence:
                async for chunk in request.stream():
                    chunks.append(chunk)
                    size, self._held = size + len(chunk), self._held + len(chunk)
                    self._check_room(size)
                    if size % _SIGN_OF_LIFE_BYTES < len(chunk):
                        silence.reschedule(asyncio.get_running_loop().time() + settings().max_silent_seconds)
            chunks = [b"".join(chunks)]
            yield chunks[0]
        finally:
            self._held -= size

    def _check_room(self, size: int) -> None:
        """Small bodies have room of their own, which large ones that stall cannot take."""
        if size > (limit := settings().max_body_bytes):
            raise too_large()
        if self._held > (FULL_BODIES + (size <= SMALL_BODY_BYTES)) * max(limit, 2**26):
            raise busy()


@asynccontextmanager
async def _unless_silent() -> AsyncIterator[asyncio.Timeout]:
    try:
        async with asyncio.timeout(seconds := settings().max_silent_seconds) as silence:
            yield silence
    except TimeoutError:
        message = (
            f"It stalled for {seconds:g} seconds (FIELDCAST_MAX_SILENT_SECONDS). Check its Content-Length, and send "
            f"it again."
        )
        raise Refusal("request_timeout", "body", message) from None
    except ClientDisconnect:
        raise Refusal("unreadable_body", "body", "The connection closed before its end. Send it again.") from None
