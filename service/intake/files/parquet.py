"""Parquet. Its library is large, so it is an extra, and is loaded on first use."""

import io
import math
import sys
from decimal import Decimal
from importlib.util import find_spec
from typing import Any
from uuid import UUID

import numpy as np

from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.intake.files.archives import check_unpacked_size
from service.intake.files.grid import Grid, check_size

_EXACT = 2**53  # a longer whole number is a code, whose last digits a float would lose
_ROW_NUMBERS = "__index_level_0__"  # as pandas saves an index that has no name


def is_parquet(content: bytes) -> bool:
    """A text file may start with the same letters, but has no zero byte."""
    return content.startswith((b"PAR1", b"PARE")) and b"\0" in content


def read_parquet(name: str, content: bytes) -> Grid:
    if sys.modules.get("pyarrow") is None:
        sys.modules.pop("pyarrow", None)  # the command hides it from pandas
    if find_spec("pyarrow") is None:
        message = "Reading Parquet needs the extra parquet: pip install 'fieldcast[parquet]'. Or export it as CSV."
        raise Refusal("unreadable_file", name, message)
    import pyarrow as pa

    pa.set_memory_pool(pa.system_memory_pool())  # its own reserves much of what a worker may have
    try:
        return Grid(name, None, _columns(name, content))
    except (Refusal, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError):
        message = "It is a Parquet file that is damaged, cut short or encrypted. Export it again, as Parquet or CSV."
        raise Refusal("unreadable_file", name, message) from None


def _columns(name: str, content: bytes) -> list[Array]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    listing = pq.ParquetFile(io.BytesIO(content))
    _check_limits(name, listing.metadata)
    fields = list(listing.schema_arrow)
    for field in fields:
        if getattr(field.type, "storage_type", field.type).num_fields:
            message = f"Its column {field.name[:100]!r} holds lists or records. Export it flat, or without that column."
            raise Refusal("unreadable_file", name, message)
    # As dictionaries, a text that repeats is unpacked once.
    texts = [i for i in range(len(fields)) if listing.schema.column(i).physical_type == "BYTE_ARRAY"]
    file = pq.ParquetFile(io.BytesIO(content), read_dictionary=texts, pre_buffer=False, page_checksum_verification=True)
    columns = []
    for i, field in enumerate(fields):
        if field.name == _ROW_NUMBERS and pa.types.is_integer(field.type):
            continue
        chunks = file.reader.read_column(i)
        chunks.validate(full=True)
        try:
            columns.append(np.concatenate([np.array([field.name], object), *map(_cells, chunks.chunks)]))
        except (OverflowError, ValueError, NotImplementedError):
            message = f"Its column {field.name[:100]!r} has a value that cannot be read. Export that column as text."
            raise Refusal("unreadable_file", name, message) from None
    if {len(cells) for cells in columns} != {listing.metadata.num_rows + 1}:
        raise ValueError("It has no columns, or they are not as long as it says.")
    return columns


def _check_limits(name: str, metadata: Any) -> None:
    """By what the file says of itself, before any cell is unpacked."""
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    check_size(max(metadata.num_rows, sum(group.num_rows for group in groups)) + 1, metadata.num_columns, name)
    size = sum(group.total_byte_size for group in groups)
    check_unpacked_size(name, size, "Leave out the columns that are not needed.")


def _cells(values: Any) -> Array:
    """Each distinct value is made once."""
    import pyarrow as pa
    import pyarrow.compute as pc

    is_uuid = getattr(values.type, "extension_name", "") == "arrow.uuid"
    values = getattr(values, "storage", values)
    if pa.types.is_null(values.type):
        return np.full(len(values), "", object)
    if pa.types.is_timestamp(values.type):  # only the day counts, in the column's own time zone
        values = pc.local_timestamp(values).cast(pa.date32())
    coded = values.dictionary_encode()
    distinct = coded.dictionary
    if pa.types.is_float32(distinct.type):  # or 0.1 would be 0.10000000149
        distinct = distinct.cast(pa.string()).cast(pa.float64())
    cells = np.array([*map(_uuid if is_uuid else _cell, distinct.to_pylist()), ""], object)
    places = coded.indices.cast(pa.int64()).fill_null(len(distinct))
    return np.asarray(cells[places.to_numpy()])


def _uuid(value: bytes) -> str:
    return str(UUID(bytes=value))


def _cell(value: object) -> object:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | Decimal):
        return float(value) if -_EXACT < value < _EXACT else str(int(value))
    if isinstance(value, bytes):  # some writers do not mark their text as text
        try:
            return value.decode()
        except UnicodeDecodeError:
            return value.hex()
    return value
