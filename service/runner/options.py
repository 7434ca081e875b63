"""Options that arrive as text, from a form or from the command line."""

import json
import re
from typing import Any

from pydantic import BaseModel, TypeAdapter

from schemas.common import PeriodLabel
from schemas.uploads import ReadOptions
from service.core.errors import Refusal
from service.runner.names import NameOrList, is_unsettled, unquoted
from service.runner.validation import field_schema, field_type, parse_python

Texts = dict[str, list[str]]  # each option's values, as they were typed
PAIRED = ("columns", "relations", "at", "usage")  # objects that may be given as name=value, once for each entry
_PERIOD = TypeAdapter(PeriodLabel).json_schema()
_GROUPED_DIGITS = re.compile(r"\d{1,2},\d{3}|.*,0\d.*")  # 1,500 or 0,05


def read_options(texts: Texts, schema: type[BaseModel]) -> dict[str, Any]:
    """An option of its own overrules the same one within `options`."""
    options: dict[str, Any] = {}
    for text in texts.get("options", []):
        if not isinstance(given := _json("options", unquoted(text)), dict):
            raise Refusal("invalid_request", "options", 'It must be a JSON object, such as {"horizon": 6}.')
        options |= given
    for name, values in texts.items():
        if name != "options":
            owner = ReadOptions if name in ReadOptions.model_fields else schema
            options[name] = _typed(name, values, owner)
    if "at" in texts and not texts["at"][0].startswith("{") and isinstance(options["at"], dict):
        relations = given if isinstance(given := options.get("relations"), dict) else {}
        categories = {name.casefold() for name, relation in relations.items() if str(relation).lower() == "category"}
        options["at"] = {
            name: text if name.casefold() in categories else _number_or_text(text)
            for name, text in options["at"].items()
        }
    return options


def split_options(options: dict[str, Any]) -> tuple[ReadOptions, dict[str, Any]]:
    """Those for reading the files, and the analysis's own."""
    reading = {name: options[name] for name in ReadOptions.model_fields if name in options}
    for name, value in reading.items():
        if field_type(ReadOptions, name) == "array" and not isinstance(value, list):
            reading[name] = [value]
    unsettled = {name: reading.pop(name) for name in ("product", "sheet") if is_unsettled(reading.get(name))}
    own = {name: value for name, value in options.items() if name not in ReadOptions.model_fields}
    return parse_python(ReadOptions, reading).model_copy(update=unsettled), own


def _list(name: str, values: list[str], item: dict[str, Any]) -> Any:
    """From repeated fields, from one that is joined with commas, or from a JSON list."""
    is_alone = len(values) == 1
    is_name = item.get("type") == "string" and "enum" not in item and item != _PERIOD
    if is_alone and values[0].startswith("[") and values[0].endswith("]"):
        if not (is_name and name in ReadOptions.model_fields):
            return _json(name, values[0])
        return [NameOrList(values[0])]  # a product or a sheet may be named [1]
    if is_name:
        return [NameOrList(each) if each != unquoted(each) or (is_alone and "," in each) else each for each in values]
    if item.get("type") == "object":
        return [_json(name, each) if each.startswith("{") else each for each in values]
    if is_alone and item.get("type") != "string" and _GROUPED_DIGITS.fullmatch(values[0]):
        message = f"{values[0][:50]!r} may be one number or several. Write 1500 or 1.5 for one, and [1, 500] for two."
        raise Refusal("invalid_request", name, message)
    items = [unquoted(each.strip()) for each in (unquoted(values[0]).split(",") if is_alone else values)]
    return [None if each == "null" else each for each in items]


def _typed(name: str, values: list[str], owner: type[BaseModel]) -> Any:
    """Numbers and truth values stay text, which validation reads."""
    if (kind := field_type(owner, name)) == "array":
        return _list(name, values, field_schema(owner, [name, 0]))
    values = list(map(unquoted, values))
    if name == "columns" and not values[0].startswith("{"):
        return {role.strip(): header.strip() or None for role, _, header in (value.partition("=") for value in values)}
    if name in PAIRED and kind == "object" and all("=" in each and not each.startswith("{") for each in values):
        return {key.strip(): text.strip() for key, _, text in (value.partition("=") for value in values)}
    if len(values) > 1 and kind is not None:
        raise Refusal("invalid_request", name, "It is given more than once. Give it once.")
    return _json(name, values[0]) if kind == "object" else values[0]


def _number_or_text(text: Any) -> Any:
    return (
        float(text) if isinstance(text, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else text
    )


def _json(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise Refusal("invalid_request", name, "It is not valid JSON. Check its quotes and brackets.") from None
