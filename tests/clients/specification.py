"""The committed specification, which is all that a client's author has."""

import json

from tests.manual import ROOT

PATH = ROOT / "openapi/openapi.json"
FIRST_RELEASE = ROOT / "tests/compatibility/first_release.json"
SPECIFICATION = json.loads(PATH.read_text(encoding="utf-8"))
SCHEMAS = SPECIFICATION["components"]["schemas"]
OPERATIONS = {
    operation["operationId"]: operation for methods in SPECIFICATION["paths"].values() for operation in methods.values()
}


def json_schema_name(body):
    """Of a request's body or a response; None where it is not JSON."""
    content = body.get("content", {}).get("application/json")
    return content and content["schema"]["$ref"].rpartition("/")[2]


def examples_of(specification):
    """By operation: its path, its request's schema, and that schema's example."""
    return {
        operation["operationId"]: (path, request, specification["components"]["schemas"][request]["examples"][0])
        for path, methods in specification["paths"].items()
        if (operation := methods.get("post"))
        and (request := json_schema_name(operation["requestBody"]))
        and not {"downloads", "views"} & set(operation["tags"])
    }


EXAMPLES = {name: example for name, (_, _, example) in examples_of(SPECIFICATION).items()}
