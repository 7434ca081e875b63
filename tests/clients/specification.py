"""The committed specification, which is all that a client's author has."""

import json

from tests.manual import ROOT

PATH = ROOT / "openapi/openapi.json"
SPECIFICATION = json.loads(PATH.read_text(encoding="utf-8"))
SCHEMAS = SPECIFICATION["components"]["schemas"]
OPERATIONS = {
    operation["operationId"]: operation for methods in SPECIFICATION["paths"].values() for operation in methods.values()
}


def json_schema_name(body):
    """Of a request's body or a response; None where it is not JSON."""
    content = body.get("content", {}).get("application/json")
    return content and content["schema"]["$ref"].rpartition("/")[2]


EXAMPLES = {
    name: SCHEMAS[request]["examples"][0]
    for name, operation in OPERATIONS.items()
    if (request := json_schema_name(operation.get("requestBody", {})))
}
