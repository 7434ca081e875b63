"""The application: one route an analysis, health, and the API pages."""

from collections.abc import Awaitable, Callable
from functools import cache
from importlib.resources import files

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from schemas.common import Health
from schemas.uploads import ImportResponse
from service import __version__
from service.api.catalogue import ANALYSES, IMPORT_PATH, UPLOAD_SUFFIX
from service.api.formats import choose_format
from service.api.jobs import Job, answer
from service.api.page import add_page
from service.api.replies import Reply, problem_reply
from service.api.specification import build_specification, describe_operation, upload_name
from service.api.tuning import tune_process
from service.core.errors import Refusal
from service.settings import settings

# curl -d labels any body as a form, so that counts as JSON too.
_JSON_TYPES = ("application/json", "application/x-www-form-urlencoded", "")
_FORM_TYPES = ("multipart/form-data",)


def create_app() -> FastAPI:
    tune_process()
    app = FastAPI(
        title="fieldcast",
        version=__version__,
        description="How many units will come back, when, and which products are going wrong.",
        docs_url=None,
        redoc_url=None,
    )
    _add_analyses(app)
    add_page(app)
    app.get("/health", operation_id="health", summary="Check the service", tags=["service"])(_health)
    app.get("/docs", include_in_schema=False)(_docs)
    app.mount("/docs/assets", StaticFiles(directory=str(files("fastapi_offline") / "static")))
    app.add_exception_handler(Refusal, _on_error)
    app.add_exception_handler(HTTPException, _on_error)
    app.add_exception_handler(Exception, _on_error)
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
    description = "Read CSV or Excel files, and return the JSON request that they amount to, and how they were read."
    add(IMPORT_PATH, "import_files", "Turn files into a request", description, "files", "ImportUpload", ImportResponse)


def _route(path: str, media_types: tuple[str, ...]) -> Callable[[Request], Awaitable[Response]]:
    async def analyse(request: Request) -> Response:
        content_type = request.headers.get("content-type", "")
        if content_type.partition(";")[0].strip().lower() not in media_types:
            other = (
                f"Files go to {path}{UPLOAD_SUFFIX}." if path in ANALYSES else "With curl, use -F file=@returns.csv."
            )
            raise Refusal("unsupported_media_type", "Content-Type", f"Send the body as {media_types[0]}. {other}")
        kind = choose_format(request.query_params.get("format"), request.headers.get("accept", ""))
        job = Job(path, await _read_body(request), content_type, kind, request.query_params.get("table"))
        return _respond(await run_in_threadpool(answer, job))

    return analyse


async def _read_body(request: Request) -> bytes:
    limit, chunks, size = settings().max_body_bytes, [], 0
    async for chunk in request.stream():
        chunks.append(chunk)
        if (size := size + len(chunk)) > limit:
            message = (
                f"It is past the limit of {limit:,} bytes (FIELDCAST_MAX_BODY_BYTES). Add up rows that share their "
                f"periods."
            )
            raise Refusal("body_too_large", "body", message)
    return b"".join(chunks)


def _respond(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


async def _health() -> Health:
    """Answers as long as the service is up."""
    return Health(status="ok", version=__version__)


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
        return _respond(problem_reply(error))
    if isinstance(error, HTTPException):
        code = "method_not_allowed" if error.status_code == 405 else "not_found"
        response = _respond(problem_reply(Refusal(code, "path", "Analyses take POST. /docs lists every route.")))
        response.headers.update(error.headers or {})
        return response
    return _respond(
        problem_reply(Refusal("internal_error", "request", "This is a fault in fieldcast. Please report it."))
    )
