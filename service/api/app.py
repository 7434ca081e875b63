"""The application: two routes an analysis, health, metrics and the pages."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import cache
from importlib.resources import files

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import PlainTextResponse
from fastapi.staticfiles import StaticFiles
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from schemas.common import Health
from schemas.uploads import ImportResponse
from service import __version__
from service.api.gate import Bodies, check_key
from service.api.logs import describe_fault
from service.api.negotiation import choose_format
from service.api.observing import Metrics, Observer
from service.api.page import add_page
from service.api.replies import Job, Reply, internal_error, problem_reply
from service.api.specification import build_specification, describe_operation, upload_name
from service.api.workers.jobs import answer
from service.api.workers.pool import Pool
from service.core.errors import Refusal
from service.runner.registry import ANALYSES, IMPORT_DESCRIPTION, IMPORT_PATH, IMPORT_SUMMARY, UPLOAD_SUFFIX
from service.runner.widths import choose_width

# curl -d labels any body as a form, so that counts as JSON too.
_JSON_TYPES = ("application/json", "application/x-www-form-urlencoded", "")
_FORM_TYPES = ("multipart/form-data",)


def create_app(pool: Pool | None = None) -> FastAPI:
    """Without a pool, jobs run on this process's threads, where a test can see their exceptions."""
    app = FastAPI(
        title="fieldcast",
        version=__version__,
        description="How many units will come back, when, and which products are going wrong.",
        docs_url=None,
        redoc_url=None,
        lifespan=(lambda _: pool.running()) if pool else None,
    )
    app.state.pool, app.state.bodies, app.state.metrics = pool, Bodies(), Metrics(pool)
    _add_analyses(app)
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
    app.get("/docs", include_in_schema=False)(_docs)
    app.mount("/docs/assets", StaticFiles(directory=str(files("fastapi_offline") / "static")))
    for kind in (Refusal, HTTPException, Exception):
        app.add_exception_handler(kind, _on_error)
    app.add_middleware(Observer, app.state.metrics)
    app.openapi = cache(lambda: build_specification(app))  # type: ignore[method-assign]
    return app


def _add_analyses(app: FastAPI) -> None:
    def add(
        path: str, name: str, summary: str, description: str, tag: str, body: str, response: type[BaseModel]
    ) -> None:
        media_types = _JSON_TYPES if path in ANALYSES else _FORM_TYPES
        operation = describe_operation(media_types[0], body, response)
        app.post(
            path,
            operation_id=name,
            summary=summary,
            description=description,
            tags=[tag],
            response_class=Response,
            openapi_extra=operation,
        )(_route(path, media_types))

    for each in ANALYSES.values():
        add(each.path, each.name, each.summary, each.description, each.tag, each.request.__name__, each.response)
        description = f"As `{each.path}`, from CSV or Excel files. `reading` says how they were read."
        add(
            each.path + UPLOAD_SUFFIX,
            f"{each.name}_upload",
            f"{each.summary}, from files",
            description,
            each.tag,
            upload_name(each),
            each.response,
        )
    add(IMPORT_PATH, "import_files", IMPORT_SUMMARY, IMPORT_DESCRIPTION, "files", "ImportUpload", ImportResponse)


def _route(path: str, media_types: tuple[str, ...]) -> Callable[[Request], Awaitable[Response]]:
    async def analyse(request: Request) -> Response:
        check_key(request)
        content_type, pool = request.headers.get("content-type", ""), request.app.state.pool
        if content_type.partition(";")[0].strip().lower() not in media_types:
            other = (
                f"Files go to {path}{UPLOAD_SUFFIX}." if path in ANALYSES else "With curl, use -F file=@returns.csv."
            )
            raise Refusal("unsupported_media_type", "Content-Type", f"Send the body as {media_types[0]}. {other}")
        kind = choose_format(request.query_params.get("format"), request.headers.get("accept", ""))
        width = choose_width(request.query_params.get("width"))
        async with request.app.state.bodies.read(request) as body:
            job = Job(path, body, content_type, kind, request.query_params.get("table"), width)
            return _respond(request, await (pool.run(job) if pool else run_in_threadpool(answer, job)))

    return analyse


def _respond(request: Request, reply: Reply) -> Response:
    request.scope.get("log", {}).update(
        {name: each for name, each in (("code", reply.code), ("fault", reply.fault)) if each}
    )
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


async def _health() -> Health:
    """Answers as long as the service is up, also while every worker is busy. It needs no key."""
    return Health(status="ok", version=__version__)


async def _metrics(request: Request) -> Response:
    """Requests, their times, the workers and the queue, in Prometheus's text format."""
    check_key(request)
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)


async def _docs() -> Response:
    return get_swagger_ui_html(
        openapi_url="openapi.json",
        title="fieldcast API",
        swagger_js_url="docs/assets/swagger-ui-bundle.js",
        swagger_css_url="docs/assets/swagger-ui.css",
        swagger_favicon_url="docs/assets/favicon.png",
        swagger_ui_parameters={"validatorUrl": None},
    )


async def _on_error(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return _respond(request, problem_reply(error))
    if isinstance(error, HTTPException):
        code = "method_not_allowed" if error.status_code == 405 else "not_found"
        reply = problem_reply(Refusal(code, "path", "Analyses take POST. /docs lists every route."))
        return _respond(request, replace(reply, headers=dict(error.headers or {})))
    return _respond(request, replace(problem_reply(internal_error()), fault=describe_fault(error)))
