"""Reading a body into its schema, with errors that name the field and the remedy."""

import codecs
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from service.base.limits import check_limit
from service.base.settings import settings
from service.core.errors import Fault, Refusal
from service.runner.long_tables import parse_by_column

Parsed = TypeVar("Parsed", bound=BaseModel)


def parse_json(schema: type[Parsed], body: bytes) -> Parsed:
    if len(body) > settings().max_values:
        check_limit(
            "max_values",
            body.count(b",") + body.count(b"[") + body.count(b"{"),
            "body",
            "values",
            "Add up rows that share their periods.",
        )
    body = body.removeprefix(codecs.BOM_UTF8)
    try:
        return parse_by_column(schema, body) or schema.model_validate_json(body)
    except ValidationError as error:
        raise explain(schema, error) from None


def parse_python(schema: type[Parsed], fields: dict[str, Any], *beside: type[BaseModel]) -> Parsed:
    """A mistyped name may be meant for one of the schemas `beside` this."""
    try:
        return schema.model_validate(fields)
    except ValidationError as error:
        raise explain(schema, error, beside) from None


def explain(schema: type[BaseModel], error: ValidationError, beside: Sequence[type[BaseModel]] = ()) -> Refusal:
    details = error.errors(include_url=False, include_input=False)[:20]
    if details[0]["type"] == "json_invalid":
        return Refusal(
            "unreadable_body", "body", f"{details[0]['msg']}. Send one JSON object, in UTF-8, nested at most 200 deep."
        )
    details.sort(key=lambda detail: detail["type"] != "extra_forbidden")  # a slip also makes a field go missing
    return Refusal.of(
        "invalid_request", [Fault(_location(each["loc"]), _message(schema, each, beside)) for each in details]
    )


def _location(path: Sequence[int | str]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).removeprefix(".") or "body"


def _message(schema: type[BaseModel], detail: ErrorDetails, beside: Sequence[type[BaseModel]]) -> str:
    if detail["type"] == "missing":
        return f"The field {detail['loc'][-1]!r} is required. Add it."
    if detail["type"] in ("model_type", "dict_type"):
        known = field_schema(schema, detail["loc"]).get("properties")
        return "It must be a JSON object" + (f", with fields from: {', '.join(known)}." if known else ".")
    if detail["type"] == "float_parsing":
        return "Input should be a valid number. Write it with a point and no separators, as in 1250.5."
    if detail["type"] == "less_than_equal" and 0.9 < detail["ctx"]["le"] <= 1:
        return f"{detail['msg']}. It is a share: write 90% as 0.9."
    if detail["type"] == "greater_than_equal" and 0 < detail["ctx"]["ge"] < 1e-6:
        return f"Input should be greater than 0 (at least {detail['ctx']['ge']:g})."
    if detail["type"] == "extra_forbidden" and detail["loc"] == ("observations",):
        return "This analysis takes no life data. To forecast, send it to /fit-distribution, and use the model."
    if detail["type"] != "extra_forbidden":
        return f"{detail['msg'].removeprefix('Value error, ').rstrip('.')}."
    known = [
        name for each in (schema, *beside) for name in field_schema(each, detail["loc"][:-1]).get("properties", {})
    ]
    nearest = get_close_matches(str(detail["loc"][-1])[:100].lower(), known, n=1, cutoff=0.6)
    return f"Unknown field. Did you mean {nearest[0]!r}?" if nearest else f"Unknown field. Use: {', '.join(known)}."


@cache
def json_schema(schema: type[BaseModel]) -> dict[str, Any]:
    return schema.model_json_schema()


def field_schema(schema: type[BaseModel], path: Sequence[int | str]) -> dict[str, Any]:
    """The JSON Schema of what stands at a path; of a union, that of its first member."""
    root = json_schema(schema)

    def resolve(node: dict[str, Any]) -> dict[str, Any]:
        if "$ref" in node:
            return resolve(root["$defs"][node["$ref"].rpartition("/")[2]])
        return resolve(node["anyOf"][0]) if "anyOf" in node else node

    node = resolve(root)
    for step in path:
        node = resolve(node.get("items", {}) if isinstance(step, int) else node.get("properties", {}).get(step, {}))
    return node


def field_type(schema: type[BaseModel], name: str) -> str | None:
    """As JSON Schema has it; None for an unknown field."""
    return field_schema(schema, [name]).get("type")
