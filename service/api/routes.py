"""The analyses' routes: JSON or files in, and a result or a file out."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute

from schemas.uploads import ImportResponse
from service.api.compression import check_encoding, stated_size
from service.api.gate import check_key
from service.api.negotiation import choose_format
from service.api.operations import FORM, JSON, describe_download, describe_operation, describe_render, upload_name
from service.api.replies import SMALL_BODY_BYTES, Job, Reply
from service.api.workers.jobs import answer
from service.core.errors import Refusal
from service.runner.formats import MEDIA_TYPES
from service.runner.registry import (
    ANALYSES,
    IMPORT_DESCRIPTION,
    IMPORT_PATH,
    IMPORT_SUMMARY,
    RENDER_SUFFIX,
    UPLOAD_SUFFIX,
)
from service.runner.widths import choose_width

DOWNLOAD_SUFFIX = "/download"
_JSON_TYPES = (JSON, "application/x-www-form-urlencoded", "")  # curl -d labels any body as a form
_CLIENT_GONE = Reply(b"", status=499, code="client_gone")  # for the log, as nginx has it
_UNWATCHED_SECONDS = 0.25  # most requests are over by then, and are spared the cost of watching


class _RawRoute(APIRoute):
    """Its endpoint takes the request and gives the response, so FastAPI has no parameters to work out."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self.endpoint


def add_analyses(app: FastAPI) -> None:
    def add(path: str, name: str, summary: str, description: str, tag: str, operation: dict[str, Any]) -> None:
        app.router.add_api_route(
            path,
            _route(path),
            methods=["POST"],
            route_class_override=_RawRoute,
            operation_id=name,
            summary=summary,
            description=description,
            tags=[tag],
            response_class=Response,
            openapi_extra=operation,
        )

    downloads = []
    for each in ANALYSES.values():
        from_files = f"As `{each.path}`, from CSV or Excel files. `reading` says how they were read."
        for path, name, summary, description, body in (
            (each.path, each.name, each.summary, each.description, (JSON, each.request.__name__)),
            (
                each.path + UPLOAD_SUFFIX,
                f"{each.name}_upload",
                f"{each.summary}, from files",
                from_files,
                (FORM, upload_name(each)),
            ),
        ):
            add(path, name, summary, description, each.tag, describe_operation(*body, each.response))
            downloads.append((path, name, summary, describe_download(*body)))
        summary, operation = f"{each.summary}: draw a saved answer", describe_render(each.response)
        description = f"Takes an answer that `{each.path}` gave, and gives it in another format. Nothing is computed."
        add(each.path + RENDER_SUFFIX, f"render_{each.name}", summary, description, "views", operation)
    operation = describe_operation(FORM, "ImportUpload", ImportResponse)
    add(IMPORT_PATH, "import_files", IMPORT_SUMMARY, IMPORT_DESCRIPTION, "files", operation)
    for path, name, summary, operation in downloads:
        description = f"As `{path}`, for a generated client that wants a workbook, a table or a chart."
        add(path + DOWNLOAD_SUFFIX, f"download_{name}", f"{summary}, as a file", description, "downloads", operation)


def _route(route: str) -> Callable[[Request], Awaitable[Response]]:
    path = route.removesuffix(DOWNLOAD_SUFFIX)
    analysis = ANALYSES.get(path.removesuffix(UPLOAD_SUFFIX))
    is_large = analysis is not None and analysis.is_large

    async def analyse(request: Request) -> Response:
        check_key(request)
        headers, query = request.headers, dict(request.query_params)
        _check_type(path, content_type := headers.get("content-type", ""))
        accept = ",".join(headers.getlist("accept")) if route == path else MEDIA_TYPES["xlsx"]
        kind = choose_format(query.get("format"), accept)
        kind = "view" if kind == "json" and path.endswith(RENDER_SUFFIX) and "format" not in query else kind
        width = choose_width(query.get("width"))
        async with request.app.state.bodies.read(request) as body:
            check_encoding(headers.get("content-encoding", ""), body)
            job = Job(path, body, content_type, kind, query, is_large or stated_size(body) > SMALL_BODY_BYTES, width)
            return respond(request, await _run(request, job))

    return analyse


def _check_type(path: str, content_type: str) -> None:
    media_types = _JSON_TYPES if path.removesuffix(RENDER_SUFFIX) in ANALYSES else (FORM,)
    if content_type.partition(";")[0].strip().lower() not in media_types:
        uploads = path.removesuffix(RENDER_SUFFIX) + UPLOAD_SUFFIX
        other = f"Files go to {uploads}." if JSON in media_types else "With curl, use -F file=@returns.csv."
        raise Refusal("unsupported_media_type", "Content-Type", f"Send the body as {media_types[0]}. {other}")


async def _run(request: Request, job: Job) -> Reply:
    """For as long as its client waits."""
    if not (lanes := request.app.state.lanes):
        return await run_in_threadpool(answer, job)
    loop, watchers = asyncio.get_running_loop(), []

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        waiting.reschedule(loop.time())

    timer = loop.call_later(_UNWATCHED_SECONDS, lambda: watchers.append(loop.create_task(watch())))
    try:
        async with asyncio.timeout(None) as waiting:
            reply: Reply = await lanes.run(job)
            return reply
    except TimeoutError:
        return _CLIENT_GONE
    finally:
        timer.cancel()
        for watcher in watchers:
            watcher.cancel()


def respond(request: Request, reply: Reply) -> Response:
    request.scope.get("log", {}).update(
        {name: each for name, each in (("code", reply.code), ("fault", reply.fault)) if each}
    )
    return Response(reply.body, reply.status, reply.headers, reply.media_type)
