"""Reading a long table by column, several times as fast as making a dictionary of each row.

msgspec parses the rows, and the schema's own types check each column. A program gives every row the same fields, so
the first row says which to expect.
"""

import re
import struct
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, NotRequired, TypeVar, get_args, get_origin, get_type_hints

import msgspec
import numpy as np
from pydantic import BaseModel, ConfigDict, TypeAdapter

from schemas.common import ROWS, Amount
from schemas.forecast import ForecastRequest
from schemas.life_data import FieldOrLifeData
from service.analyses.common.columns import RowsByColumn

Parsed = TypeVar("Parsed", bound=BaseModel)

LEAST_BYTES = 8000  # fewer are read as fast by the schema
# The requests whose analyses read each table by column.
_READERS: dict[str, type[BaseModel]] = {"observations": FieldOrLifeData, "returns": ForecastRequest}
_FIRST_ROW = re.compile(rb'"(%s)"\s*:\s*\[\s*(\{[^{}]*\})' % "|".join(_READERS).encode())


def parse_by_column(schema: type[Parsed], body: bytes) -> Parsed | None:
    """None for any other body, and for one with a fault, which the schema can name."""
    if len(body) < LEAST_BYTES or not issubclass(schema, FieldOrLifeData) or not (first := _FIRST_ROW.search(body)):
        return None
    if not issubclass(schema, _READERS[table := first[1].decode()]):
        return None
    try:
        fields = tuple(sorted(msgspec.json.decode(first[2])))
        if not fields or not set(fields) <= _field_types(table).keys():
            return None
        parts = msgspec.json.decode(body, type=_body_type(schema, table, fields))
        if not (rows := getattr(parts, table)):
            return None
        columns = {field: _column(table, field, list(map(attrgetter(field), rows))) for field in fields}
        # The schema reads the rest of the body, and one row, which shows that no required field is missing.
        setattr(parts, table, rows[:1])
        request = schema.model_validate_json(msgspec.json.encode(parts))
    except (ValueError, RecursionError, msgspec.DecodeError):
        return None
    setattr(request, table, RowsByColumn(columns))
    return request


@cache
def _field_types(table: str) -> dict[str, Any]:
    (row,) = get_args(_READERS[table].model_fields[table].annotation)
    hints = get_type_hints(row, include_extras=True)
    return {field: get_args(hint)[0] if get_origin(hint) is NotRequired else hint for field, hint in hints.items()}


@cache
def _body_type(schema: type[BaseModel], table: str, fields: tuple[str, ...]) -> type[msgspec.Struct]:
    """Every row has just these fields. What stands beside the table is kept as it was written."""
    row: Any = msgspec.defstruct("Row", fields, forbid_unknown_fields=True, gc=False)
    parts = [(name, list[row] if name == table else msgspec.Raw, msgspec.UNSET) for name in schema.model_fields]
    return msgspec.defstruct("Body", parts, forbid_unknown_fields=True)


def _column(table: str, field: str, values: list[Any]) -> Sequence[Any]:
    """Plain ages and flags are packed, which checks them too. Anything else in them is left to their schema."""
    kind = _field_types(table)[field]
    with suppress(struct.error, TypeError, ValueError):
        if kind is bool and np.frombuffer(flags := bytearray(values), np.uint8).max() <= 1:
            return memoryview(flags).cast("?")
        if kind == Amount:
            amounts = np.frombuffer(struct.pack(f"{len(values)}d", *values))
            _adapter(table, field).validate_python([float(amounts.min()), float(amounts.max())])
            return amounts.data
    return _adapter(table, field).validate_python(values)


@cache
def _adapter(table: str, field: str) -> TypeAdapter[list[Any]]:
    """A number given for a name is left to the schema, which spells it in another way than Python does."""
    kind: Any = _field_types(table)[field]
    column: Any = Annotated[list[kind], ROWS]
    return TypeAdapter(column, config=ConfigDict(allow_inf_nan=False))
