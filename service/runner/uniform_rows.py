"""Reading a long table by column, several times as fast as making an object of each row.

A program writes every row alike, so what stands between the values is the same throughout. That is checked byte for
byte and replaced with commas, which leaves a flat JSON array of the values.
"""

import re
import struct
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel, ConfigDict, TypeAdapter
from pydantic_core import from_json

from schemas.common import ROWS, Amount, Count, Name, PeriodLabel
from schemas.forecast import ForecastRequest
from schemas.life_data import FieldOrLifeData
from service.analyses.common.columns import RowsByColumn

Parsed = TypeVar("Parsed", bound=BaseModel)

LEAST_BYTES = 8000  # fewer are read as fast by the schema
_HEAD = re.compile(rb'"(observations|returns)"\s*:\s*\[\s*(\{[^{}]*\}\s*,\s*\{[^{}]*\})')  # the first two rows
_SEPARATOR = re.compile(rb"[,}][^:]*:")  # from the end of one value to the start of the next

# The requests whose analyses read each table by column.
_READERS: dict[str, type[BaseModel]] = {"observations": FieldOrLifeData, "returns": ForecastRequest}
# The fields of `Observation` and `Return`. Rows with factors are not flat.
COLUMNS: dict[str, dict[str, Any]] = {
    "observations": {
        "time": list[Amount],
        "failed": list[bool],
        "count": list[Count],
        "after": list[Amount | None],
        "entry": list[Amount | None],
        "code": list[Name | None],
        "factors": list[None],
    },
    "returns": {
        "period": list[PeriodLabel],
        "shipped": list[PeriodLabel | None],
        "count": list[Count],
        "serial": list[Name | None],
        "code": list[Name | None],
        "cost": list[Amount | None],
        "usage": list[Amount | None],
        "factors": list[None],
    },
}


def parse_uniform(schema: type[Parsed], body: bytes) -> Parsed | None:
    """None for any other body, and for one with a fault, which the schema can name."""
    if len(body) < LEAST_BYTES or not issubclass(schema, FieldOrLifeData) or not (head := _HEAD.search(body)):
        return None
    if not issubclass(schema, _READERS[table := head[1].decode()]):
        return None
    try:
        first, second = from_json(b"[" + head[2] + b"]")
        if not first or list(first) != list(second) or not first.keys() <= COLUMNS[table].keys():
            return None
        end, width = body.index(b"]", head.end()), len(first)
        values = _flat_values(bytearray(memoryview(body)[head.start(2) : end]), _SEPARATOR.findall(head[2]), width)
        columns = {name: _column(table, name, values[i::width]) for i, name in enumerate(first)}
        # The schema reads all but the later rows, and so vouches for the two that the others are like.
        shortened = body[: head.end()] + body[end:]
        request = schema.model_validate_json(shortened)
    except ValueError:
        return None
    if shortened.count(b'"%s"' % head[1]) > 1 or len(getattr(request, table)) != 2:
        return None
    setattr(request, table, RowsByColumn(columns))
    return request


def _flat_values(text: bytearray, separators: list[bytes], width: int) -> list[Any]:
    """The values of all the rows in `text`, in turn. `separators` are those of its first two rows."""
    characters = np.frombuffer(text, np.uint8)
    starts = np.flatnonzero(characters == ord(":")) + 1
    # With a comma to each value, none can hide two values or join them.
    commas = np.count_nonzero(characters == ord(","))
    if len(separators) != 2 * width - 1 or len(starts) % width or commas != len(starts) - 1:
        raise ValueError("a field is repeated or left out, or a value holds a comma or a colon")
    for i, separator in enumerate(separators[:width]):
        size = len(separator)
        windows = np.ndarray(len(text) - size + 1, f"V{size}", text, strides=(1,))
        places = starts[i + 1 :: width] - size
        if separator.count(b",") != 1 or windows[places].tobytes() != separator * len(places):
            raise ValueError("the rows differ")
        windows[places] = np.void(b",".ljust(size))
    text[: starts[0]] = b"[".ljust(starts[0])
    text[text.rindex(b"}")] = ord("]")
    if len(values := from_json(text)) != len(starts):
        raise ValueError("a value runs into the next")
    return cast(list[Any], values)


def _column(table: str, field: str, values: list[Any]) -> Sequence[Any]:
    """Plain ages and flags are packed, which checks them too. Anything else in them is left to their schema."""
    with suppress(struct.error, TypeError, ValueError):
        if COLUMNS[table][field] == list[bool] and np.frombuffer(flags := bytearray(values), np.uint8).max() <= 1:
            return memoryview(flags).cast("?")
        if COLUMNS[table][field] == list[Amount]:
            amounts = np.frombuffer(struct.pack(f"{len(values)}d", *values))
            _adapter(table, field).validate_python([float(amounts.min()), float(amounts.max())])
            return amounts.data
    return _adapter(table, field).validate_python(values)


@cache
def _adapter(table: str, field: str) -> TypeAdapter[list[Any]]:
    """A number given for a name is left to the schema, which spells it in another way than Python does."""
    column: Any = Annotated[COLUMNS[table][field], ROWS]
    return TypeAdapter(column, config=ConfigDict(allow_inf_nan=False))
