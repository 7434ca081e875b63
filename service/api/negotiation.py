"""Choosing a result's format, and putting the result in it."""

import re
from contextlib import suppress

from schemas.common import Response
from service.api.replies import Reply
from service.core.errors import Refusal
from service.reports.tables import tables_of

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
    "png": "image/png",
}
_RANGES = {media_type: name for name, media_type in MEDIA_TYPES.items()} | {
    "*/*": "json",
    "application/*": "json",
    "image/*": "png",
}


def choose_format(asked: str | None, accept: str) -> str:
    """The query overrules the Accept header. A header that allows none of the formats gets JSON."""
    if asked is not None:
        if asked.lower() not in MEDIA_TYPES:
            raise Refusal("invalid_request", "format", f"Use one of: {', '.join(MEDIA_TYPES)}.")
        return asked.lower()
    offers = []
    for entry in accept.lower().split(",")[:50]:
        media_type, quality = entry.partition(";")[0].strip(), re.search(r";\s*q=([\d.]+)", entry)
        with suppress(ValueError):
            if media_type in _RANGES and (weight := float(quality[1]) if quality else 1.0) > 0:
                offers.append((weight, "*" not in media_type, _RANGES[media_type] == "json", _RANGES[media_type]))
    return max(offers, key=lambda offer: offer[:3])[3] if offers else "json"


def render(response: Response, kind: str, table: str | None, name: str) -> Reply:
    """`name` is the analysis's own, so no text of a user's reaches a header."""
    if kind == "json":
        return Reply(response.model_dump_json().encode(), headers={"Vary": "Accept"})
    if kind in ("svg", "png"):
        from service.reports.charts import as_picture

        body = as_picture(response, kind)
    else:
        from service.reports.spreadsheets import as_csv, as_xlsx

        tables = tables_of(response)
        if table is not None and table not in tables:
            raise Refusal("invalid_request", "table", f"Use one of: {', '.join(tables)}.")
        body = as_xlsx(tables) if kind == "xlsx" else as_csv(tables[table or next(iter(tables))])
    headers = {
        "Content-Disposition": f'{"inline" if kind in ("svg", "png") else "attachment"}; filename="{name}.{kind}"',
        "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
        "X-Content-Type-Options": "nosniff",
        "Fieldcast-Warnings": ", ".join(each.code for each in response.warnings),
        "Vary": "Accept",
    }
    return Reply(body, MEDIA_TYPES[kind], headers=headers)
