import re

import pytest

from service.api.catalogue import ANALYSES
from tests.support import assert_ordered


@pytest.fixture(scope="module")
def specification(api):
    return api.http.get("/openapi.json").json()


@pytest.mark.parametrize("path", ANALYSES)
def test_each_example_runs_as_it_stands_and_repeats(api, specification, path):
    [example] = specification["components"]["schemas"][ANALYSES[path].request.__name__]["examples"]
    assert_ordered(api.post(path, example))
    assert api.http.post(path, json=example).content == api.http.post(path, json=example).content


def test_everything_is_described(specification):
    for methods in specification["paths"].values():
        for operation in methods.values():
            assert operation["description"]
            assert len(operation["operationId"]) <= 32
    for name, schema in specification["components"]["schemas"].items():
        for field, details in schema.get("properties", {}).items():
            assert details.get("description"), f"{name}.{field}"


def test_docs_need_no_internet(api):
    links = re.findall(r'(?:src|href)="([^"]+)"', api.http.get("/docs").text)
    assert len(links) == 3
    for link in links:
        assert "//" not in link
        assert api.http.get("/" + link).status_code == 200


def test_an_unknown_field_gets_a_suggestion(api):
    assert "'horizon'" in api.refuse("/predict-returns", {"horzon": 3}, "invalid_request", "horzon")
    assert "'units'" in api.refuse(
        "/predict-returns", {"shipments": [{"period": "2025", "unit": 3}]}, "invalid_request"
    )


@pytest.mark.parametrize(
    ("body", "media_type", "code"),
    [
        (b"{", "application/json", "unreadable_body"),
        (b"\xff\xfe", "application/json", "unreadable_body"),
        (b"[" * 100_000, "application/json", "unreadable_body"),
        (b"[]", "application/json", "invalid_request"),
        (b'{"confidence": NaN}', "application/json", "invalid_request"),
        (b"a,b", "text/csv", "unsupported_media_type"),
    ],
    ids=range(6),
)
def test_a_bad_body_is_a_problem(api, body, media_type, code):
    api.problem(api.http.post("/predict-returns", content=body, headers={"content-type": media_type}), code)


def test_wrong_routes_are_problems(api):
    api.problem(api.http.get("/predict-returns"), "method_not_allowed")
    api.problem(api.http.get("/nothing"), "not_found")
