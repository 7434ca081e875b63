"""The application: the analyses, health, metrics, the specification and the pages."""

import json
from dataclasses import replace
from functools import cache, partial
from importlib.resources import files

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import PlainTextResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.exceptions import HTTPException

from schemas.common import Health
from service import __version__
from service.api.gate import Bodies, check_key
from service.api.logs import describe_fault
from service.api.observing import Metrics, Observer
from service.api.page import add_page
from service.api.replies import internal_error, problem_reply
from service.api.routes import add_analyses, respond
from service.api.specification import build_specification
from service.api.specification_3_0 import as_openapi_3_0
from service.api.workers.lanes import Lanes
from service.core.errors import Refusal


def create_app(lanes: Lanes | None = None) -> FastAPI:
    """Without workers, jobs run on this process's threads, where a test can see their exceptions."""
    app = FastAPI(
        title="fieldcast",
        version=__version__,
        description="How many units will come back, when, and which products are going wrong.",
        docs_url=None,
        redoc_url=None,
        openapi_url=None,
        redirect_slashes=False,
        lifespan=(lambda _: lanes.running()) if lanes else None,
    )
    app.state.lanes, app.state.bodies, app.state.metrics = lanes, Bodies(), Metrics(lanes.groups if lanes else ())
    add_analyses(app)
    add_page(app)
    app.get("/health", operation_id="health", summary="Check the service", tags=["service"])(_health)
    app.get(
        "/metrics",
        operation_id="metrics",
        summary="Read the metrics",
        tags=["service"],
        response_class=PlainTextResponse,
    )(_metrics)
    app.head("/health", include_in_schema=False)(_health)
    app.api_route("/openapi.json", methods=["GET", "HEAD"], include_in_schema=False)(_specification)
    app.get("/docs", include_in_schema=False)(_docs)
    app.mount("/docs/assets", StaticFiles(directory=str(files("fastapi_offline") / "static")))
    for kind in (Refusal, HTTPException, Exception):
        app.add_exception_handler(kind, _on_error)
    app.add_middleware(Observer, metrics=app.state.metrics)
    app.openapi = cache(lambda: build_specification(app))  # type: ignore[method-assign]
    app.state.written_specification = cache(partial(_write_specification, app))
    return app


async def _health() -> Health:
    """Answers as long as the service is up, also while every worker is busy. It needs no key."""
    return Health(status="ok", version=__version__)


async def _metrics(request: Request) -> Response:
    """Requests, their times, the workers and the queue, in Prometheus's text format."""
    check_key(request)
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)


async def _specification(request: Request) -> Response:
    version = request.query_params.get("version", "3.1")
    if version[:3] not in ("3.0", "3.1"):
        raise Refusal("invalid_request", "version", "Use 3.1 or 3.0.")
    written = await run_in_threadpool(request.app.state.written_specification, version[:3])
    return Response(written, media_type="application/json")


def _write_specification(app: FastAPI, version: str) -> bytes:
    specification = as_openapi_3_0(app.openapi()) if version == "3.0" else app.openapi()
    return json.dumps(specification, separators=(",", ":")).encode()


async def _docs() -> Response:
    return get_swagger_ui_html(
        openapi_url="openapi.json",
        title="fieldcast API",
        swagger_js_url="docs/assets/swagger-ui-bundle.js",
        swagger_css_url="docs/assets/swagger-ui.css",
        swagger_favicon_url="docs/assets/favicon.png",
        swagger_ui_parameters={"validatorUrl": None},
    )


def _without_last_slashes(request: Request) -> str | None:
    """The address of the route that is meant. It is relative, since a proxy may have taken a prefix off the path."""
    asked: str = request.scope["path"]
    path, query = asked.rstrip("/"), request.scope["query_string"].decode("latin-1")
    if path == asked or not any(path == getattr(route, "path", None) for route in request.app.routes):
        return None
    return "../" * (len(asked) - len(path)) + path.rpartition("/")[2] + (f"?{query}" if query else "")


async def _on_error(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return respond(request, problem_reply(error))
    if isinstance(error, HTTPException):
        if meant := _without_last_slashes(request):
            return RedirectResponse(meant)
        code = "method_not_allowed" if error.status_code == 405 else "not_found"
        reply = problem_reply(Refusal(code, "path", "Analyses take POST. /docs lists every route."))
        return respond(request, replace(reply, headers=dict(error.headers or {})))
    return respond(request, replace(problem_reply(internal_error()), fault=describe_fault(error)))
