"""uvicorn's HTTP protocol, mended where real clients and load balancers would lose a request or its answer."""

import asyncio
import logging
import uuid
from typing import Any, cast

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from service.api.replies import headers_too_large, problem_reply
from service.base.settings import settings

_LINGER_SECONDS = 120


class _Transport:
    """It sends a reply's head with its body, and closes without a reset.

    Once a load balancer has passed a head on, it cannot try another replica, so a death between the two would lose
    the request. And closing with a body still unread resets the connection, which wipes out an early refusal.
    """

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self._head = transport, b""
        self.awaits_body = False
        self.lingering: asyncio.TimerHandle | None = None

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
        if whole and not self.is_closing():
            self._transport.write(whole)

    def is_closing(self) -> bool:
        return self.lingering is not None or self._transport.is_closing()

    def close(self) -> None:
        self._flush()
        if self.awaits_body and not self.is_closing():
            self.lingering = asyncio.get_running_loop().call_later(_LINGER_SECONDS, self._transport.close)
            self._transport.resume_reading()
            try:
                self._transport.write_eof()
            except OSError:  # the client has gone already
                self.close()
            return
        if self.lingering:
            self.lingering.cancel()
        self._transport.close()


class _Parser:
    """httptools stops at the head of a request that offers an upgrade. This reads it again, without the offer."""

    def __init__(self, protocol: "Protocol", parser: httptools.HttpRequestParser) -> None:
        self._protocol, self._parser = protocol, parser

    def __getattr__(self, name: str) -> Any:
        return getattr(self._parser, name)

    def feed_data(self, data: bytes) -> None:
        while True:
            try:
                return self._parser.feed_data(data)
            except httptools.HttpParserUpgrade as upgrade:
                if not self._protocol.offers_upgrade():  # CONNECT
                    raise
                data = self._plain_head() + data[upgrade.args[0] :]
                self._parser = httptools.HttpRequestParser(self._protocol)

    def _plain_head(self) -> bytes:
        version = self._parser.get_http_version().encode()
        headers = [name + b": " + value for name, value in self._protocol.headers if name != b"upgrade"]
        return b"\r\n".join(
            [b"%s %s HTTP/%s" % (self._parser.get_method(), self._protocol.url, version), *headers, b"\r\n"]
        )


class Protocol(HttpToolsProtocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._transport = _Transport(transport)
        self._header_bytes = 0  # since the last head, piece of a body or request ended
        self.parser = cast(httptools.HttpRequestParser, _Parser(self, self.parser))
        super().connection_made(cast(asyncio.Transport, self._transport))
        self._close_if_left_idle()

    def data_received(self, data: bytes) -> None:
        """The parser joins a header's pieces at a quadratic cost, so it is never given more than the limit."""
        limit = settings().max_header_bytes
        while data and not self._transport.is_closing():
            room = limit - self._header_bytes
            piece, data = data[:room], data[room:]
            self._header_bytes += len(piece)
            super().data_received(piece)
            if self._header_bytes >= limit:
                self._refuse_headers()
            else:
                self._close_if_left_idle()

    def _refuse_headers(self) -> None:
        if self._can_reply():
            reply = problem_reply(headers_too_large())
            request_id = uuid.uuid4().hex
            head = (
                f"HTTP/1.1 {reply.status} Request Header Fields Too Large\r\n"
                f"content-type: {reply.media_type}\r\n"
                f"content-length: {len(reply.body)}\r\n"
                f"x-request-id: {request_id}\r\n"
                "connection: close\r\n\r\n"
            )
            self._transport.write(head.encode() + reply.body)
            fields = {"request_id": request_id, "route": "other", "status": reply.status, "code": reply.code}
            logging.getLogger("fieldcast").info("request", extra={"fields": fields})
        self._transport.awaits_body = True  # the client may still be sending
        self._transport.close()

    def _can_reply(self) -> bool:
        """Not where it would be taken for an earlier request's reply, or be this one's second."""
        if self._transport.awaits_body:  # these are the headers that may follow a chunked body
            return not self.cycle.response_started and not self.pipeline
        return self.cycle is None or self.cycle.response_complete

    def _close_if_left_idle(self) -> None:
        """uvicorn's own timer runs only from the end of a reply, so half a head would stay for good."""
        if self.cycle is None or self.cycle.response_complete:
            self.timeout_keep_alive_task = self.loop.call_later(self.timeout_keep_alive, self.transport.close)

    def offers_upgrade(self) -> bool:
        """As Java's HttpClient and curl --http2 do, to HTTP/2. A server is free to answer in HTTP/1.1."""
        return self.parser.should_upgrade() and any(name == b"upgrade" for name, _ in self.headers)

    def on_headers_complete(self) -> None:
        self._header_bytes = 0
        if not self.offers_upgrade():
            self._transport.awaits_body = True
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._header_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._header_bytes = 0
        if not self.offers_upgrade():
            self._transport.awaits_body = False
            super().on_message_complete()

    def shutdown(self) -> None:
        self._transport.awaits_body = False  # lingering would hold the shutdown up
        super().shutdown()
