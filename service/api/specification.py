"""The OpenAPI specification. Routes take raw bytes, so their schemas are declared here."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema

from schemas.common import Health
from schemas.problems import ERRORS, MEDIA_TYPE, Problem
from schemas.uploads import ImportResponse, ReadOptions
from service.runner.formats import MEDIA_TYPES
from service.runner.registry import ANALYSES, Analysis
from service.runner.widths import NARROWEST, WIDEST, WIDTH_DESCRIPTION

_REFERENCE = "#/components/schemas/{model}"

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
    "method": "ForecastMethod",
    "parameters": "DistributionParameters",
    "process": "Process",
    "reason": "SkipReason",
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
    "ChangePointRequest.estimator": "WindowEstimator",
    "ChangePointUpload.estimator": "WindowEstimator",
    "ColumnMapping.unit": "Resolution",
    "Gate.type": "GateType",
    "Remedy.options": "RemedyOptions",
    "RepairRateResponse.trend": "RepairTrend",
    "LifePhase.name": "LifePhaseName",
}
_OF_THE_FIELD = ("description", "default", "examples")
_SYMBOLS = {".": "point_sign", ",": "comma_sign"}
_HEADERS = {503: {"Retry-After": {"description": "The seconds to wait.", "schema": {"type": "integer"}}}}


class _Untitled(GenerateJsonSchema):
    """Titles on fields would only clutter the names in generated clients."""

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def _reference(schema: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=schema.__name__)}


def _problems() -> dict[str, Any]:
    statuses = sorted({status for status, _ in ERRORS.values()} - {404, 405})
    return {
        str(status): {
            "description": " ".join(f"`{code}`: {title}." for code, (each, title) in ERRORS.items() if each == status),
            "content": {MEDIA_TYPE: {"schema": _reference(Problem)}},
        }
        | ({"headers": _HEADERS[status]} if status in _HEADERS else {})
        for status in statuses
    }


def _query(name: str, schema: dict[str, Any], description: str) -> dict[str, Any]:
    return {"name": name, "in": "query", "required": False, "schema": schema, "description": description}


def describe_operation(media_type: str, body: str, response: type[BaseModel]) -> dict[str, Any]:
    content: dict[str, Any] = {"application/json": {"schema": _reference(response)}}
    parameters = []
    if response is not ImportResponse:
        binary = {"schema": {"type": "string", "format": "binary"}}
        content |= {each: binary for each in MEDIA_TYPES.values() if each not in content}
        parameters = [
            _query(
                "format",
                {"$ref": _REFERENCE.format(model="Format")},
                "The result's format; by default from Accept, else json.",
            ),
            _query(
                "table",
                {"type": "string"},
                "For csv: the table to give, by its xlsx sheet's name; by default the main one.",
            ),
            _query("width", {"type": "integer", "minimum": NARROWEST, "maximum": WIDEST}, WIDTH_DESCRIPTION),
        ]
    return {
        "parameters": parameters,
        "requestBody": {"required": True, "content": {media_type: {"schema": {"$ref": _REFERENCE.format(model=body)}}}},
        "responses": {"200": {"description": response.__doc__, "content": content}, **_problems()},
    }


def upload_name(analysis: Analysis) -> str:
    return analysis.request.__name__.removesuffix("Request") + "Upload"


def _form(*schemas: dict[str, Any]) -> dict[str, Any]:
    """Files, each simple field of the schemas, and `options` for the rest."""
    file = {"type": "string", "format": "binary"}
    fields = {"file": {"type": "array", "items": file, "description": "CSV, TSV, xlsx, xls or ods files."}}
    for schema in schemas:
        for name, details in schema["properties"].items():
            plain = details.get("anyOf", [details])[0]
            if "$ref" not in str(plain) and name != "production":
                is_json = plain.get("type") == "object"
                fields[name] = ({"type": "string"} if is_json else plain) | {"description": details["description"]}
                fields[name].pop("default", None)
                fields[name].pop("examples", None)
    fields["options"] = {
        "type": "string",
        "description": "Any fields of the JSON request, nested ones too, as a JSON object.",
    }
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
    if any(value in _SYMBOLS for value in component.get("enum", [])):
        component["x-enum-varnames"] = [_SYMBOLS.get(value, value) for value in component["enum"]]
    if shared.get(name, component).get("enum") != component.get("enum"):
        raise ValueError(f"Two different enums are both named {name}.")
    shared[name] = shared.get(name, {}) | component
    return {"$ref": _REFERENCE.format(model=name)} | {key: schema[key] for key in _OF_THE_FIELD if key in schema}


def _name_shared(components: dict[str, Any]) -> None:
    shared: dict[str, Any] = {}
    for owner, schema in components.items():
        for field, details in schema.get("properties", {}).items():
            if name := _SHARED.get(f"{owner}.{field}", _SHARED.get(field)):
                schema["properties"][field] = _share(details, name, shared)
    if taken := shared.keys() & components.keys():
        raise ValueError(f"Schemas already have the names {sorted(taken)}.")
    components |= shared


def build_specification(app: FastAPI) -> dict[str, Any]:
    specification = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    sent: list[type[BaseModel]] = [ReadOptions, *(each.request for each in ANALYSES.values())]
    answered: list[type[BaseModel]] = [Health, Problem, ImportResponse, *(each.response for each in ANALYSES.values())]
    # As serialised, a response's fields are all present, also those that have a default.
    schemas: list[tuple[type[BaseModel], JsonSchemaMode]] = [(each, "validation") for each in sent]
    schemas += [(each, "serialization") for each in answered]
    components = models_json_schema(schemas, ref_template=_REFERENCE, schema_generator=_Untitled)[1]["$defs"]
    reading = components.pop("ReadOptions")
    components |= {upload_name(each): _form(components[each.request.__name__], reading) for each in ANALYSES.values()}
    components["Format"] = {"type": "string", "enum": list(MEDIA_TYPES), "description": "Data, a table or a chart."}
    components["ImportUpload"] = _form(reading)
    components["Problem"]["properties"]["code"]["examples"] = list(ERRORS)
    _name_shared(components)
    specification["components"]["schemas"] = dict(sorted(components.items()))
    specification["components"]["securitySchemes"] = {
        "key": {
            "type": "http",
            "scheme": "bearer",
            "description": "Needed only where the service has FIELDCAST_API_KEYS.",
        }
    }
    specification["security"] = [{}, {"key": []}]
    specification["paths"]["/health"]["get"]["security"] = []
    specification["paths"]["/metrics"]["get"]["responses"]["401"] = _problems()["401"]
    return specification
