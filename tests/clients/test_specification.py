"""What generators and gateways need of the specification."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from openapi_schema_validator import OAS30Validator
from openapi_spec_validator import OpenAPIV30SpecValidator, OpenAPIV31SpecValidator

from service.api.specification import nodes
from tests.clients.specification import OPERATIONS, SCHEMAS, SPECIFICATION, examples_of, json_schema_name


@pytest.fixture(scope="module")
def older(api):
    return api.http.get("/openapi.json?version=3.0").json()


def test_both_versions_are_valid(older):
    OpenAPIV31SpecValidator(SPECIFICATION).validate()
    OpenAPIV30SpecValidator(older).validate()


def test_a_choice_that_may_be_null_lists_null_in_the_older_version(older):
    """In 3.0, `nullable` does not widen an `enum`."""
    choices = [node["enum"] for node in nodes(older) if node.get("nullable") and "enum" in node]
    assert all(None in each for each in choices)


def test_nullable_always_has_a_type_beside_it(older):
    assert [node for node in nodes(older) if node.get("nullable") and "type" not in node] == []


def test_the_command_prints_the_older_version(older):
    command = [Path(sys.executable).with_name("fieldcast"), "openapi", "--openapi-version", "3.0"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout) == older


def test_an_unknown_version_is_refused(api):
    api.problem(api.http.get("/openapi.json?version=2"), "invalid_request", "version")


@pytest.mark.parametrize("name", examples_of(SPECIFICATION))
def test_the_older_version_admits_each_request_and_its_answer(api, older, name):
    """3.0 has its own word for null, and a gateway that checks bodies would drop them over a slip in it."""
    path, request, example = examples_of(SPECIFICATION)[name]
    response = json_schema_name(OPERATIONS[name]["responses"]["200"])
    for schema, body in ((request, example), (response, api.post(path, example))):
        validator = OAS30Validator({"$ref": f"#/components/schemas/{schema}", "components": older["components"]})
        validator.validate(body)
        assert not validator.is_valid(body | {"confidence": "high"})


def test_a_client_from_the_older_version_closes_the_month(api, address, generated_from_3_0):
    models, (path, _, example) = generated_from_3_0("models"), examples_of(SPECIFICATION)["predict_catalogue"]
    with generated_from_3_0("client").Client(f"http://{address}", httpx_args={"trust_env": False}) as client:
        request = models.CatalogueRequest.from_dict(example)
        result = generated_from_3_0("api.catalogue.predict_catalogue").sync(client=client, body=request)
        assert result.to_dict() == api.post(path, example)
        earlier = models.CatalogueRequest.from_dict(example | {"as_of": "2025-05"})
        request.previous = generated_from_3_0("api.catalogue.predict_catalogue").sync(client=client, body=earlier).close
        again = generated_from_3_0("api.catalogue.predict_catalogue").sync(client=client, body=request)
    assert again.to_dict() == api.post(path, example | {"previous": request.previous.to_dict()})


def test_every_schema_in_a_response_is_open():
    names = list({json_schema_name(operation["responses"]["200"]) for operation in OPERATIONS.values()} - {None})
    for name in names:
        referred = {node["$ref"].rpartition("/")[2] for node in nodes(SCHEMAS[name]) if "$ref" in node}
        names += sorted(referred - set(names))
    assert "Model" in names
    assert [name for name in names if SCHEMAS[name].get("additionalProperties") is False] == []


def test_every_bound_fits_a_decimal():
    keys = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")
    bounds = [abs(node[key]) for node in nodes(SCHEMAS) for key in keys if isinstance(node.get(key), int | float)]
    assert max(bounds) < 2**96
    assert min(filter(None, bounds)) >= 1e-28


def test_a_form_declares_how_its_lists_are_sent():
    form = OPERATIONS["fit_distribution_upload"]["requestBody"]["content"]["multipart/form-data"]
    assert form["encoding"]["exclude_codes"] == form["encoding"]["b_lives"] == {"style": "form", "explode": True}
