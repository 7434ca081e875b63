"""What a request must pass before any work is done on it: the key, its size, and room in memory."""

import hashlib
import hmac
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.requests import ClientDisconnect, Request

from service.api.replies import busy
from service.base.settings import settings
from service.core.errors import Refusal

FULL_BODIES = 8  # the most that are held at once


def check_key(request: Request) -> None:
    if not (keys := settings().keys):
        return
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    given = token.strip() if scheme.lower() == "bearer" else request.headers.get("x-api-key", "")
    digest = hashlib.sha256(given.encode("latin-1")).digest()  # digests hide even a key's length
    if not sum(hmac.compare_digest(digest, hashlib.sha256(key).digest()) for key in keys):
        raise Refusal("unauthorized", "Authorization", "Send a valid API key, as Authorization: Bearer <key>.")


class Bodies:
    def __init__(self) -> None:
        self._held = 0

    @asynccontextmanager
    async def read(self, request: Request) -> AsyncIterator[bytes]:
        limit, chunks, size = settings().max_body_bytes, [], 0
        message = (
            f"It is past the limit of {limit:,} bytes (FIELDCAST_MAX_BODY_BYTES). Add up rows that share their periods."
        )
        if int(request.headers.get("content-length", 0)) > limit:
            raise Refusal("body_too_large", "body", message)
        try:
            async for chunk in request.stream():
                chunks.append(chunk)
                size, self._held = size + len(chunk), self._held + len(chunk)
                if size > limit:
                    raise Refusal("body_too_large", "body", message)
                if self._held > FULL_BODIES * max(limit, 2**26):
                    raise busy()
            chunks = [b"".join(chunks)]
            yield chunks[0]
        except ClientDisconnect:
            raise Refusal("unreadable_body", "body", "The connection closed before its end. Send it again.") from None
        finally:
            self._held -= size
