"""Request ids, the log line and the metrics. Every request passes through this one process, so counts are whole."""

import logging
import re
import time
import uuid
from collections.abc import Sequence

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.workers.group import WorkerGroup
from service.base.settings import settings

_SAFE_ID = re.compile(rb"[\w.:-]{1,100}")
_METHODS = {"GET", "POST", "HEAD", "PUT", "PATCH", "DELETE", "OPTIONS"}
_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)
_LOG = logging.getLogger("fieldcast")


def _buckets() -> list[float]:
    """They reach past the longest request, or the slowest would all be reported as the top one."""
    buckets = list(_SECONDS)
    while buckets[-1] <= settings().longest_request_seconds:
        buckets.append(2 * buckets[-1])
    return buckets


class Metrics:
    def __init__(self, groups: Sequence[WorkerGroup]) -> None:
        self.registry = registry = CollectorRegistry()
        self.requests = Counter("fieldcast_requests", "Requests answered.", ["route", "status"], registry=registry)
        self.seconds = Histogram(
            "fieldcast_request_seconds", "Time to answer.", ["route"], registry=registry, buckets=_buckets()
        )
        for name, meaning, count in (
            ("workers", "Workers that are up.", lambda: sum(group.ready for group in groups)),
            ("workers_busy", "Workers at work.", lambda: sum(group.busy for group in groups)),
            ("queue", "Requests that wait for a worker.", lambda: sum(group.waiting for group in groups)),
        ):
            Gauge(f"fieldcast_{name}", meaning, registry=registry).set_function(count)
        replaced = Counter("fieldcast_workers_replaced", "Workers that died or were stopped.", registry=registry)
        for group in groups:
            group.on_replacement = replaced.inc


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started, given = time.perf_counter(), dict(scope["headers"]).get(b"x-request-id", b"")
        request_id = given if _SAFE_ID.fullmatch(given) else uuid.uuid4().hex.encode()
        fields = scope["log"] = {
            "request_id": request_id.decode(),
            "method": scope["method"] if scope["method"] in _METHODS else "other",
        }

        async def stamped(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], (b"x-request-id", request_id)]
                # The route's pattern, since the path itself is the user's text.
                route, seconds = getattr(scope.get("route"), "path", "other"), time.perf_counter() - started
                fields.update(route=route, status=message["status"], milliseconds=round(1000 * seconds, 1))
                self.metrics.requests.labels(route, message["status"]).inc()
                self.metrics.seconds.labels(route).observe(seconds)
            await send(message)

        try:
            await self.app(scope, receive, stamped)
        finally:
            _LOG.log(
                logging.ERROR if fields.get("status", 500) == 500 else logging.INFO, "request", extra={"fields": fields}
            )
