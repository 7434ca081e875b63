"""The OpenAPI specification. Routes take raw bytes, so their schemas are declared here."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from schemas.problems import ERRORS, MEDIA_TYPE, Problem
from service.api.catalogue import ANALYSES, Analysis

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


def describe_operation(analysis: Analysis) -> dict[str, Any]:
    success = {
        "description": analysis.response.__doc__,
        "content": {"application/json": {"schema": _reference(analysis.response)}},
    }
    return {
        "requestBody": {"required": True, "content": {"application/json": {"schema": _reference(analysis.request)}}},
        "responses": {"200": success, **_problems()},
    }


def build_specification(app: FastAPI) -> dict[str, Any]:
    specification = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    schemas: list[type[BaseModel]] = [Problem, *(each for a in ANALYSES.values() for each in (a.request, a.response))]
    _, found = models_json_schema(
        [(each, "validation") for each in schemas], ref_template=_REFERENCE, schema_generator=_Untitled
    )
    components = specification["components"]["schemas"] | found["$defs"]
    components["Problem"]["properties"]["code"]["examples"] = list(ERRORS)
    specification["components"]["schemas"] = dict(sorted(components.items()))
    return specification
