"""Choosing a result's format."""

import re
from contextlib import suppress

from service.core.errors import Refusal
from service.runner.formats import MEDIA_TYPES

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
