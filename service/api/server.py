"""Running the service: one process for HTTP, and a pool of workers behind it."""

import asyncio
import gc
import ipaddress
import logging
from typing import Any, cast

import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from service.api.app import create_app
from service.api.logs import set_up_logging
from service.api.pool import Pool
from service.settings import settings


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


class _Protocol(HttpToolsProtocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(cast(asyncio.Transport, _WholeReplies(transport)))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def remark_on_exposure(host: str) -> None:
    if not is_loopback(host) and not settings().keys:
        message = f"Listening on {host} with no API key: anyone who can reach it can use it. Set FIELDCAST_API_KEYS."
        logging.getLogger("fieldcast").warning(message)


def serve_forever(host: str, port: int, workers: int) -> None:
    set_up_logging()
    remark_on_exposure(host)
    app = create_app(Pool(workers))
    gc.freeze()
    uvicorn.run(
        app,
        host=host,
        port=port,
        workers=1,
        http=_Protocol,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=75,  # longer than a load balancer's, which then never reuses a closed connection
        timeout_graceful_shutdown=int(2 * settings().max_seconds) + 5,
    )
