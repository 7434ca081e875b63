"""Reading long life data by column, several times as fast as making an object of each row.

A program writes every row alike. Where the rows hold no text, what stands between their values is then the same
throughout. That is checked byte for byte and replaced with commas, which leaves a flat JSON array of the values.
"""

import re
from functools import cache
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel, TypeAdapter
from pydantic_core import from_json

from schemas.base import WIRE
from schemas.common import ROWS, Amount, Count
from schemas.life_data import FieldOrLifeData
from service.analyses.common.columns import RowsByColumn

Parsed = TypeVar("Parsed", bound=BaseModel)

LEAST_BYTES = 8000  # fewer are read as fast by the schema
_HEAD = re.compile(rb'"observations"\s*:\s*\[\s*(\{[^{}]*\}\s*,\s*\{[^{}]*\})')  # the first two rows
_SEPARATOR = re.compile(rb"[,}][^:]*:")  # from the end of one value to the start of the next

# The fields of `Observation`, as far as they can be without text.
COLUMNS: dict[str, Any] = {
    "time": list[Amount],
    "failed": list[bool],
    "count": list[Count],
    "after": list[Amount | None],
    "entry": list[Amount | None],
    "code": list[None],
    "factors": list[None],
}


def parse_uniform(schema: type[Parsed], body: bytes) -> Parsed | None:
    """None for any other body, and for one with a fault, which the schema can name."""
    if len(body) < LEAST_BYTES or not issubclass(schema, FieldOrLifeData) or not (head := _HEAD.search(body)):
        return None
    try:
        end = body.index(b"]", head.end())
        # The schema reads all but the later rows, and so vouches for the two that the others must be like.
        shortened = body[: head.end()] + body[end:]
        request = schema.model_validate_json(shortened)
        first, second = from_json(b"[" + head[1] + b"]")
        if shortened.count(b'"observations"') > 1 or len(request.observations) != 2 or list(first) != list(second):
            return None
        values = _flat_values(bytearray(memoryview(body)[head.start(1) : end]), _SEPARATOR.findall(head[1]), len(first))
        columns = {name: _adapter(name).validate_python(values[i :: len(first)]) for i, name in enumerate(first)}
    except ValueError:
        return None
    request.observations = RowsByColumn(columns)
    return request


def _flat_values(text: bytearray, separators: list[bytes], width: int) -> list[Any]:
    """The values of all the rows in `text`, in turn. `separators` are those of its first two rows."""
    starts = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(":")) + 1
    if len(separators) != 2 * width - 1 or len(starts) % width:
        raise ValueError("a field is repeated or left out")
    for i, separator in enumerate(separators[:width]):
        size = len(separator)
        windows = np.ndarray(len(text) - size + 1, f"V{size}", text, strides=(1,))
        places = starts[i + 1 :: width] - size
        if windows[places].tobytes() != separator * len(places):
            raise ValueError("the rows differ")
        windows[places] = np.void(b",".ljust(size))
    text[: starts[0]] = b"[".ljust(starts[0])
    text[text.rindex(b"}")] = ord("]")
    if b'"' in text or len(values := from_json(text)) != len(starts):
        raise ValueError("a value is text, or is not one value")
    return cast(list[Any], values)


@cache
def _adapter(field: str) -> TypeAdapter[list[Any]]:
    column: Any = Annotated[COLUMNS[field], ROWS]
    return TypeAdapter(column, config=WIRE)
