"""uvicorn's HTTP protocol, with each reply written whole."""

import asyncio
from typing import Any, cast

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


class _WholeReplies:
    """A transport that sends a reply's head with its body.

    Once a load balancer has passed a head on, it cannot try another replica, so a death between the two would lose
    the request.
    """

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self._head = transport, b""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if not self._head and data.startswith(b"HTTP/"):
            self._head = data
            asyncio.get_running_loop().call_soon(self._flush)
        else:
            self._flush(data)

    def _flush(self, data: bytes = b"") -> None:
        whole, self._head = self._head + data, b""
        if whole and not self._transport.is_closing():
            self._transport.write(whole)

    def close(self) -> None:
        self._flush()
        self._transport.close()


class WholeReplyProtocol(HttpToolsProtocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(cast(asyncio.Transport, _WholeReplies(transport)))
