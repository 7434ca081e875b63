"""All that was decided about an upload's files. Users keep it, so it is stored data."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from schemas.base import ABSENT_IF_EMPTY, ABSENT_IF_NULL, Schema

LEFT_OUT = "It was left out."  # the reason of a column that the user does not want used
EMPTY = "It is empty."

Text = Annotated[str, Field(max_length=200)]
Letter = Annotated[str, Field(pattern="^[A-Z]{1,4}$")]
Resolution = Literal["day", "week", "month", "quarter", "year"]
DecimalMark = Literal[".", ",", "point", "comma"]
Subject = Literal["field", "life", "qmp", "production", "parts", "matrix", "repairs", "notes"]
Meaning = Literal["counts", "credit", "left_out", "open", "not_warranty"]
Values = Annotated[dict[Text, Meaning], Field(max_length=2000)]
ShapeStep = Literal["group_headings", "continued_lines", "labels_once", "page_headers", "totals", "footers"]
DateOrder = Literal["day_first", "month_first", "year_first"]
Layout = Literal[
    "nevada_by_calendar",
    "nevada_by_age",
    "totals",
    "counts",
    "units",
    "shipments",
    "returns",
    "removals",
    "plan",
    "life",
    "qmp",
    "parts",
    "matrix",
    "items",
    "repairs",
    "terms",
    "builds",
    "adjustments",
    "notes",
]


class _Frozen(Schema):
    model_config = ConfigDict(frozen=True)


class Statuses(_Frozen):
    """What a status column's own words or codes mean. Letter case does not matter."""

    left_out: list[Text] = Field([], max_length=2000)
    """Rows that do not count, such as cancelled claims."""
    failed: list[Text] = Field([], max_length=2000)
    """Failures, and claims that count."""
    running: list[Text] = Field([], max_length=2000)
    """Units that had not failed."""
    left_censored: list[Text] = Field([], max_length=2000)
    """Units that were found failed, at some age before that on their row."""


class ColumnMapping(_Frozen):
    header: Text
    """Its header, by which it is found again; empty where it has none."""
    letter: Letter
    """Where it stood."""
    role: Text | None = None
    """What it holds; null where it is not used."""
    reason: Text | None = None
    """Why it has no role."""
    year_letter: Letter | None = None
    """For months, quarters or weeks with no year: the column that has it."""
    unit: Resolution | None = None
    """What its numbers count: the 7 in a date such as 2025-07, or a warranty."""
    stands_for: Resolution | None = None
    """The period that each of its dates stands for, as a quarter's first day may."""
    no_date: list[Text] = Field([], max_length=20)
    """Dates that it has in place of a blank."""
    factor: Text | None = None
    """The name in `relations` of the factor that it holds, with or without a role."""
    relation: Literal["arrhenius", "power", "linear", "category"] | None = None
    """That factor's relation. The cells of a `category` are text, and any others are numbers."""
    values: Annotated[Values, ABSENT_IF_EMPTY] = {}
    """What each of its values makes of its row, as in the option `values`. One that is still in doubt is not here."""


class TableMapping(_Frozen):
    file: Text
    """The name that its file had. It only tells apart tables with the same headers."""
    sheet: Text | None = None
    """Its sheet; null for a text file."""
    layout: Layout
    """What kind of table it is."""
    turned: bool = False
    """Whether its rows and columns have changed places."""
    header_row: int = Field(ge=0)
    """The last row before its data, counted from 1. The header is found again wherever it is."""
    header_rows: int = Field(1, ge=0, le=2)
    """The lines that its header takes."""
    columns: list[ColumnMapping] = Field(max_length=20_000)
    """Every column but a Nevada table's periods or ages."""
    date_order: DateOrder | None = None
    """Null where no date needed one."""
    decimal: DecimalMark | None = None
    """Null where no number needed one."""
    cumulative: bool | None = None
    """Whether its returns are running totals; null where nobody said."""
    encoding: Text | None = None
    """The code page, where it was given."""
    statuses: Statuses = Statuses()
    """The meaning of each status that it had."""
    meaning: Annotated[Meaning | None, ABSENT_IF_NULL] = None
    """What all its rows are, as in a file of credit notes."""
    shape: Annotated[list[ShapeStep], ABSENT_IF_EMPTY] = []
    """The steps that made a table of a report. Next month's files get whichever they need."""


class UploadMapping(_Frozen):
    """Keep it, and send it as `mapping` with next month's files."""

    version: Literal[1] = 1
    """The format's version."""
    subject: Subject
    """What the tables are about."""
    tables: list[TableMapping] = Field(min_length=1, max_length=1000)
    """Each file or sheet that is read."""
    unused_sheets: list[Text] = Field([], max_length=20_000)
    """The names of the sheets that are not."""
