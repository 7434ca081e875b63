"""The web page: static files that call the same API as any other client."""

from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePosixPath

from fastapi import FastAPI, Response

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' blob:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # The modules import each other, so a cached one from an older release could break the rest.
    "Cache-Control": "no-cache",
}
MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
}


def add_page(app: FastAPI) -> None:
    """Serve the page at `/` and its files under `/web/`, one route each, so that no request names a path on disk."""
    for name, content in _walk(files("service") / "web"):
        if media_type := MEDIA_TYPES.get(PurePosixPath(name).suffix):
            _serve(app, "/" if name == "index.html" else f"/web/{name}", content, media_type)


def _walk(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _walk(entry, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name, entry.read_bytes()


def _serve(app: FastAPI, path: str, content: bytes, media_type: str) -> None:
    async def send() -> Response:
        return Response(content, media_type=media_type, headers=HEADERS)

    app.add_api_route(path, send, methods=["GET", "HEAD"], include_in_schema=False)
