"""The layouts, as data for one search."""

import re
from dataclasses import dataclass

from schemas.mapping import Layout, Subject
from service.intake.roles import COUNT_ROLES, DATE_ROLES, SHARE_ROLES


@dataclass(frozen=True)
class Slot:
    """Written `a|b<c,d~e`: it is role a or b; a column suggested for c or d may stand in, and one for e perhaps."""

    roles: tuple[str, ...]
    stand_ins: tuple[str, ...]
    doubtful: tuple[str, ...]
    required: bool

    @classmethod
    def parse(cls, text: str, required: bool) -> "Slot":
        parts = re.fullmatch(r"([\w|]+)<?([\w,]*)~?([\w,]*)", text)
        assert parts is not None
        roles, stand_ins, doubtful = (tuple(re.findall(r"\w+", part)) for part in parts.groups())
        return cls(roles, stand_ins, doubtful, required)


@dataclass(frozen=True)
class Pattern:
    """One way in which a layout's columns may be filled."""

    layout: Layout
    slots: tuple[Slot, ...]
    any_of: tuple[str, ...] = ()  # roles of which it needs one
    without: tuple[str, ...] = ()  # a column named for one of these, if left over, rules it out


def _pattern(layout: Layout, needs: str, takes: str = "", any_of: str = "", without: str = "") -> Pattern:
    slots = [Slot.parse(each, True) for each in needs.split()] + [Slot.parse(each, False) for each in takes.split()]
    return Pattern(layout, tuple(slots), tuple(any_of.split()), tuple(without.split()))


_DATES, _COUNTS, _SHARES = " ".join(DATE_ROLES), " ".join(COUNT_ROLES), " ".join(SHARE_ROLES)
_UNITS, _PERIOD, _TIME = "units<count,tally", "period<returned", "time<upper,age"
_LIFE = "count<units,returns,tally,weight after<start entry<start"
_ITEM = "warranty cost_per_return<cost failure_rate_fit"

PATTERNS = [
    _pattern("nevada_by_calendar", "shipped<period,returned", _UNITS, without="returned"),
    _pattern("nevada_by_age", "shipped<period,returned", _UNITS, without="returned"),
    _pattern("totals", f"period<shipped,returned {_UNITS} returns"),
    _pattern("counts", "kind", f"shipped {_PERIOD} count<units,returns,tally", any_of="shipped period"),
    _pattern("counts", f"shipped {_UNITS} returns", "returned<period age", any_of="returned age"),
    _pattern("units", "shipped returned", "removed count<units failed|censored"),
    _pattern("units", "shipped returned<period failed|censored", "removed count<units"),
    _pattern("units", "shipped removed serial", "count<units", without="removals"),
    _pattern("shipments", f"shipped<period {_UNITS}", "invoices"),
    _pattern("shipments", "shipped<period", "invoices", without=_COUNTS),
    _pattern("returns", "returned", "shipped returns|count failed|censored"),
    _pattern("returns", "returned<period", "returns|count"),
    _pattern("returns", "shipped returned~period", "returns|count"),
    _pattern("returns", "shipped age returns|count"),
    _pattern("removals", "removed", "shipped removals|count<units"),
    _pattern("removals", "removed<period removals", "shipped"),
    _pattern("life", f"{_TIME} failed|censored", _LIFE, without="returned after"),
    _pattern("life", f"{_TIME} failed<status", _LIFE, without=f"{_DATES} after"),
    _pattern("life", _TIME, "count<units,tally,weight after<start entry", without=_DATES),
    _pattern(
        "life",
        _TIME,
        "returns suspensions at_risk<count,units after<start entry",
        any_of="returns suspensions",
        without=f"{_DATES} failed censored",
    ),
    _pattern("life", "failure_times<time suspension_times"),
    _pattern("life", "failure_times", "count<units,tally"),
    _pattern("qmp", f"{_PERIOD} returns predicted", "units<count failure_rate_fit", without="shipped"),
    _pattern("qmp", f"{_PERIOD} returns units<count failure_rate_fit", without="shipped"),
    _pattern("parts", "part<description,product failure_rate_fit", "count<units,tally", without=_DATES),
    _pattern("matrix", "part<description", f"count<units {_SHARES}", any_of=_SHARES),
    _pattern("items", "product<part", _ITEM, without=f"{_DATES} units returns"),
]
# What a table may be only because the option `layout` says so.
TOLD_PATTERNS = [
    _pattern("plan", f"shipped|period {_UNITS}", "returns"),
    _pattern("units", "shipped<period", "count<units,returns"),
    _pattern("shipments", "shipped<period,returned", _UNITS),
    _pattern("returns", "returned<period,shipped", "returns|count<units"),
    _pattern("removals", "removed<period,returned", "shipped removals|count<units"),
    _pattern("qmp", f"period<returned,shipped returns {_UNITS}"),
    _pattern("terms", "warranty"),
    _pattern("builds", "serial"),
    _pattern("repairs", f"serial {_TIME}", "censored|failed<kind,status count<returns,tally"),
]

UNWEIGHED = ("product", "part", "serial")  # needed by some layouts, but no sign of them

ASIDE = ("items", "terms", "builds")  # they describe the rows of other tables

SUBJECTS: dict[Layout, Subject] = {
    "life": "life",
    "qmp": "qmp",
    "parts": "parts",
    "matrix": "matrix",
    "repairs": "repairs",
    "notes": "notes",
}
SUBJECT_NAMES = {
    "field": "shipments and returns",
    "life": "life data",
    "qmp": "QMP records",
    "production": "a production plan by year",
    "parts": "a bill of materials",
    "matrix": "a reliability matrix",
    "repairs": "repairs by serial and age",
    "notes": "notes",
}


def gives(layout: Layout, roles: dict[str, int]) -> frozenset[str]:
    """What a table adds to its upload."""
    if layout.startswith("nevada"):
        return frozenset(["returns", *["shipments"] * ("units" in roles)])
    return frozenset(["shipments", "returns"] if layout in ("totals", "counts", "units") else [layout])


def subject_of(layout: Layout) -> Subject:
    return SUBJECTS.get(layout, "field")
