"""What was asked, in words: the part of a workbook's overview that no response holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from service.base.notices import plural

_MOST_ITEMS = 24
_SAVED = {"model": "a saved model", "mapping": "a saved mapping"}


@dataclass(frozen=True)
class Asked:
    """It keeps none of the request's rows, so that they can be freed."""

    options: dict[str, str] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)  # each one's size
    product: str = ""

    @classmethod
    def of(cls, *requests: BaseModel, products: Sequence[str] = ()) -> "Asked":
        given = {name: value for each in requests for name, value in _given(each).items() if name != "product"}
        tables = {name: _in_words(name, value) for name, value in given.items() if _is_table(value)}
        options = {name: _in_words(name, value) for name, value in given.items() if name not in tables}
        return cls(options, tables, _in_words("product", list(products)))


def _given(request: BaseModel) -> dict[str, Any]:
    """In the schema's order, so that it does not matter how the request was put together."""
    values = {name: getattr(request, name) for name in type(request).model_fields if name in request.model_fields_set}
    return {name: value for name, value in values.items() if value is not None and value != [] and value != {}}


def _is_table(value: object) -> bool:
    return isinstance(value, Sequence) and bool(value) and isinstance(value[0], dict | BaseModel)


def _in_words(name: str, value: Any) -> str:
    if isinstance(value, BaseModel):
        return _SAVED.get(name) or _in_words(name, _given(value)) or "the defaults"
    if _is_table(value):
        return plural(len(value), "row")
    if isinstance(value, dict):
        pairs = [(key, _in_words(key, each), isinstance(each, BaseModel)) for key, each in value.items()]
        return "; ".join(f"{key}: ({text})" if is_nested else f"{key}: {text}" for key, text, is_nested in pairs)
    if isinstance(value, list):
        more = f" and {len(value) - _MOST_ITEMS:,} more" if len(value) > _MOST_ITEMS else ""
        return ", ".join(_in_words(name, each) for each in value[:_MOST_ITEMS]) + more
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.15g}" if isinstance(value, float) else "none" if value is None else str(value)
