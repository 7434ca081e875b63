"""Generated requests get no 500, and no answer that the specification does not describe."""

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.clients.specification import EXAMPLES, OPERATIONS, SPECIFICATION
from tests.manual import ROOT

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
BOUNDED = settings(
    max_examples=10,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
TABLE = ("returns.csv", (ROOT / "examples/returns.csv").read_bytes())


@pytest.fixture(scope="module")
def schema():
    return schemathesis.openapi.from_dict(SPECIFICATION)


@pytest.fixture(scope="module")
def check(address):
    def check(case, **overrides):
        response = case.call(base_url=f"http://{address}", session=session, timeout=120, **overrides)
        case.validate_response(response, checks=CHECKS)
        return response

    with requests.Session() as session:
        session.trust_env = False
        yield check


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode), ids=lambda mode: mode.value)
@pytest.mark.parametrize("name", [name for name, operation in OPERATIONS.items() if "requestBody" in operation])
def test_generated_requests(schema, check, name, mode):
    operation = schema.find_operation_by_id(name)

    @settings(BOUNDED, max_examples=10 if mode.is_positive else 3)
    @given(operation.as_strategy(generation_mode=mode))
    def run(case):
        check(case)
        if not mode.is_positive:
            return
        # Random data is nearly always refused, so a few of the generated options also go with sound data.
        options = dict([(key, value) for key, value in case.body.items() if not isinstance(value, list)][:2])
        if name in EXAMPLES:
            check(operation.Case(body=options | EXAMPLES[name], media_type=case.media_type))
        else:
            check(operation.Case(body={}, media_type=case.media_type), files={"file": TABLE}, data=options)

    run()


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_answers_as_described(api, schema, check, name):
    """The real server, with its workers, gives the very bytes of the application in this process."""
    operation = schema.find_operation_by_id(name)
    for query in ({"format": "json"}, {"format": "csv"}):
        served = check(operation.Case(body=EXAMPLES[name], query=query, media_type="application/json"))
        direct = api.http.post(operation.path, json=EXAMPLES[name], params=query)
        assert (served.status_code, served.content) == (200, direct.content)


@pytest.mark.parametrize("name", [name for name, operation in OPERATIONS.items() if "requestBody" not in operation])
def test_each_route_without_a_body_answers_as_described(schema, check, name):
    response = check(schema.find_operation_by_id(name).Case())
    assert response.status_code == 200
    assert {"health": b'"status":"ok"', "metrics": b"requests_total counter"}[name] in response.content
