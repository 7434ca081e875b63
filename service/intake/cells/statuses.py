"""The words with which a cell says what became of a unit, a claim or a line."""

import re
from collections.abc import Mapping

from schemas.mapping import Meaning
from service.intake.cells.cell import Cell, as_text, is_blank
from service.intake.cells.dates import is_no_date
from service.intake.cells.vocabulary import has, has_only, is_all, words_of

ANY, BELOW_ZERO, ABOVE_ZERO = "*", "-*", "+*"
_NEGATIVE = re.compile(r"\D{0,4}[-−(].*[1-9].*|.*[1-9].*-")
_KINDS = {
    "credits": "<credit>",
    "removals": "<removing>",
    "returns": "<returning>",
    "planned_shipments": "<planning>",
    "shipments": "<shipping>",
}


def status_key(cell: Cell) -> str:
    """Spellings of one status have one key: `1.00` and 1, or `Void` and `VOID`."""
    text = "" if is_blank(cell) else as_text(cell)
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0+)?", text):
        return number[1]
    return words_of(text) or text[:200]


def life_meaning(key: str) -> str | None:
    """A field of `Statuses`; None for a flag, which needs its header, and for an unknown word."""
    return next((each for each in ("left_censored", "failed", "running") if is_all(f"<{each}>", key)), None)


def is_yes(key: str) -> bool:
    return is_all("<yes>", key)


def is_flag(key: str) -> bool:
    return is_all("<yes>|<no>", key)


def is_negative(cell: Cell) -> bool:
    return cell < 0 if isinstance(cell, float) else bool(_NEGATIVE.fullmatch(as_text(cell)[:60]))


def kind_of(cell: Cell) -> str:
    """What a row counts, as a list of the request; `credits` or `left_out`; "" for an unknown word."""
    words = words_of(as_text(cell))
    if has("<reversal>", words):
        return "credits"
    if has("<cancelled>|<unsold>", words):
        return "left_out"
    if is_all("<invoice>|<fulfilment>", words):
        return "shipments"
    return next((name for name, pattern in _KINDS.items() if has(pattern, words)), "")


def meaning_for_sale(key: str, is_type: bool) -> Meaning | None:
    """None where it is not understood. As a status, `Cancellation` is the end of its own row, and no credit."""
    if is_type and has("<credit>", key):
        return "credit"
    if has("<cancelled>|<unsold>", key) or (is_type and is_all("<no_sale>", key) and not is_all("<fulfilment>", key)):
        return "left_out"
    if is_type and has("<returning>", key) and not is_all("<invoice>", key) and key != "receipt":
        return "credit"
    if not key or is_all("<fulfilment>|<order>", key) or (has_only("<of_a_sale>", key) and key != "receipt"):
        return "counts"
    return "credit" if is_all("credit (note|memo)|return", key) else None


def meaning_for_claim(key: str, is_type: bool = False) -> Meaning | None:
    if has("<cancelled>", key):
        return "left_out"
    if has("<not_warranty>", key) or (is_type and key in ("billed", "paid")):
        return "not_warranty"
    if key and not has_only("<of_a_claim>", key):
        return None
    return "open" if has("<unsettled>", key) and not has("closed", key) else "counts"


class ValueTable:
    """A column's values and their meanings, as the option `values` has them."""

    def __init__(self, values: Mapping[str, Meaning]) -> None:
        self.values = values
        self.exact = {status_key(text): meaning for text, meaning in values.items() if not text.endswith(ANY)}
        patterns = [text for text in values if text.endswith(ANY) and text not in (ANY, BELOW_ZERO, ABOVE_ZERO)]
        self.prefixes = {text[:-1].casefold(): values[text] for text in sorted(patterns, key=len, reverse=True)}

    def get(self, cell: Cell) -> Meaning | None:
        if self.exact and (key := status_key(cell)) in self.exact:
            return self.exact[key]
        for prefix, meaning in self.prefixes.items():
            if as_text(cell).casefold().startswith(prefix):
                return meaning
        if BELOW_ZERO in self.values and is_negative(cell):
            return self.values[BELOW_ZERO]
        if ABOVE_ZERO in self.values and not is_negative(cell) and re.search("[1-9]", as_text(cell)):
            return self.values[ABOVE_ZERO]
        return self.values[ANY] if ANY in self.values and not is_no_date(cell) else None
