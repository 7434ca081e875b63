"""The vocabulary that every request and response shares."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from schemas.base import Result, Schema
from schemas.questions import Concern
from schemas.reading import Reading

PeriodLabel = Annotated[str, Field(max_length=32, examples=["2025-07"])]
Name = Annotated[str, Field(max_length=200)]
LONGEST_NOTE = 100_000
NoteText = Annotated[str, Field(max_length=LONGEST_NOTE)]
Count = Annotated[int, Field(ge=0, le=10**15)]
Amount = Annotated[float, Field(ge=0, le=1e18)]
Positive = Annotated[float, Field(ge=1e-18, le=1e18)]
Share = Annotated[float, Field(ge=0, le=1)]
Percent = Annotated[float, Field(ge=0, le=100)]

ROWS = Field(fail_fast=True)  # one bad column in a million rows is one error, not a million


def example(body: dict[str, Any]) -> ConfigDict:
    """The configuration of a request whose documented example runs as it stands."""
    return ConfigDict(json_schema_extra={"examples": [body]})


@dataclass(frozen=True)
class Unused:
    """Options that a request accepts, and that have no effect on its answer."""

    names: list[str]
    message: str
    """The warning where any of them is set, with `{names}` in their place."""


class Request(Schema):
    confidence: float = Field(0.9, ge=0.01, le=0.999)
    """The probability, as a share, that bounds are meant to hold. They are two-sided and equal-tailed."""

    @property
    def unused_options(self) -> list[Unused]:
        return []


class Estimate(Result):
    """A value with its bounds at `confidence`, in the unit of the field that holds it."""

    value: float
    """The central value."""
    lower: float | None
    """The lower bound; null, with a warning, where the data sets none."""
    upper: float | None
    """The upper bound; null, with a warning, where the data sets none."""


class OpenEstimate(Result):
    """An estimate that is one-sided where nothing has failed, in the unit of the field that holds it."""

    value: float | None
    """The central value; null where it is not finite."""
    lower: float | None
    """The lower bound; null where the data sets none."""
    upper: float | None
    """The upper bound; null where the data sets none."""


class Remedy(Result):
    """What puts a warning right, where its message holds true of your data."""

    label: str
    """The change in a few words, as for a button."""
    options: dict[str, Any]
    """The fields to set in the same request."""


class Notice(Result):
    """Something to know before relying on the answer."""

    code: str
    """A stable name for programs to test."""
    message: str
    """What happened and what to do about it, in plain words."""
    remedy: Remedy | None = None
    """Null where no one change of options puts it right."""
    option: str | None = None
    """For a doubt about an upload: the option that would settle it, such as `values.Status`, as in a refusal."""
    choices: list[str] = []
    """The values that this option could take. The first is what was assumed."""
    concerns: list[Concern] = []
    """The rows that ride on the answer."""


class Asked(Result):
    """What a workbook's overview shows of the request."""

    analysis: str
    """The path that gave the answer, such as `/predict-returns`."""
    options: dict[str, str]
    """Those that were given, or that the files gave, in words. A nested one has a name such as `spares.turnaround`."""
    product: str
    """The products that were chosen; empty for all."""
    files: list[str]
    """Their names; empty for JSON."""
    version: str
    """The release of fieldcast that answered."""


class Response(Result):
    warnings: list[Notice] = []
    """Empty where there is nothing to remark."""
    confidence: float = 0.9
    """The probability, as a share, that the bounds are meant to hold."""
    reading: Reading | None = None
    """How the files were read; null unless the request was an upload."""
    asked: Asked | None = None
    """What was asked; null only in an answer that was saved before there was this field."""


class Health(Result):
    status: Literal["ok"]
    """Always `ok`."""
    version: str
    """The release of fieldcast that answers."""
