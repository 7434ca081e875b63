"""Generated requests get no 500, and no answer that the specification does not describe."""

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings, strategies
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from examples.synthetic import simulate_fleet, weibull_life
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
POSTS = [
    name for name, each in OPERATIONS.items() if "requestBody" in each and not {"downloads", "views"} & {*each["tags"]}
]
NEEDED_BESIDE_A_FLEET = {
    "predict_returns": {},
    "backtest": {"horizon": 3},
    "fit_distribution": {},
    "screen_data": {},
    "find_change_points": {},
    "qmp_index": {"failure_rate_fit": 3000},
    "cohort_analysis": {"vintage": "quarter"},
    "return_metrics": {},
}
TABLE = ("returns.csv", (ROOT / "examples/returns.csv").read_bytes())


@strategies.composite
def fleets(draw):
    units = draw(strategies.lists(strategies.integers(200, 50_000), min_size=14, max_size=30))
    shape, yearly_share = draw(strategies.floats(0.5, 3)), draw(strategies.floats(0.01, 0.3))
    return simulate_fleet(
        draw(strategies.integers(0, 99)), units, weibull_life(shape, 12 / yearly_share ** (1 / shape))
    ).request()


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
@pytest.mark.parametrize("name", POSTS)
def test_generated_requests(schema, check, name, mode):
    operation = schema.find_operation_by_id(name)

    @settings(BOUNDED, max_examples=10 if mode.is_positive else 3)
    @given(operation.as_strategy(generation_mode=mode))
    def run(case):
        check(case)

    run()


def options_in(body, random):
    """A few generated fields, each by itself, since nearly any several conflict. Lists of rows are the data.

    Many are rightly refused, such as a random text for a period, so they are tried until one is taken, and last
    comes the data alone. How many are sound is chance, and differs with the modules that hypothesis finds loaded.
    """
    options = [
        {name: value}
        for name, value in body.items()
        if name != "file" and not (isinstance(value, list) and all(isinstance(each, dict) for each in value))
    ]
    return [*random.sample(options, min(len(options), 8)), {}]


@pytest.mark.parametrize("name", EXAMPLES)
def test_generated_options_on_sound_data_reach_the_analysis(schema, check, name):
    """Random data is nearly always refused, so the options go with the example, or with a simulated fleet."""
    operation, reached = schema.find_operation_by_id(name), []

    @settings(BOUNDED, max_examples=25)
    @given(operation.as_strategy(), fleets(), strategies.randoms(use_true_random=False))
    def run(case, fleet, random):
        data = fleet | NEEDED_BESIDE_A_FLEET[name] if name in NEEDED_BESIDE_A_FLEET else EXAMPLES[name]
        query = random.choice([{}, {}, {"format": "csv"}, {"format": "xlsx"}])
        cases = (
            operation.Case(body=data | options, query=query, media_type=case.media_type)
            for options in options_in(case.body, random)
        )
        reached.append(any(check(each).status_code == 200 for each in cases))

    run()
    assert sum(reached) > len(reached) / 2, reached


@pytest.mark.parametrize("name", ["predict_returns_upload", "fit_distribution_upload", "import_files"])
def test_generated_form_fields_on_a_sound_file_reach_the_analysis(schema, check, name):
    operation, reached = schema.find_operation_by_id(name), []

    @settings(BOUNDED, max_examples=25)
    @given(operation.as_strategy(), strategies.randoms(use_true_random=False))
    def run(case, random):
        empty = operation.Case(body={}, media_type=case.media_type)
        answers = (check(empty, files={"file": TABLE}, data=fields) for fields in options_in(case.body, random))
        reached.append(any(each.status_code == 200 for each in answers))

    run()
    assert sum(reached) > len(reached) / 2, reached


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_download_answers_as_described(schema, check, name):
    case = schema.find_operation_by_id(f"download_{name}").Case(body=EXAMPLES[name], media_type="application/json")
    assert check(case).content.startswith(b"PK")


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_saved_answer_is_drawn_as_described(api, schema, check, name):
    """A whole answer takes minutes to generate, so a real one is sent, and then with each of its fields emptied."""
    path, operation = schema.find_operation_by_id(name).path, schema.find_operation_by_id(f"render_{name}")
    answer = api.post(path, EXAMPLES[name])
    drawn = check(operation.Case(body=answer, media_type="application/json"))
    assert drawn.json() == api.post(f"{path}?format=view", EXAMPLES[name])
    for field, value in answer.items():
        emptied = answer | {field: [] if isinstance(value, list) else None}
        assert check(operation.Case(body=emptied, media_type="application/json")).status_code in (200, 422)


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
