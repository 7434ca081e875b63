"""Choosing a result's format."""

import re

from service.core.errors import Refusal
from service.runner.formats import MEDIA_TYPES

_PREFERRED = ("json", "csv", "png", "xlsx", "svg")  # among those that only a wildcard names
_QUALITY = re.compile(r";\s*q\s*=\s*(\d+\.?\d*|\.\d+)")


def choose_format(asked: str | None, accept: str) -> str:
    """The query overrules the Accept header. A header that allows none of the formats gets JSON."""
    if asked is not None:
        if asked.lower() not in MEDIA_TYPES:
            raise Refusal("invalid_request", "format", f"Use one of: {', '.join(MEDIA_TYPES)}.")
        return asked.lower()
    weights: dict[str, float] = {}
    for entry in accept.lower().split(",")[:50]:
        quality = _QUALITY.search(entry)
        weights.setdefault(entry.partition(";")[0].strip(), float(quality[1]) if quality else 1.0)
    ranks = {kind: _rank(kind, weights) for kind in _PREFERRED}
    best = max(ranks, key=ranks.__getitem__)
    return best if ranks[best][0] > 0 else "json"


def _rank(kind: str, weights: dict[str, float]) -> tuple[float, int, bool, int]:
    """The narrowest range that covers a type gives its weight (RFC 9110, 12.5.1).

    Ties go to the narrower range, then to JSON, then to the range that is listed first.
    """
    media_type = MEDIA_TYPES[kind]
    for breadth, covering in enumerate((media_type, media_type.partition("/")[0] + "/*", "*/*")):
        if covering in weights:
            return weights[covering], -breadth, kind == "json", -list(weights).index(covering)
    return 0, 0, False, 0
