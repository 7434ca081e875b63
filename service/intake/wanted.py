"""What one request wants of its files: its analysis's needs, as its options narrow them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, get_args

from schemas.mapping import DateOrder
from service.base.needs import Needs
from service.core.errors import Refusal

Relation = Literal["arrhenius", "power", "linear", "category"]
FACTOR = "factor:"  # before its name, in a frame's columns


@dataclass(frozen=True)
class Wanted:
    needs: Needs
    given: dict[str, Any]  # the analysis's own options, which are not yet validated
    date_order: DateOrder | None = None  # the option, for dates that the mapping has no role for

    def has(self, need: str) -> bool:
        """An import is for one product, so it has no use for groups."""
        return bool(getattr(self.needs, need)) and not (need == "groups" and self.needs.anything)

    @property
    def usage(self) -> bool:
        return self.needs.usage and self.given.get("usage") is not None

    @property
    def similar_field(self) -> dict[str, Any]:
        """The options of a similar product's record in the field."""
        similar = self.given.get("similar")
        field = similar.get("field") if isinstance(similar, dict) else None
        return field if isinstance(field, dict) else {}

    @property
    def relations(self) -> dict[str, Relation]:
        relations = self.given.get("relations") if self.needs.factors else None
        if relations is None:
            return {}
        if not isinstance(relations, dict) or len(relations) > 100:
            message = 'It must be an object of at most 100 factors, such as {"supplier": "category"}.'
            raise Refusal("invalid_request", "relations", message)
        lowered: dict[str, Any] = {name: str(relation).lower() for name, relation in relations.items()}
        for name, relation in lowered.items():
            if relation not in get_args(Relation) or not 0 < len(name) <= 200:
                message = f"Give a column's header, and one of {', '.join(get_args(Relation))}."
                raise Refusal("invalid_request", f"relations.{name[:200]}", message)
        return lowered


def factor_columns(columns: Collection[str]) -> list[str]:
    return [name for name in columns if name.startswith(FACTOR)]
