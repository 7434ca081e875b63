"""The OpenAPI specification. Routes take raw bytes, so their schemas are declared here."""

from collections.abc import Iterator
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema
from pydantic_core.core_schema import TypedDictSchema

from schemas.common import Health
from schemas.problems import ERRORS, Problem
from schemas.uploads import ImportResponse, ReadOptions
from schemas.views import View
from service.api.operations import FORM, REFERENCE, describe_problems, upload_name
from service.runner.formats import MEDIA_TYPES
from service.runner.registry import ANALYSES

# Generators name an inline enum or map after its path, once for each use. These become components instead.
# The key is a field's name, or `Schema.field` where that name means something else elsewhere.
_SHARED = {
    "axis": "Axis",
    "columns": "ColumnHeaders",
    "data": "DataKind",
    "date_order": "DateOrder",
    "decimal": "DecimalMark",
    "distribution": "Distribution",
    "distributions": "Distribution",
    "estimator": "Estimator",
    "factors": "FactorValues",
    "at": "FactorValues",
    "relations": "Relations",
    "group": "GroupLabels",
    "group_by": "GroupKey",
    "layout": "Layout",
    "learnt": "UsageParameter",
    "method": "ForecastMethod",
    "parameters": "DistributionParameters",
    "process": "Process",
    "reason": "SkipReason",
    "costs_from": "CostSource",
    "code_costs": "CodeCosts",
    "exchange_rates": "ExchangeRates",
    "relation": "Relation",
    "request": "ImportedRequest",
    "resolution": "Resolution",
    "sort_by": "RankingOrder",
    "source": "IndexSource",
    "stands_for": "Resolution",
    "subject": "Subject",
    "timing": "Timing",
    "trend": "Trend",
    "verdict": "Verdict",
    "vintage": "Resolution",
    "Alert.kind": "AlertKind",
    "ClearedAlert.kind": "AlertKind",
    "KnownAlert.kind": "AlertKind",
    "BookedProduct.paid": "PaidByCurrency",
    "UnitColumns.factors": "FactorColumns",
    "Close.options": "CloseOptions",
    "Cause.cause": "CauseName",
    "ProductChange.change": "ProductChangeKind",
    "ChangePointRequest.estimator": "WindowEstimator",
    "ChangePointUpload.estimator": "WindowEstimator",
    "ColumnMapping.unit": "Resolution",
    "Asked.options": "AskedOptions",
    "Series.role": "SeriesRole",
    "ViewChart.kind": "ChartKind",
    "format": "CellFormat",
    "TableMapping.meaning": "Meaning",
    "TableMapping.shape": "ShapeStep",
    "ColumnMapping.values": "ValueMeanings",
    "Gate.type": "GateType",
    "Remedy.options": "RemedyOptions",
    "RepairRateResponse.trend": "RepairTrend",
    "LifePhase.name": "LifePhaseName",
}
_OF_A_MAP = {"Relations": "FactorRelation", "ValueMeanings": "Meaning"}  # the names of the enums that maps hold
_OF_THE_FIELD = ("description", "default", "examples")
_SYMBOLS = {".": "point_sign", ",": "comma_sign"}
_LARGEST_DECIMAL = 7e28  # C# clients hold a bound in a decimal


class _Untitled(GenerateJsonSchema):
    """Titles on fields would only clutter the names in generated clients."""

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def typed_dict_schema(self, schema: TypedDictSchema) -> dict[str, Any]:
        """A row's inherited fields keep their descriptions, which pydantic drops."""
        described = super().typed_dict_schema(schema)
        for base in getattr(schema.get("cls"), "__orig_bases__", ()):
            inherited = TypeAdapter(base).json_schema()["properties"] if hasattr(base, "__total__") else {}
            for name, field in inherited.items():
                described["properties"][name].setdefault("description", field.get("description", ""))
        return described


def _form(*schemas: dict[str, Any]) -> dict[str, Any]:
    """Files, each simple field of the schemas, and `options` for the rest."""
    file = {"type": "string", "format": "binary"}
    fields: dict[str, Any] = {
        "file": {"type": "array", "items": file, "description": "CSV, TSV, xlsx, xls, ods or Parquet files."}
    }
    for schema in schemas:
        for name, details in schema["properties"].items():
            plain = details.get("anyOf", [details])[0]
            if "$ref" not in str(plain) and name != "production":
                is_json = plain.get("type") == "object"
                fields[name] = ({"type": "string"} if is_json else plain) | {"description": details["description"]}
                fields[name].pop("default", None)
    fields["options"] = {
        "type": "string",
        "description": "Any fields of the JSON request, nested ones too, as a JSON object.",
    }
    for name in fields.keys() - {"file"}:
        # Swagger UI makes up a value for a field with no example, and sends it. A blank field counts as not given.
        fields[name]["examples"] = [[] if fields[name].get("type") == "array" else ""]
    return {
        "type": "object",
        "description": "Files, and how to read and analyse them.",
        "properties": fields,
        "required": ["file"],
    }


def _share(schema: dict[str, Any], name: str, shared: dict[str, Any]) -> dict[str, Any]:
    """The field's schema, with any enum or map in it moved to `shared`."""
    if "anyOf" in schema:
        return schema | {"anyOf": [_share(each, name, shared) for each in schema["anyOf"]]}
    if "items" in schema:
        return schema | {"items": _share(schema["items"], name, shared)}
    if "enum" not in schema and schema.get("type") != "object":
        return schema
    component = {key: value for key, value in schema.items() if key not in _OF_THE_FIELD}
    if name in _OF_A_MAP:
        component["additionalProperties"] = _share(schema["additionalProperties"], _OF_A_MAP[name], shared)
    if any(value in _SYMBOLS for value in component.get("enum", [])):
        component["x-enum-varnames"] = [_SYMBOLS.get(value, value) for value in component["enum"]]
    if shared.get(name, component).get("enum") != component.get("enum"):
        raise ValueError(f"Two different enums are both named {name}.")
    shared[name] = shared.get(name, {}) | component
    return {"$ref": REFERENCE.format(model=name)} | {key: schema[key] for key in _OF_THE_FIELD if key in schema}


def _name_shared(components: dict[str, Any]) -> None:
    shared: dict[str, Any] = {}
    for owner, schema in components.items():
        for field, details in schema.get("properties", {}).items():
            if name := _SHARED.get(f"{owner}.{field}", _SHARED.get(field)):
                schema["properties"][field] = _share(details, name, shared)
    if taken := shared.keys() & components.keys():
        raise ValueError(f"Schemas already have the names {sorted(taken)}.")
    components |= shared


def nodes(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from nodes(child)


def _open_responses(components: dict[str, Any], names: list[str]) -> None:
    """Also those that a request holds too, where the service stays strict: a later release may add a field."""
    for name in names:  # which grows as references are met
        for node in nodes(components[name]):
            if node.get("additionalProperties") is False:
                del node["additionalProperties"]
            if "$ref" in node and (target := node["$ref"].rpartition("/")[2]) not in names:
                names.append(target)


def _drop_huge_bounds(components: dict[str, Any]) -> None:
    for node in nodes(components):
        for key in ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"):
            if isinstance(node.get(key), int | float) and abs(node[key]) >= _LARGEST_DECIMAL:
                del node[key]


def _declare_lists(paths: dict[str, Any], components: dict[str, Any]) -> None:
    """A form's list is one part for each item."""
    for form in [node[FORM] for node in nodes(paths) if FORM in node]:
        fields = components[form["schema"]["$ref"].rpartition("/")[2]]["properties"]
        lists = [name for name, field in fields.items() if field.get("type") == "array" and name != "file"]
        form["encoding"] = {name: {"style": "form", "explode": True} for name in lists}


def build_specification(app: FastAPI) -> dict[str, Any]:
    specification = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    sent: list[type[BaseModel]] = [ReadOptions, *(each.request for each in ANALYSES.values())]
    answered: list[type[BaseModel]] = [
        Health,
        Problem,
        View,
        ImportResponse,
        *(each.response for each in ANALYSES.values()),
    ]
    # As serialised, a response's fields are all present, also those that have a default.
    schemas: list[tuple[type[BaseModel], JsonSchemaMode]] = [(each, "validation") for each in sent]
    schemas += [(each, "serialization") for each in answered]
    components = models_json_schema(schemas, ref_template=REFERENCE, schema_generator=_Untitled)[1]["$defs"]
    reading = components.pop("ReadOptions")
    components |= {upload_name(each): _form(components[each.request.__name__], reading) for each in ANALYSES.values()}
    # An operation has one type of JSON answer, so it lists only the format that gives that type.
    components["Format"] = _formats_but("view") | {"description": "Data, a table or a chart."}
    components["ViewFormat"] = _formats_but("json")
    components["FileFormat"] = _formats_but("json", "view")
    components["ImportUpload"] = _form(reading)
    components["Problem"]["properties"]["code"]["examples"] = list(ERRORS)
    _name_shared(components)
    _open_responses(components, [each.__name__ for each in answered])
    _drop_huge_bounds(components)
    _declare_lists(specification["paths"], components)
    specification["servers"] = [{"url": ".", "description": "Where this specification is served."}]
    specification["components"]["schemas"] = dict(sorted(components.items()))
    specification["components"]["securitySchemes"] = {
        "key": {
            "type": "http",
            "scheme": "bearer",
            "description": "Needed only where the service has FIELDCAST_API_KEYS.",
        },
        "key_header": {
            "type": "apiKey",
            "in": "header",
            "name": "X-API-Key",
            "description": "The same key, where a gateway uses Authorization for a token of its own.",
        },
    }
    specification["security"] = [{}, {"key": []}, {"key_header": []}]
    specification["paths"]["/health"]["get"]["security"] = []
    specification["paths"]["/metrics"]["get"]["responses"]["401"] = describe_problems()["401"]
    return specification


def _formats_but(*left_out: str) -> dict[str, Any]:
    return {"type": "string", "enum": [each for each in MEDIA_TYPES if each not in left_out]}
