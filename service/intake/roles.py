"""The roles that a column may play, as `roles.toml` declares them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from service.intake.cells import vocabulary as v


class Tier(IntEnum):
    """How it is known that a column plays a role."""

    LAST_RESORT = 0  # only for a role that the layout cannot do without
    POSSIBLE = 1  # the cells fit, and the header is unknown
    SHOWN = 2  # by the cells, whatever the header
    NAMED = 3
    SYSTEM = 4  # the export of a known system has it there
    TOLD = 5


@dataclass(frozen=True)
class Spelling:
    whole: str = ""
    has: Sequence[str] = ()
    only: str = ""
    but: str = ""
    loose: bool = False
    shared: bool = False
    tier: Tier = Tier.NAMED
    cells: str = ""

    @classmethod
    def of(cls, entry: str | dict[str, Any]) -> "Spelling":
        fields = {"is": entry} if isinstance(entry, str) else dict(entry)
        has = fields.pop("has", ())
        return cls(
            whole=fields.pop("is", ""),
            has=[has] if isinstance(has, str) else has,
            tier=Tier[fields.pop("tier", "named").upper()],
            **fields,
        )

    def fits(self, words: str) -> bool:
        if self.whole and not v.is_all(self.whole, words):
            return False
        if self.only and not v.has_only(self.only, words):
            return False
        return all(v.has(each, words) for each in self.has) and not (self.but and v.has(self.but, words))


@dataclass(frozen=True)
class Role:
    """`roles.toml` explains the fields."""

    name: str
    label: str = ""
    group: str = ""
    means: str = ""
    spellings: Sequence[Spelling] = ()
    leftover: Sequence[str] = ()
    cells: str = "anything"
    unnamed: str = ""
    layouts: Sequence[str] = ()
    read: str = ""
    lists: Sequence[str] = ()
    need: str = ""
    is_number: bool = False
    repeats: bool = False
    changes_numbers: bool = False
    yields_to_dates: bool = False

    @classmethod
    def of(cls, name: str, entry: dict[str, Any]) -> "Role":
        spellings = [Spelling.of(each) for each in entry.pop("spellings", ())]
        return cls(name, spellings=spellings, **entry)


ENTRIES = {name: Role.of(name, entry) for name, entry in v.load_data("roles.toml").items()}
ROLES = [name for name, role in ENTRIES.items() if role.label]  # those that a user may name
DATE_ROLES = tuple(name for name in ROLES if ENTRIES[name].group == "Dates")
CLAIM_DATE_ROLES = tuple(name for name in ROLES if ENTRIES[name].group == "A claim's other dates")
COUNT_ROLES = tuple(name for name in ROLES if ENTRIES[name].group == "Counts")
SHARE_ROLES = tuple(name for name in ROLES if name.endswith("_share"))


def labels_of(layout: str) -> list[str]:
    """The roles that describe a row, and do not tell one layout from another."""
    return [name for name, role in ENTRIES.items() if layout in role.layouts]


def fields_of(rows: str) -> list[str]:
    """The roles that go into this list of a request as they are read."""
    return [name for name, role in ENTRIES.items() if rows in role.lists]


def labels_needed_for(need: str) -> list[str]:
    return [name for name, role in ENTRIES.items() if role.need == need and role.read == "text"]
