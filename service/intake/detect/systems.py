"""The exports of known business systems, as the files in `systems/` describe them."""

from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, get_args

from schemas.mapping import Layout, Meaning
from service.intake.cells.statuses import ValueTable
from service.intake.cells.vocabulary import load_data, words_of
from service.intake.detect.cell_tests import numbers
from service.intake.detect.evidence import Evidence, Roles, best_role
from service.intake.profile import Profile
from service.intake.roles import DATE_ROLES, ENTRIES, Tier
from service.intake.source import SourceTable

_LONGEST_CODE = 3


@dataclass(frozen=True)
class Export:
    name: str
    marks: list[list[str]]  # it has one header of each list
    layout: Layout | None = None
    meaning: Meaning | None = None  # of all its rows
    columns: dict[str, list[str]] = field(default_factory=dict)  # each role's headers, and those that are `unused`
    values: list[dict[str, Any]] = field(default_factory=list)

    def values_of(self, title: str) -> ValueTable | None:
        for table in self.values:
            if words_of(title) in map(words_of, table["headers"]):
                return ValueTable({text: meaning for meaning in get_args(Meaning) for text in table.get(meaning, ())})
        return None


@cache
def exports() -> list[Export]:
    names = sorted(each.name for each in files("service.intake").joinpath("systems").iterdir())
    return [Export(**export) for name in names for export in load_data(f"systems/{name}")["exports"]]


def recognise(table: SourceTable) -> Export | None:
    present = set(map(words_of, table.titles)) - {""}
    return next((each for each in exports() if all(present.intersection(map(words_of, m)) for m in each.marks)), None)


def with_system(export: Export, profiles: list[Profile], evidence: list[Roles]) -> tuple[list[Roles], set[int]]:
    """The evidence, with each role that the export places taken from all other columns; and its unused columns."""
    places = {words_of(each.title): each for each in reversed(profiles)}
    placed: dict[int, str] = {}
    for role, headers in export.columns.items():
        found = [places[words] for words in map(words_of, headers) if words in places and role != "unused"]
        if fitting := [each for each in found if each.index not in placed and _bears_out(each, role)]:
            placed[fitting[0].index] = role
    listed = {words_of(header) for headers in export.columns.values() for header in headers}
    unused = {each.index for each in profiles if words_of(each.title) in listed and each.index not in placed}
    taken = set(placed.values())
    taken |= {"period"} if taken & {*DATE_ROLES} else set()
    taken |= {"units", "returns", "count"} if taken & {"units", "count"} else set()
    result = []
    for index, own in enumerate(evidence):
        if index in placed:
            is_either_side = placed[index] == "units" and export.layout is None
            result.append({"count" if is_either_side else placed[index]: Evidence(Tier.SYSTEM)})
        elif index in unused or best_role(own) in taken:
            result.append({})
        else:
            lacking = () if "period" in taken else DATE_ROLES
            result.append({role: each for role, each in own.items() if not each.is_guess or role in lacking})
    return result, {index for index in unused if export.values_of(profiles[index].title) is None}


def _bears_out(column: Profile, role: str) -> bool:
    if role in DATE_ROLES:
        return column.dates >= 0.5
    return bool(column.cells) and (numbers(column) or not ENTRIES[role].is_number)


def known_codes(column: Profile) -> ValueTable | None:
    """A system's short codes for its documents are known under their own header, in any list of sales."""
    for export in exports() if all(len(key) <= _LONGEST_CODE + 1 for key in column.keys) else ():
        values = export.values_of(column.title) if export.layout == "shipments" else None
        if values and column.share(values.get) >= 0.5 and "*" not in values.values:
            return values
    return None
