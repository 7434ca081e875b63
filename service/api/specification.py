"""The OpenAPI specification. Routes take raw bytes, so their schemas are declared here."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from schemas.problems import ERRORS, MEDIA_TYPE, Problem
from schemas.uploads import ImportResponse, ReadOptions
from service.api.catalogue import ANALYSES, Analysis
from service.api.formats import MEDIA_TYPES

_REFERENCE = "#/components/schemas/{model}"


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
        for status in statuses
    }


def _query(name: str, schema: dict[str, str], description: str) -> dict[str, Any]:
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


def build_specification(app: FastAPI) -> dict[str, Any]:
    specification = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    schemas: list[type[BaseModel]] = [
        Problem,
        ReadOptions,
        ImportResponse,
        *(each for a in ANALYSES.values() for each in (a.request, a.response)),
    ]
    _, found = models_json_schema(
        [(each, "validation") for each in schemas], ref_template=_REFERENCE, schema_generator=_Untitled
    )
    components = specification["components"]["schemas"] | found["$defs"]
    reading = components.pop("ReadOptions")
    components |= {upload_name(each): _form(components[each.request.__name__], reading) for each in ANALYSES.values()}
    components["Format"] = {"type": "string", "enum": list(MEDIA_TYPES), "description": "Data, a table or a chart."}
    components["ImportUpload"] = _form(reading)
    components["Problem"]["properties"]["code"]["examples"] = list(ERRORS)
    specification["components"]["schemas"] = dict(sorted(components.items()))
    specification["components"]["securitySchemes"] = {
        "key": {
            "type": "http",
            "scheme": "bearer",
            "description": "Needed only where the service has FIELDCAST_API_KEYS.",
        }
    }
    specification["security"] = [{}, {"key": []}]
    return specification
