"""CSV and its kin, once it is UTF-8."""

import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.intake.files.grid import Grid, check_size
from service.intake.files.quotes import mend_quotes, without_backslashes, without_quoted_cells
from service.intake.files.separators import find_separator, first_lines, split, without_ruler

NO_TABLE = "It is not a table that can be read. Save it as CSV, xlsx, xls or ods."
_CHUNK = 2**16  # rows; parsing a large file in one piece takes half as long again


def read_text(name: str, content: bytes, encoding: str) -> Grid:
    if b"\0" in content or re.match(rb"\s*(%PDF|\{\s*\"|\[\s*\{)", content):
        raise Refusal("unreadable_file", name, NO_TABLE)
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content, separator = find_separator(without_ruler(name, content))
    content = without_backslashes(content, separator)
    grid = None
    with suppress(pd.errors.ParserError):
        grid = _grid(name, content, encoding, separator)
        if b'"' not in content or grid.height == _count_lines(content):  # no quote runs over a line's end
            return grid
    mended = mend_quotes(name, content, separator)
    try:
        return grid if grid and mended == content else _grid(name, mended, encoding, separator)
    except pd.errors.ParserError:
        raise Refusal("unreadable_file", name, "Its rows cannot be told apart. Export it again.") from None


def _grid(name: str, content: bytes, encoding: str, separator: str) -> Grid:
    widths = [len(row) for row in split(first_lines(content), separator)]
    width, columns = max([1, *widths]), None
    with suppress(pd.errors.ParserError):
        columns = _parse(name, content, separator, width)
    if columns is None or (_may_be_cut(content, separator, columns) and _most_cells(content, separator) > width):
        columns = _parse(name, content, separator, max(width, _most_cells(content, separator)))
    return Grid(name, None, columns, encoding, separator, widths)


def _parse(name: str, content: bytes, separator: str, width: int) -> list[Array]:
    check_size(_count_lines(content), width, name)
    ruler = separator.join(map(str, range(width))).encode() + b"\n"  # a longer first row would become an index
    with pd.read_csv(
        io.BytesIO(ruler + content),
        sep=separator,
        names=range(width),
        chunksize=_CHUNK,
        low_memory=False,  # so that it makes no chunks of its own
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=separator != " ",
        engine="c",
    ) as reader:
        chunks = list(reader)
    return [np.concatenate([chunk[column].to_numpy() for chunk in chunks])[1:] for column in range(width)]


def _may_be_cut(content: bytes, separator: str, columns: list[Array]) -> bool:
    """pandas objects to a row with too many cells, unless the row opens a chunk: then it drops them."""
    if (height := len(columns[0])) < _CHUNK:
        return False
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == 10)
    if len(ends) + (not content.endswith(b"\n")) != height:
        return True
    return any(
        content.count(separator.encode(), ends[row - 1], ends[row] if row < len(ends) else None) >= len(columns)
        for row in range(_CHUNK - 1, height, _CHUNK)
    )


def _count_lines(content: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == 10)) + (not content.endswith(b"\n"))


def _most_cells(content: bytes, separator: str) -> int:
    data = np.frombuffer(without_quoted_cells(content, separator), np.uint8)
    before = np.searchsorted(np.flatnonzero(data == ord(separator)), np.append(np.flatnonzero(data == 10), len(data)))
    return int(np.diff(before, prepend=0).max()) + 1
