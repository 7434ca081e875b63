"""The words with which a cell says what became of a unit, a claim or a line."""

import re

from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text, is_blank

YES = {"1", "true", "yes", "y", "t", "x", "ja", "wahr", "oui", "si", "vrai"}
NO = {"0", "false", "no", "n", "nein", "falsch", "non", "faux"}
INTERVAL = re.compile(r"interval( censored)?")
_LIFE = {
    "left_censored": re.compile(r"left( censored)?"),
    "failed": re.compile(
        rf"f|fail(ed|ure)?|dead|died|death|broken|defective|returned|event|exact|ausfall|ausgefallen|{INTERVAL.pattern}"
        "|uncensored|not censored"
    ),
    "running": re.compile(
        r"s|c|susp\w*|(right )?cens(or(ed)?)?|right|(still )?(running|working|operating|alive)|surviv\w+|ok|active"
        r"|in (service|use)|pass(ed)?|(not |un)(failed|returned)|no (failure|event)|run ?out"
    ),
}
CANCELLED = re.compile(
    r"(?<!not )(?<!partly )(?<!partially )\b(cancel(l?ed|lation|ad[oa])?|void(ed)?|denied|reject(ed)?|declined|refused?"
    r"|storn\w+|abgelehnt|ann?ul\w+|rejetee?|refusee|rechazad[oa]|makulerad|geannuleerd|afgewezen)\b"
)
_CREDIT = re.compile(r"\b(credit\w*|cn|cm|crn|gutschrift|avoir|abono|kredit\w*|reversal)\b")
_NOT_SOLD = re.compile(r"\b(quot(e|ation)|pro ?forma|draft|estimate)\b")
_KINDS = {
    "credits": _CREDIT,
    "removals": v.REMOVING,
    "returns": v.RETURNING,
    "planned_shipments": v.PLANNING,
    "shipments": v.SHIPPING,
}


def status_key(cell: Cell) -> str:
    """Spellings of one status have one key: `1.00` and 1, or `Void` and `VOID`."""
    text = "" if is_blank(cell) else as_text(cell)
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0+)?", text):
        return number[1]
    return v.words_of(text) or text[:200]


def life_meaning(key: str) -> str | None:
    """A field of `Statuses`; None for a flag, which needs its header, and for an unknown word."""
    return next((meaning for meaning, pattern in _LIFE.items() if pattern.fullmatch(key)), None)


def is_flag(key: str) -> bool:
    return key in YES or key in NO


def kind_of(cell: Cell) -> str:
    """What a row counts, as a list of the request; `credits` or `left_out`; "" for an unknown word."""
    words = v.words_of(as_text(cell))
    if CANCELLED.search(words) or _NOT_SOLD.search(words):
        return "left_out"
    return next((name for name, pattern in _KINDS.items() if pattern.search(words)), "")
