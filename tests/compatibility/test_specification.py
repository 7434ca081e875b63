import json

import pytest

from tests.compatibility.breaks import breaks
from tests.manual import ROOT

RELEASED = (ROOT / "openapi/released.json").read_text(encoding="utf-8")
FORECAST = "paths|/predict-returns|post"
REQUEST = "components|schemas|ForecastRequest"
RESPONSE = "components|schemas|ForecastResponse"
ESTIMATE = "components|schemas|Estimate"
DELETE = object()


def plus(item):
    return lambda items: [*items, item]


def minus(item):
    return lambda items: [each for each in items if each != item]


def breaks_after(path, change):
    changed = node = json.loads(RELEASED)
    *steps, last = [int(step[1:]) if step.startswith("#") else step for step in path.split("|")]
    for step in steps:
        node = node[step]
    if change is DELETE:
        del node[last]
    else:
        node[last] = change(node[last]) if callable(change) else change
    assert changed != json.loads(RELEASED)
    return breaks(json.loads(RELEASED), changed)


@pytest.mark.parametrize("release", ["openapi/released.json", "tests/compatibility/first_release.json"])
def test_the_service_keeps_all_that_was_released(api, release):
    assert breaks(json.loads((ROOT / release).read_text(encoding="utf-8")), api.http.get("/openapi.json").json()) == []


BREAKS = [
    ("paths|/backtest", DELETE, "route post /backtest is gone"),
    (f"{FORECAST}|operationId", "forecast", "operationId predict_returns is gone"),
    (f"{FORECAST}|tags", ["other"], "tag forecast is gone"),
    (f"{FORECAST}|parameters|#1", DELETE, "parameter query table is gone"),
    (f"{FORECAST}|parameters|#1|required", True, "query table is newly required"),
    (f"{FORECAST}|parameters|#1|schema|type", "integer", "query table: no longer takes string"),
    (f"{FORECAST}|requestBody|content|application/json", DELETE, "media type application/json is gone"),
    (f"{FORECAST}|responses|200|content|image/png", DELETE, "media type image/png is gone"),
    (f"{FORECAST}|responses|413", DELETE, "status 413 is gone"),
    (f"{FORECAST}|responses|503|headers", DELETE, "header Retry-After is gone"),
    (f"{FORECAST}|responses|503|description", "", "503: error code busy is gone"),
    ("paths|/health|get|security", [{"key": []}], "/health: security {} is gone"),
    ("components|schemas|Problem|properties|code|examples", minus("busy"), "error code busy is gone"),
    ("components|schemas|Stock", DELETE, "schema Stock is gone"),
    ("components|schemas|Format|enum", minus("svg"), "value svg is gone"),
    ("components|schemas|Timing|enum", minus("exact"), "value exact is gone"),
    ("components|schemas|DataKind|enum", minus("plan"), "value plan is gone"),
    ("components|schemas|DataKind|enum", DELETE, "no longer an enum"),
    ("components|schemas|Model|properties|version|const", 2, "Model.version: value 1 is gone"),
    ("components|schemas|Shipment|properties|units", DELETE, "Shipment.units is gone"),
    ("components|schemas|Shipment|properties|period|maxLength", 7, "maxLength is tighter"),
    ("components|schemas|Shipment|properties|period|pattern", "^2", "pattern is tighter"),
    ("components|schemas|Shipment|properties|period|enum", ["2025"], "now an enum"),
    ("components|schemas|DistributionParameters|additionalProperties|type", "integer", "no longer takes number"),
    ("components|schemas|ForecastUpload|properties|sheet", DELETE, "sheet is gone"),
    (f"{REQUEST}|properties|horizon", DELETE, "ForecastRequest.horizon is gone"),
    (f"{REQUEST}|required", ["horizon"], "horizon: newly required"),
    (f"{REQUEST}|properties|horizon|maximum", 12, "maximum is tighter"),
    (f"{REQUEST}|properties|horizon|minimum", 2, "minimum is tighter"),
    (f"{REQUEST}|properties|horizon|type", "string", "no longer takes integer"),
    (f"{REQUEST}|properties|horizon|default", 6, "the default changed"),
    (f"{REQUEST}|properties|shipments|maxItems", 10, "maxItems is tighter"),
    (f"{REQUEST}|properties|warranty|anyOf", minus({"type": "null"}), "no longer takes null"),
    (f"{REQUEST}|properties|warranty|anyOf|#0|exclusiveMinimum", 1, "exclusiveMinimum is tighter"),
    (f"{RESPONSE}|properties|total", DELETE, "ForecastResponse.total is gone"),
    (f"{RESPONSE}|required", minus("warnings"), "warnings: newly optional"),
    (f"{ESTIMATE}|properties|value", {"anyOf": [{"type": "number"}, {"type": "null"}]}, "value: may now be null"),
    (f"{ESTIMATE}|properties|value|type", "string", "value: may now be string"),
    (f"{ESTIMATE}|properties|lower", {"type": "number"}, "lower: no longer takes null"),  # /render takes answers back
    ("components|schemas|Stock|properties|stock|type", "number", "stock: may now be number"),
]
ADDITIONS = [
    ("paths|/new", {"get": {"operationId": "new", "responses": {}}}),
    (f"{FORECAST}|parameters", plus({"name": "new", "in": "query", "schema": {"type": "string"}})),
    (f"{FORECAST}|responses|200|content|application/pdf", {"schema": {"type": "string"}}),
    (f"{FORECAST}|description", "In other words."),
    ("components|schemas|Problem|properties|code|examples", plus("new")),
    ("components|schemas|Timing|enum", plus("new")),
    ("components|schemas|DataKind|enum", plus("new")),
    ("components|schemas|SparesPolicy|required", minus("turnaround")),
    (f"{REQUEST}|properties|new", {"type": "string"}),
    (f"{REQUEST}|properties|horizon|maximum", DELETE),
    (f"{REQUEST}|properties|horizon|minimum", 0),
    (f"{REQUEST}|properties|horizon|type", "number"),
    (f"{REQUEST}|properties|horizon|type", ["integer", "null"]),
    (f"{RESPONSE}|properties|new", {"type": "string"}),
    ("components|schemas|Figure|properties|lower", {"type": "number"}),
]


@pytest.mark.parametrize(("path", "change", "message"), BREAKS, ids=[each[2] for each in BREAKS])
def test_a_break_is_caught(path, change, message):
    assert message in "\n".join(breaks_after(path, change))


@pytest.mark.parametrize(("path", "change"), ADDITIONS, ids=[each[0] for each in ADDITIONS])
def test_an_addition_passes(path, change):
    assert breaks_after(path, change) == []
