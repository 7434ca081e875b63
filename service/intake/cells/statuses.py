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
    r"|storn\w+|abgelehnt|ann?ul\w+|rejetee?|refusee|rechazad[oa]|makulerad|geannuleerd|afgewezen"
    r"|canc|cancl?d|cncl?d?|cxld?|rej|rejd|rjctd?)\b"
)
# Statuses that count, though their rows may well be no claims or no sales.
DOUBTFUL = re.compile(
    r"\b(dup(e|l|licat\w+)?|draft|(not|never) (yet )?(received|returned|approved|accepted|covered|shipped|sent)"
    r"|unapproved|withdrawn|expired|deleted|abandoned|invalid|error|reversed|superseded|test|quot(e|ation))\b"
)
# Claims whose cost is not yet known.
UNSETTLED = re.compile(
    r"(?!.*\bclosed\b).*\b((re ?)?open(ed)?|pending|new|submitted|received|(a?wait|process|investigat)ing|on hold|wip"
    r"|(in|under) (progress|process|review|repair|transit|investigation|inspection)|un(settled|paid|resolved)"
    r"|not (yet )?(settled|paid)|offen|in bearbeitung|ouverte?|en (cours|attente)|abiert[oa]|pendiente)\b"
)
_APPROVED = re.compile(r"\b(approved|accepted)\b")
_UNCOVERED = re.compile(r"\b((out of|outside|not (in|under)|non) warranty|oow|not covered|chargeable|billable)\b")
_COVERED = re.compile(r"\b(warranty|garantie|wty|covered)\b")
INVOICE = re.compile(r"((sales|customer|tax|ar) )?(invoices?|inv)|rechnung|facture|factura")
ORDER = re.compile(r"((sales?|customer|purchase) )?orders?( confirmation)?|auftrag")
FULFILMENT = re.compile(r"(item )?fulfill?ment|delivery( note)?|packing (slip|list)|lieferschein")
# SAP's billing types: invoices, a credit memo, a credit for returns, an invoice's cancellation, and pro formas.
_BILLING_TYPES = {"f 1": "shipments", "f 2": "shipments", "g 2": "credits", "re": "credits", "s 1": "credits"}
_BILLING_TYPES |= {"f 5": "left_out", "f 8": "left_out"}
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


def cancelling_flags(header: str) -> set[str]:
    """The flags that take a row out, in a column such as `Cancelled` or `Approved`. `header` is its words."""
    return YES if CANCELLED.search(header) else NO if _APPROVED.search(header) else set()


def uncovered_flags(header: str) -> set[str]:
    """Likewise for `Under warranty`. Such a unit did come back, so only the user can say whether it counts."""
    return YES if _UNCOVERED.search(header) else NO if _COVERED.search(header) else set()


def kind_of(cell: Cell) -> str:
    """What a row counts, as a list of the request; `credits` or `left_out`; "" for an unknown word."""
    words = v.words_of(as_text(cell))
    if CANCELLED.search(words) or _NOT_SOLD.search(words):
        return "left_out"
    return next((name for name, pattern in _KINDS.items() if pattern.search(words)), "")


def document_kinds(cells: list[Cell]) -> list[str]:
    """Of a column's distinct cells. One sale has an order, a fulfilment and an invoice: only the last counts."""
    keys = [v.words_of(as_text(cell)) for cell in cells]
    kinds = [kind_of(cell) or _BILLING_TYPES.get(key, "") for cell, key in zip(cells, keys, strict=True)]
    has_invoices = any(map(INVOICE.fullmatch, keys))
    has_deliveries = has_invoices or any(map(FULFILMENT.fullmatch, keys))
    for i, key in enumerate(keys):
        if FULFILMENT.fullmatch(key):
            kinds[i] = "left_out" if has_invoices else "shipments"
        elif ORDER.fullmatch(key) and has_deliveries:
            kinds[i] = "left_out"
    return kinds
