"""What an analysis wants of its files, beyond dates and counts."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from service.core.errors import Refusal

Relation = Literal["arrhenius", "power", "linear", "category"]
FACTOR = "factor:"  # before its name, in a frame's columns


@dataclass(frozen=True)
class Wanted:
    """A fault in a column that is not wanted does not matter."""

    groups: bool = False  # customers, lines, processes and rates
    costs: bool = False
    modes: bool = False  # in life data
    repairs: bool = False
    usage: bool = False
    factors: bool = False
    relations: dict[str, Relation] = field(default_factory=dict)
    keeps_all: bool = False  # modes and readings that nothing needs yet are kept, where they can be read

    @classmethod
    def of(cls, fields: Collection[str], given: dict[str, Any], *, keeps_serials: bool, keeps_all: bool) -> "Wanted":
        """`fields` are those of the request, and `given` has its options, which are not yet validated."""
        relations = given.get("relations") if "relations" in fields else None
        if relations is not None and not (isinstance(relations, dict) and len(relations) <= 100):
            message = 'It must be an object of at most 100 factors, such as {"supplier": "category"}.'
            raise Refusal("invalid_request", "relations", message)
        for name, relation in (relations or {}).items():
            if relation not in get_args(Relation) or not 0 < len(name) <= 200:
                message = f"Give a column's header, and one of {', '.join(get_args(Relation))}."
                raise Refusal("invalid_request", f"relations.{name[:200]}", message)
        return cls(
            groups="records" in fields,
            costs="cost_per_return" in fields or keeps_serials,
            modes="fixed_codes" in fields,
            repairs="repairs" in fields,
            usage="usage" in fields and given.get("usage") is not None,
            factors="relations" in fields,
            relations=relations or {},
            keeps_all=keeps_all,
        )


def factor_columns(columns: Collection[str]) -> list[str]:
    return [name for name in columns if name.startswith(FACTOR)]
