"""What clients and gateways put around a request: compression, queries, keys and path prefixes."""

import gzip
import json
import zlib
from urllib.parse import urljoin

import httpx
import pytest

from schemas.examples import FLEET
from service.base.settings import Settings, settings
from tests.manual import ROOT

PATH, BODY = "/predict-returns", json.dumps(FLEET).encode()
FILES = {"file": ("returns.csv", (ROOT / "examples/returns.csv").read_bytes())}


@pytest.fixture
def configure(monkeypatch):
    def configure(**values):
        for name in values:
            monkeypatch.setattr(settings(), name, getattr(Settings(**values), name))

    return configure


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (gzip.compress(BODY), "gzip"),
        (gzip.compress(BODY[:99]) + gzip.compress(BODY[99:]), "x-gzip"),
        (BODY, "gzip"),
        (BODY, "UTF-8"),
        (BODY, "deflate"),
    ],
    ids=range(5),
)
def test_a_body_is_read_whether_gzipped_or_only_labelled(api, content, encoding):
    assert api.http.post(PATH, content=content, headers={"content-encoding": encoding}).json() == api.post(PATH, FLEET)


def test_a_form_may_be_gzipped(api):
    form = httpx.Request("POST", "/", files=FILES)
    headers = {"content-type": form.headers["content-type"], "content-encoding": "gzip"}
    answer = api.http.post("/import", content=gzip.compress(form.read()), headers=headers)
    assert answer.json()["reading"]["units"] == 53900


def test_the_limit_is_on_the_unpacked_body(api, configure):
    configure(max_body_bytes=len(BODY))
    assert api.http.post(PATH, content=gzip.compress(BODY)).status_code == 200
    assert "Unpacked" in api.problem(api.http.post(PATH, content=gzip.compress(BODY + b" ")), "body_too_large")


def test_what_cannot_be_unpacked_is_refused(api):
    for content in (gzip.compress(BODY)[:-9], gzip.compress(BODY)[:20] + bytes(99), gzip.compress(BODY) + b"more"):
        assert "gzip" in api.problem(api.http.post(PATH, content=content), "unreadable_body")
    response = api.http.post(PATH, content=zlib.compress(BODY), headers={"content-encoding": "deflate"})
    api.problem(response, "unsupported_media_type", "Content-Encoding")


def test_a_query_that_nothing_reads_is_named(api):
    plain, asked = api.post(PATH, FLEET), api.post(f"{PATH}?horizon=3&width=400&table=total&format=json", FLEET)
    warning = asked["warnings"].pop()
    assert asked == plain
    assert warning["code"] == "ignored_query"
    assert [name in warning["message"] for name in ("horizon", "width", "table", "format")] == [True] * 3 + [False]


@pytest.mark.parametrize(
    ("query", "warned"), [("format=csv&table=forecast", False), ("format=svg&width=400", False), ("format=csv&a", True)]
)
def test_a_file_tells_of_an_ignored_query_in_its_header(api, query, warned):
    response = api.http.post(f"{PATH}/upload?{query}", files=FILES)
    assert ("ignored_query" in response.headers["fieldcast-warnings"]) == warned


def test_an_import_has_one_format(api):
    warnings = api.http.post("/import?format=csv", files=FILES).json()["warnings"]
    assert [each["code"] for each in warnings] == ["ignored_query"]


def test_a_download_is_the_analysis_as_a_file(api):
    for path, body in ((PATH, {"json": FLEET}), (f"{PATH}/upload", {"files": FILES})):
        for query, kind in (("", "xlsx"), ("?format=csv", "csv")):
            download = api.http.post(f"{path}/download{query}", headers={"accept": "application/json"}, **body)
            assert download.content == api.http.post(f"{path}?format={kind}", **body).raise_for_status().content


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"authorization": "Bearer gateway", "x-api-key": "key"}, 200),
        ({"authorization": "Bearer key", "x-api-key": "gateway"}, 200),
        ({"authorization": "Basic Z2F0ZXdheQ==", "x-api-key": "key"}, 200),
        ({"authorization": "Bearer gateway", "x-api-key": "other"}, 401),
        ({"authorization": "Basic key"}, 401),
    ],
)
def test_one_valid_key_is_enough(api, configure, headers, status):
    configure(api_keys="key")
    assert api.http.get("/metrics", headers=headers).status_code == status


@pytest.mark.parametrize(
    ("asked", "meant"), [("/docs/", "/docs"), (f"{PATH}/upload/?format=csv", f"{PATH}/upload?format=csv")]
)
def test_a_redirect_keeps_a_prefix_that_a_proxy_took_off(api, asked, meant):
    response, base = api.http.post(asked, follow_redirects=False), "https://erp.example/tools/fieldcast"
    assert response.status_code == 307
    assert urljoin(base + asked, response.headers["location"]) == base + meant


def test_only_a_known_route_redirects(api):
    api.problem(api.http.get("/nothing/", follow_redirects=False), "not_found")


def test_the_specification_points_to_where_it_was_fetched(api):
    [server] = api.http.get("/openapi.json").json()["servers"]
    assert urljoin("https://erp.example/tools/openapi.json", server["url"]) == "https://erp.example/tools/"


@pytest.mark.parametrize(("value", "port"), [("tcp://10.0.0.11:80", 8000), ("", 8000), ("9000", 9000)])
def test_a_link_from_kubernetes_is_no_port(monkeypatch, value, port):
    monkeypatch.setenv("FIELDCAST_PORT", value)
    assert Settings().port == port
