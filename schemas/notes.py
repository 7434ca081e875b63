"""/analyse-notes, and what the month-end takes from it."""

from typing import Annotated, NotRequired

from pydantic import Field, with_config
from typing_extensions import TypedDict

from schemas.base import WIRE, Result
from schemas.common import ROWS, Amount, Estimate, Name, NoteText, PeriodLabel, Request, Response, example

SURE = 0.7  # the least probability at which a guessed code is called sure

_SYNTHETIC_NOTES = {
    "Fan": ["fan noisy", "fan rattles, bearing worn", "overheats, fan seized", "noisy bearing in the fan"],
    "Power": ["no power, fuse blown", "dead, no power light", "fuse blown again", "power supply dead"],
    "Screen": ["screen cracked", "cracked screen after a drop", "lines across the screen", "screen flickers"],
}


@with_config(WIRE)
class Note(TypedDict):
    """What was written of one repair."""

    text: NoteText
    """In any language; it may be empty."""
    period: NotRequired[PeriodLabel | None]
    """Its day or month, from which emerging phrases are found."""
    product: NotRequired[Name | None]
    """The product."""
    code: NotRequired[Name | None]
    """The code that a person gave it. A blank, `Other` or `Unknown` is no code."""
    cost: NotRequired[Amount | None]
    """What the repair cost."""


class NotesRequest(Request):
    """Technicians' notes, with or without codes."""

    model_config = example(
        {
            "notes": [
                {"text": text} | ({"code": code} if copy < 2 else {})
                for code, texts in _SYNTHETIC_NOTES.items()
                for text in texts
                for copy in range(3)
            ]
        }
    )

    notes: Annotated[list[Note], ROWS]
    """One for each repair."""
    most_symptoms: int = Field(20, ge=1, le=100)
    """The most groups to sort them into."""


class Symptom(Result):
    """Notes that say much the same."""

    name: str
    """The phrases that best mark them."""
    notes: int
    """How many there are."""
    share: float
    """Their share of all the notes."""
    cost: float | None
    """Their costs' sum; null where no note has one."""
    examples: list[str]
    """The most typical of them, cut short where they are long."""
    products: list[str]
    """The products that have most of them, up to three."""


class ReadNote(Result):
    """One note of the request."""

    symptom: str | None
    """The name of its group; null where it is near none."""
    code: str | None
    """The one given, or else the likeliest; null where too few notes have one."""
    probability: float | None
    """That this code is right: 1 where it was given. Under 0.7, a guess is unsure."""
    is_guessed: bool
    """True where no person gave the code."""
    text: str
    """The note, cut short where it is long."""


class ParetoBar(Result):
    """One bar of the Pareto."""

    code: str
    """The code."""
    coded: float
    """The notes to which a person gave it."""
    share: float
    """Its share of all the notes. Each uncoded one is shared out by its probabilities."""
    guessed: float
    """What the uncoded ones add to `coded`."""
    cost: float | None
    """The cost of its share of the notes; null where no note has one."""
    cost_share: float | None
    """That cost's share of the whole."""


class EmergingPhrase(Result):
    """Words, or a symptom, that have become far more common in the last two months."""

    phrase: str
    """The words, or the symptom's name."""
    start: str
    """The first of those months in which it was raised."""
    ratio: Estimate
    """Its share of those months' notes ÷ that in the twelve before, where none counts as half a note."""
    notes: float
    """The notes of those months that have it."""
    earlier_notes: float
    """Those of the twelve before."""
    examples: list[str]
    """Some of the recent ones, cut short where they are long."""
    products: list[str]
    """The products that have most of them, up to three."""


class NotesResponse(Response):
    """What the notes say."""

    symptoms: list[Symptom]
    """Found with no codes; the commonest first."""
    notes: list[ReadNote]
    """In the request's order."""
    codes: list[ParetoBar]
    """The commonest first; empty where no note has a code."""
    emerging: list[EmergingPhrase]
    """The surest first."""
    accuracy: float | None
    """The share of coded notes whose code was guessed right while it was hidden; null where none is guessed."""
