"""The roles that a column could play. Its header suggests them, and its cells must bear them out."""

import re

from schemas.mapping import Statuses
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.statuses import CANCELLED, FULFILMENT, INVOICE, is_flag, kind_of, life_meaning, status_key
from service.intake.detect.profile import Profile
from service.intake.source import is_part_of_year

Suggestions = dict[str, float]  # each role's strength; tenths rank the spellings of one role

TOLD = 20.0
NAMED = 6.0
PROVED = 3.0  # by the cells, under any header
HINTED = 2.5  # by words such as `new` and `old`
POSSIBLE = 0.0  # the cells plainly fit, and the header is unknown
LAST_RESORT = -1.0  # only for a role that the layout cannot do without

_AGES = ("time", "after", "start", "upper", "entry", "age", "failure_times", "suspension_times")
_MEASURES = (*_AGES, "predicted", "failure_rate_fit", "at_risk", "suspensions", "cost", "cost_per_return", "warranty")
_ANY_MEASURE = (
    "time",
    "after",
    "entry",
    "predicted",
    "failure_rate_fit",
    "warranty",
    "cost_per_return",
    *v.SHARE_ROLES,
)
_SIDES = [(v.REMOVING, "removed", "removals"), (v.RETURNING, "returned", "returns"), (v.SHIPPING, "shipped", "units")]
_FILLING = {"of", "in", "state", "total", "items", "per", "board", "unit", "net"}


def suggest(column: Profile, statuses: Statuses) -> Suggestions:
    named = v.named_role(re.sub(r"(?i)^sum of ", "", column.title))
    if _holds_dates(column, named):
        found = _date_roles(column)
    else:
        by_header = _named_roles(column, *named) if named else {}
        found = _word_roles(column, statuses, by_header or _count_roles(column))
    if column.words.replace(" ", "_") in found:
        found[column.words.replace(" ", "_")] += 0.2
    return found


def best_role(suggestions: Suggestions) -> str | None:
    """None where neither the header nor the cells settle on one."""
    return max(
        (role for role in suggestions if suggestions[role] > POSSIBLE), key=suggestions.__getitem__, default=None
    )


def _is_counted(words: str) -> bool:
    return bool(v.QUANTITY.search(words) or v.PLURAL.search(words))


def _has_date_word(words: str) -> bool:
    return bool(v.DATE.search(words)) and not re.search(
        r"\b(per|a|by|each|to|this) (month|week|year|period|date)", words
    )


def _holds_dates(column: Profile, named: tuple[str, int] | None) -> bool:
    words = column.words
    if named and named[0] not in (*_AGES, "failed", "status", "part"):
        return False
    if column.has_plain_dates:
        return True
    if not _has_date_word(words) or (_is_counted(words) and column.numbers >= 0.5 and column.dates < 1):
        return False
    # Dates that cannot be read are the column's fault, to be named. Bare numbers and flags are something else.
    is_garbled = column.share(is_part_of_year, column.date_cells) < 0.5 and not (column.is_flags and column.date_cells)
    return (
        column.dates >= 0.5
        or (is_garbled and not named and not _is_counted(words) and column.numbers < 0.5)
        or (bool(column.cells) and not column.date_cells and "date" in words and not column.is_flags)
    )


def _date_roles(column: Profile) -> Suggestions:
    words = column.words
    sides = [role for pattern, role, _ in _SIDES if pattern.search(words)]
    if v.OTHER_DATE.search(words):
        return dict.fromkeys(sides, LAST_RESORT)
    if v.CLOSING.search(words) and "shipped" not in sides and not v.OPENING.search(words):
        return {"returned": LAST_RESORT}
    if sides:  # such as `Replacement shipped`, which is less plainly either
        return {role: NAMED - 0.4 * (len(sides) > 1) - 0.05 * i for i, role in enumerate(sides)}
    if v.OPENING.search(words):
        return {"returned": NAMED - 0.2}
    if v.ORDERING.search(words):
        return {"shipped": LAST_RESORT}
    qualifiers = v.DATE.sub("", v.PLANNING.sub("", words))
    if words and not v.PLAIN_DATE.sub("", qualifiers).strip():
        is_coarse = bool(re.search("year|quarter", words)) and column.years is None
        return {"period": NAMED - 0.1 * bool(qualifiers.strip()) - 0.2 * is_coarse}
    if not column.date_cells or column.dates < 0.5:
        return {}
    found = dict.fromkeys(["period", "shipped", "returned"], POSSIBLE)
    return found | {"removed": POSSIBLE if column.dated_share < 0.9 else LAST_RESORT}


def _named_roles(column: Profile, role: str, rank: int) -> Suggestions:
    strength, is_numeric = NAMED - 0.1 * rank, column.numbers >= 0.5 or not column.cells
    if role in _MEASURES and (not is_numeric or (role == "warranty" and column.is_flags and column.keys != {"1"})):
        return {}
    if role in ("failed", "censored") and is_numeric and column.cells and not column.is_flags:
        if v.RETURNING.search(column.words):
            return {"returns": strength}
        if role == "censored" and column.share(lambda cell: status_key(cell) in ("-1", "0", "1", "2", "3")) < 1:
            return {"suspensions": strength}
    if role == "failed" and is_numeric and v.RETURNING.search(column.words):
        return {role: strength, "returns": 2.0}  # 0 and 1 may be counts
    if role == "cost_per_return" and not rank and " per " not in column.words:
        return {role: strength, "cost": strength - 0.15}
    return {} if role == "kind" else {role: strength}


def _count_roles(column: Profile) -> Suggestions:
    words = column.words
    if words in ("no", "nr"):  # the rows' numbers, or, from Business Central, the items' codes
        return {"id": NAMED, "product": LAST_RESORT}
    is_tally = bool(v.QUANTITY.search(re.sub(r" (no|n|num|number)$", "", words)))
    if v.IDENTIFIER.fullmatch(words) and not is_tally and not (column.is_flags and v.RETURNING.search(words)):
        return {"id": NAMED} | ({"returns": LAST_RESORT} if words in ("rma", "claim") and column.wholes > 0.9 else {})
    if words in ("number", "num") and column.is_identifier:
        return {"id": NAMED}
    if v.AMOUNT.fullmatch(words) and column.wholes == 1 and column.share(_is_small_count) >= 0.5:
        return {"count": POSSIBLE}
    if v.MONEY_OR_RATE.search(words) or "%" in column.title:
        return {}
    if words == "weight":
        return {"weight": NAMED - 0.3} if column.wholes > 0.9 else {}
    if column.cells and column.numbers < 0.5 and not (_is_counted(words) and len(column.keys) > 2):
        return {} if v.OTHER.search(words) else _unnamed_roles(column)
    rest = [word for word in words.split() if not v.QUANTITY.fullmatch(word) and word not in _FILLING]
    is_other = bool(v.OTHER.search(" ".join(rest) if is_tally else words)) or (
        _has_date_word(words) and not _is_counted(words)
    )
    strength = NAMED - 0.4 * bool(v.CUMULATIVE.search(words))
    for pattern, date_role, role in () if is_other else _SIDES:
        if pattern.search(words):
            may_be_dates = not _is_counted(words) and (
                column.dates >= 0.9 or not (column.date_cells or column.is_flags)
            )
            is_serial = column.share(lambda cell: len(as_text(cell)) > 4, column.date_cells) > 0.9
            is_empty = not column.cells and role != "units"
            return {role: strength} | ({date_role: NAMED - 1 + (is_serial or is_empty)} if may_be_dates else {})
    if is_other:
        return {}
    if v.PLANNING.search(words):
        return {"units": strength - 0.4}
    if words == "units" or (words.startswith("units") and v.scale_of(column.title) > 1):
        return {"units": strength - 0.1, "count": strength - 0.1}
    if v.IN_SERVICE.search(words):
        return {"units": strength - 0.1}
    if is_tally and (not rest or v.scale_of(column.title) > 1):
        return {"count": strength}
    return ({"tally": strength - 0.3} if is_tally and column.wholes > 0.9 else {}) | _unnamed_roles(column)


def _is_small_count(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[1-4]?\d", as_text(cell)))


def _unnamed_roles(column: Profile) -> Suggestions:
    if column.numbers < 0.8:
        return {"part": LAST_RESORT} if len(column.keys) > 0.6 * len(column.cells) else {}
    strength = LAST_RESORT if column.is_identifier or column.is_flags else POSSIBLE
    found = dict.fromkeys(_ANY_MEASURE, strength)
    if column.wholes >= 0.8:
        found |= (
            dict.fromkeys(["count", "units", "age"], strength)
            | {"removals": LAST_RESORT}
            | {"returns": max(strength, -column.is_identifier)}
        )
    if column.dates >= 0.9 and column.share(lambda cell: len(as_text(cell)) > 4, column.date_cells) > 0.9:
        found |= dict.fromkeys(["period", "shipped", "returned"], POSSIBLE)
    elif column.dates >= 0.9:
        found |= dict.fromkeys(["period", "shipped"], LAST_RESORT)
    return found


def _word_roles(column: Profile, statuses: Statuses, found: Suggestions) -> Suggestions:
    """What a column's own words prove, whatever else its header suggests."""
    named, words = best_role(found), column.words
    if named not in (None, "failed", "censored", "status", "document", "code", "process") or len(column.keys) > 60:
        return found
    told = set(map(status_key, [*statuses.failed, *statuses.running, *statuses.left_censored]))
    left_out, is_flags = set(map(status_key, statuses.left_out)), column.is_flags
    lives = column.share(lambda cell: (key := status_key(cell)) in told or is_flag(key) or life_meaning(key))
    meanings = {life_meaning(key) for key in column.keys}
    is_cancelled = any(CANCELLED.search(key) or key in left_out for key in column.keys)
    if not is_flags and (kinds := _kind_roles(column)):
        return kinds
    if named == "status":
        is_life = lives >= 0.7 or not column.cells
        return {"status": found["status"] + 0.4 * is_cancelled, "failed": NAMED - 0.1 if is_life else POSSIBLE}
    if named in ("failed", "censored"):
        return found
    if is_flags:
        if CANCELLED.search(words) or words.removeprefix("is ") in ("approved", "accepted"):
            return {"status": NAMED + 0.3 * bool(CANCELLED.search(words) and column.cancelled_rows().any())}
        if v.RETURNING.fullmatch(words.removeprefix("is ").removesuffix(" flag")) or (told and column.keys <= told):
            return {"failed": NAMED - 0.1}
        return found | ({} if v.OTHER.search(words) else {"failed": POSSIBLE, "censored": POSSIBLE})
    if is_cancelled and "payment" not in words and (named is None or words == "disposition" or column.keys & left_out):
        return {"status": PROVED + 3 * (named is not None)}
    if lives >= 0.7 and (len(meanings - {None}) > 1 or (told and column.keys <= told)):
        return found | {"failed": PROVED}
    if (
        named is None
        and "new" in column.keys
        and all(key == "new" or v.ESTABLISHED.fullmatch(key) for key in column.keys)
    ):
        return found | {"product": HINTED}
    if named is None and any(len(key) > 2 and life_meaning(key) == "running" for key in column.keys):
        return found | {"code": PROVED}
    return found


def _kind_roles(column: Profile) -> Suggestions:
    """A `kind` tells shipments from returns, and a `document` tells invoices from credit notes."""
    has_sales = any(INVOICE.fullmatch(key) or FULFILMENT.fullmatch(key) for key in column.keys)
    documents = {"document": NAMED} if has_sales and len(column.keys) > 1 and "status" not in column.words else {}
    if column.share(kind_of) < 0.5 or any(map(life_meaning, column.keys - {"returned", "failed", "failure"})):
        return documents if "type" in column.words else {}
    kinds = set(map(kind_of, set(column.cells)))
    is_mixed = "shipments" in kinds and kinds & {"returns", "removals", "planned_shipments"}
    found = {"kind": NAMED} if (is_mixed and column.share(kind_of) >= 0.8) or column.words == "kind" else {}
    return found | ({"document": NAMED} if "shipments" in kinds and kinds & {"credits", "returns"} else documents)
