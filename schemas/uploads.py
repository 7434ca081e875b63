"""Uploads: how to read users' files, and how they were read."""

from typing import Any

from pydantic import Field

from schemas.base import Schema
from schemas.common import Name, Response
from schemas.mapping import DateOrder, DecimalMark, Layout, Statuses, UploadMapping, Values


class ReadOptions(Schema):
    """Each is needed only where a file reads two ways; the refusal then names it."""

    product: list[Name] = []
    """The product to take from a file that has several. More than one are pooled, except in a catalogue, where a
    product line may be named too."""
    sheet: list[Name] = []
    """The sheets to read; by default all that are recognised."""
    layout: list[Layout] = []
    """The layout of every table, or of each in turn; by default it is recognised."""
    columns: dict[Name, Name | None] = Field({}, max_length=100)
    """A role's header or column letter, such as `{"shipped": "Build date"}`; null to leave a role out.
    Or a header's role, or null for a column that is not used. `rmas.csv!Date` is a header in one file or sheet."""
    date_order: DateOrder | None = None
    """How to read dates such as 01/02/2025."""
    decimal: DecimalMark | None = None
    """The decimal mark, for numbers such as 1.200."""
    cumulative: bool | None = None
    """Whether the returns of a Nevada table, or by period, are running totals."""
    encoding: Name | None = None
    """The code page of a text file, such as `cp1251`; by default it is recognised."""
    statuses: Statuses | None = None
    """What a file's own status words or codes mean, such as `{"left_out": ["V"]}`."""
    values: dict[Name, Values] = Field({}, max_length=100)
    """What each value of a column makes of its row, such as `{"Trans Type": {"ZA": "counts", "ZB": "credit"}}`. The
    meanings are `counts`, `credit`, `left_out`, `open` and `not_warranty`. `CN*` is any value that starts so, `-*` any
    number below 0 and `+*` any above. A file's or a sheet's name, with the value `*`, stands for all its rows."""
    mapping: UploadMapping | None = None
    """The `reading.mapping` of an earlier answer. The files are read the same way, or refused with what changed."""


class ImportResponse(Response):
    """The JSON request that the files amount to."""

    request: dict[str, Any]
    """Add any options, and post it to an analysis."""
