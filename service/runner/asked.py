"""What was asked, in words. None of the request's rows are kept."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from schemas.close import Close
from schemas.common import Asked
from schemas.drivers import UnitColumns
from service import __version__
from service.base.notices import plural

_MOST_ITEMS = 24
_SAVED = {"model": "a saved model", "mapping": "a saved mapping"}


def describe_asked(path: str, *requests: BaseModel, products: Sequence[str] = (), files: Sequence[str] = ()) -> Asked:
    options = {name: text for each in requests for name, text in _options(each) if name != "product"}
    product = _in_words("product", list(products))
    return Asked(analysis=path, options=options, product=product, files=list(files), version=__version__)


def _options(request: BaseModel, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in _given(request).items():
        if isinstance(value, UnitColumns):
            continue
        if isinstance(value, Close):
            yield name, f"the close of {value.as_of}"
        elif isinstance(value, BaseModel) and name not in _SAVED and _given(value):
            yield from _options(value, f"{prefix}{name}.")
        elif not _is_table(value):
            yield prefix + name, _in_words(name, value)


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
