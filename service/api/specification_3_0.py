"""The specification in the words of OpenAPI 3.0, which is all that many gateways take."""

from typing import Any

_NULL = {"type": "null"}
_ONLY_NULL = {"type": "object", "nullable": True, "enum": [None]}


def as_openapi_3_0(specification: dict[str, Any]) -> dict[str, Any]:
    """A copy; the original is left as it is."""
    schemas = {name: _schema(each) for name, each in specification["components"]["schemas"].items()}
    return specification | {
        "openapi": "3.0.3",
        "paths": _with_older_schemas(specification["paths"]),
        "components": specification["components"] | {"schemas": schemas},
    }


def _with_older_schemas(node: Any) -> Any:
    if isinstance(node, list):
        return [_with_older_schemas(each) for each in node]
    if isinstance(node, dict):
        return {key: _schema(each) if key == "schema" else _with_older_schemas(each) for key, each in node.items()}
    return node


def _schema(newer: dict[str, Any]) -> dict[str, Any]:
    schema = dict(newer)
    if choices := schema.pop("anyOf", None):
        nullable = {"nullable": True} if _NULL in choices else {}
        others = [each for each in choices if each != _NULL]
        if nullable and "$ref" in others[0]:  # `nullable` does not reach through a reference
            return _schema(schema) | {"oneOf": [*others, _ONLY_NULL]}
        if len(others) == 1:
            return _schema(others[0] | nullable | schema)
        # `nullable` needs a `type` beside it, so the choices carry it.
        schema["anyOf"] = [_schema(each | nullable) for each in others]
    if "properties" in schema:
        schema["properties"] = {name: _schema(each) for name, each in schema["properties"].items()}
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            schema[key] = _schema(schema[key])
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    if schema.get("nullable") and "enum" in schema:
        schema["enum"] = [*schema["enum"], None]
    if examples := schema.pop("examples", None):
        schema["example"] = examples[0]
    for bound, exclusive in (("minimum", "exclusiveMinimum"), ("maximum", "exclusiveMaximum")):
        if exclusive in schema:
            schema |= {bound: schema[exclusive], exclusive: True}
    schema.pop("propertyNames", None)  # 3.0 has no word for it
    if schema.get("default", ...) is None:  # validators check a default against the type, and it says nothing
        del schema["default"]
    if "$ref" in schema and isinstance(schema.get("default"), dict):  # generators refuse it; its fields have their own
        del schema["default"]
    if "$ref" in schema and len(schema) > 1:  # 3.0 ignores whatever stands beside a reference
        schema["allOf"] = [{"$ref": schema.pop("$ref")}]
    return schema
