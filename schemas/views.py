"""An answer as a person is shown it. The terminal, the workbook, the pictures and the page all draw this."""

from typing import Literal

from schemas.base import Result
from schemas.common import OpenEstimate

Format = Literal["text", "number", "money", "share", "flag"]
Cell = OpenEstimate | bool | float | str | None
SeriesRole = Literal["actual", "points", "estimate", "bound", "other", "peer"]


class Fact(Result):
    label: str
    """What it is."""
    text: str
    """In words."""


class Figure(OpenEstimate):
    """A number of the answer as a whole, with its bounds where it has any."""

    label: str
    """What it is, with its unit."""
    format: Format = "number"
    """How to write it. A `share` is from 0 to 1, and is shown as a percentage."""


class ViewColumn(Result):
    label: str
    """Its header."""
    format: Format = "number"
    """How to write its cells."""


class ViewTable(Result):
    name: str
    """A stable name; that of the workbook's sheet which has these rows in full, where there is one."""
    title: str
    """What it shows."""
    columns: list[ViewColumn]
    """The most important first. The first names each row."""
    rows: list[list[Cell]]
    """All of them, the most important first. A cell is a text, a number, a flag, an estimate or null."""
    note: str = ""
    """What a reader needs to know of it."""
    ends_in_total: bool = False
    """Whether its last row sums up the others."""
    findings: list[int] = []
    """For each row, the place in the view's `findings` of what it opens, from 0; empty where the rows open nothing."""


class Series(Result):
    label: str
    """Its name in the legend."""
    role: SeriesRole
    """How it is drawn: as what happened, as bare points, as the estimate or its bound, or as one of several lines."""
    values: list[float | None]
    """One for each of the chart's `places`."""


class ViewChart(Result):
    title: str
    """What it shows, with its unit."""
    kind: Literal["line", "scatter", "bar"] = "line"
    """Lines by category, lines by number, or bars."""
    across: str = ""
    """What the places are, where that is not plain."""
    format: Format = "number"
    """How to write its values."""
    places: list[float | str]
    """The periods, ages or names along its axis."""
    series: list[Series]
    """What is drawn at them."""


class Finding(Result):
    """A driver or an alert, with its own evidence."""

    title: str
    """What it concerns."""
    sentence: str
    """What was found."""
    figures: list[Figure]
    """Its main numbers."""
    chart: ViewChart | None
    """Its returns so far against the usual; null where the answer has no evidence."""
    note: str = ""
    """What a reader needs to know of the chart."""
    tables: list[ViewTable] = []
    """What stands under it, such as the alerts that a driver explains."""
    alert: int | None = None
    """Its place in the answer's `alerts`, from 0; null for a driver."""


class View(Result):
    """What to show of an answer. Its wording may change from one release to the next; its fields do not."""

    title: str
    """The analysis, in words."""
    sentence: str
    """The answer, in a sentence or a few."""
    facts: list[Fact] = []
    """What it is about, such as the product and the date."""
    figures: list[Figure] = []
    """Its main numbers."""
    note: str = ""
    """What a reader needs to know of the figures."""
    tables: list[ViewTable] = []
    """In the order to read them."""
    charts: list[ViewChart] = []
    """Their numbers. `format=svg` draws them, with more detail for most analyses."""
    main_table: str = "summary"
    """The table that `format=csv` gives by default."""
    warnings: list[Fact] = []
    """One for each of the answer's, in its order: its title, and its message in plain words."""
    options: list[Fact] = []
    """Those that were given. Any other had its default."""
    confidence: float = 0.9
    """The probability, as a share, that the bounds are meant to hold."""
    findings: list[Finding] = []
    """What the rows of the month-end's drivers and alerts open."""
