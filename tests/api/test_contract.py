import re

import pytest

from service import __version__
from service.runner.registry import ANALYSES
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
            assert len(operation["operationId"].removeprefix("download_")) <= 32
    for name, schema in specification["components"]["schemas"].items():
        for field, details in schema.get("properties", {}).items():
            assert details.get("description"), f"{name}.{field}"


def test_docs_need_no_internet(api):
    links = re.findall(r'(?:src|href)="([^"]+)"', api.http.get("/docs").text)
    assert len(links) == 3
    assert not any("//" in link for link in links)
    files = {link.rpartition(".")[2]: api.http.get("/" + link).raise_for_status().content for link in links}
    assert b"SwaggerUIBundle" in files["js"]
    assert b".swagger-ui" in files["css"]
    assert files["png"].startswith(b"\x89PNG")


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


DAILY = [
    {"period": f"{year}-{month:02d}-{day:02d}", "units": 9}
    for year in range(2010, 2020)
    for month in range(1, 13)
    for day in range(1, 29)
]
INTERVALS = [{"after": i, "time": i + 2, "failed": True} for i in range(4000)]


@pytest.mark.parametrize(
    ("path", "body", "limit"),
    [
        ("/predict-returns", {"shipments": DAILY[:1], "horizon": 1201}, "HORIZON"),
        ("/predict-returns", {"shipments": DAILY[:1], "spares": {"turnaround": 1201}}, "HORIZON"),
        ("/predict-returns", {"shipments": [{"period": "2025", "units": 10**12 + 1}]}, "COUNT"),
        ("/predict-returns", {"shipments": DAILY[:1], "as_of": "2200"}, "YEARS"),
        ("/predict-returns", {"shipments": DAILY[:1], "as_of": "2030", "resolution": "day"}, "PERIODS"),
        ("/predict-returns", {"shipments": DAILY, "resolution": "day"}, "CELLS"),
        ("/predict-returns", {"shipments": DAILY[:1700], "resolution": "day", "horizon": 1200}, "CELLS"),
        ("/backtest", {"shipments": DAILY[:2200], "resolution": "day", "horizon": 100}, "CELLS"),
        ("/fit-distribution", {"observations": INTERVALS, "subpopulations": 3}, "FIT_WORK"),
    ],
    ids=range(9),
)
def test_a_limit_is_named(api, path, body, limit):
    assert f"FIELDCAST_MAX_{limit}" in api.refuse(path, body, "limit_exceeded")


def test_a_body_of_very_many_small_values_is_refused_unparsed(api):
    response = api.http.post("/predict-returns", content=b'{"returns": [' + b"{}," * 6_000_000 + b"{}]}")
    assert "FIELDCAST_MAX_VALUES" in api.problem(response, "limit_exceeded")


def test_a_monitor_may_use_head(api):
    head, get = api.http.head("/health"), api.http.get("/health")
    assert get.json() == {"status": "ok", "version": __version__}
    assert (head.status_code, head.content, head.headers["content-length"]) == (200, b"", str(len(get.content)))
