"""Running the service: one process for HTTP, and workers behind it."""

import gc
import ipaddress
import logging

import uvicorn

from service.api.app import create_app
from service.api.logs import set_up_logging
from service.api.protocol import Protocol
from service.api.workers.lanes import Lanes
from service.base.settings import settings
from service.base.tuning import keep_freed_memory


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
    app = create_app(Lanes(workers))
    keep_freed_memory()
    gc.freeze()
    uvicorn.run(
        app,
        host=host,
        port=port,
        workers=1,
        http=Protocol,
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=75,  # longer than a load balancer's, which then never reuses a closed connection
        timeout_graceful_shutdown=int(settings().longest_request_seconds) + 5,
    )
