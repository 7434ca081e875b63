"""Lists of products, sheets and codes that arrive as one text. A name may hold a comma, so the data decides."""

import json
from contextlib import suppress
from itertools import pairwise
from typing import Any

from service.core.errors import Refusal

_MOST_COMMAS = 20  # in one name among others


class NameOrList(str):
    """One name, or several that are joined or quoted. Only the data can tell."""


def is_unsettled(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, NameOrList) for each in value)


def unquoted(text: str) -> str:
    """Some generated clients write every value of a form as JSON."""
    if text.startswith('"') and text.endswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def _strings_in(text: str) -> list[str] | None:
    """The items, if it is a JSON list of strings."""
    with suppress(ValueError, RecursionError):
        if isinstance(items := json.loads(text), list) and all(isinstance(each, str) for each in items):
            return items
    return None


def name_key(name: str) -> str:
    return " ".join(name.split()).casefold()


def settled(field: str, texts: list[str], known: set[str]) -> list[str]:
    """`known` holds the key of each name in the data."""
    names: list[str] = []
    for text in texts:
        if not isinstance(text, NameOrList) or name_key(text) in known:
            names.append(str(text))
        elif (items := _strings_in(text)) is not None:
            names += items
        elif (name := unquoted(text)) != text:
            names.append(name)
        else:
            names += _split(field, text, known)
    return names


def _split(field: str, text: str, known: set[str]) -> list[str]:
    """At each comma that is not within a known name."""
    pieces, names, start = text.split(","), list[str](), 0
    spans = [
        (i, j)
        for i in range(len(pieces))
        for j in range(i + 2, min(i + _MOST_COMMAS, len(pieces)) + 1)
        if name_key(",".join(pieces[i:j])) in known
    ]
    ends = dict(spans)
    is_known = [name_key(each) in known for each in pieces]
    in_doubt = any(all(is_known[i:j]) for i, j in spans) or any(b[0] < a[1] for a, b in pairwise(spans))
    while start < len(pieces):
        end = ends.get(start, start + 1)
        names.append(",".join(pieces[start:end]))
        start = end
    found = [name_key(each) in known for each in names]
    # "Fan, noisy" may be a code that these files happen to lack, while they have "Fan".
    if in_doubt or (any(found) and not all(found) and any(each.startswith(" ") for each in names)):
        message = f'{text[:200]!r} can be read as names in more than one way. Give a JSON list, as in ["A, B", "C"].'
        raise Refusal("invalid_request", field, message)
    return [unquoted(each.strip()) for each in names if each.strip()] or [str(text)]
