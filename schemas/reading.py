"""How an upload was read."""

from typing import Literal

from schemas.base import Result
from schemas.mapping import DateOrder, Layout, UploadMapping


class SkippedRows(Result):
    reason: Literal[
        "title",
        "empty",
        "total",
        "note",
        "header",
        "other_product",
        "bad_cell",
        "left_out",
        "nothing_to_credit",
        "repeated",
        "reversed",
        "heading",
        "same_claim",
        "not_warranty",
        "not_goods",
    ]
    """Why they are not used."""
    count: int
    """How many rows."""
    rows: list[int]
    """The first 20, numbered as a spreadsheet shows them."""


class NotWarranty(Result):
    column: str
    """The header of the column that says so."""
    value: str
    """What it says, such as `Recall`."""
    count: float
    """The units on those claims."""
    cost: float | None
    """What they cost, as the file has it; null where no cost is read."""


class PreviewColumn(Result):
    letter: str
    """Where it stands."""
    header: str
    """Empty where it has none."""
    role: str | None
    """What it holds; null where it has no role."""
    cells: list[str]
    """Its cells in the first five rows that are used, each cut to 60 characters."""


class TableReading(Result):
    file: str
    """The file's name."""
    sheet: str | None
    """The sheet; null for a text file."""
    layout: Layout
    """What kind of table it is."""
    header_row: int
    """The header's last row, counted from 1; with no header, the rows above the data."""
    columns: dict[str, str]
    """The header of each role."""
    unused_columns: list[str]
    """The headers of the rest."""
    rows: int
    """The rows of data used."""
    skipped: list[SkippedRows]
    """Every other row."""
    encoding: str | None
    """Of a text file."""
    separator: str | None
    """Of a text file."""
    date_order: DateOrder | None
    """Null where no date needed one."""
    decimal: str | None
    """The decimal mark; null where no number needed one."""
    header_rows: int
    """The lines that the header takes. With `rows` and `skipped`, they add up to the table's lines."""
    preview: list[PreviewColumn]
    """The first 40 columns, and any later one that has a role of its own. Only JSON has it."""
    not_warranty: list[NotWarranty] = []
    """The claims that are no warranty claims, by value. They enter no fit and no reserve."""


class Reading(Result):
    """What the files were taken to mean. Check the totals against your own."""

    layout: str
    """The tables' layouts, joined by `+`."""
    rows: int
    """The rows of data used."""
    units: float | None
    """Units shipped, planned, observed or in service; null where the layout has none."""
    returns: float | None
    """Returns or failures, in units; null where the layout has none."""
    tables: list[TableReading]
    """Each file or sheet that was used."""
    unused_sheets: list[str]
    """The sheets that were not."""
    mapping: UploadMapping
    """All that was decided. Sent as `mapping` with next month's files, it reads them the same way."""
