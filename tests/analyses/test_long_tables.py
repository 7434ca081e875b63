"""Long tables read by column, against the same body read by its schema."""

import json
import random

import pytest

from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from schemas.fit import FitRequest
from schemas.forecast import ForecastRequest
from service.runner.asked import describe_asked
from service.runner.long_tables import parse_by_column

PLAIN = simulate_lives(1, 400, 1.5, 1000)["observations"]
FULL = [
    {
        "count": i % 3,
        "failed": int(row["failed"]),
        "code": ["fan", None, 'a "b" \\ é'][i // 2 % 3],
        "time": round(row["time"]) + 2,
        "after": 1.5 if row["failed"] and i % 2 else None,
        "entry": 1e-7 if i % 5 else None,
        "factors": None,
    }
    for i, row in enumerate(PLAIN)
]


def written(rows, **style):
    return json.dumps({"b_lives": [1, 5], "observations": rows, "time_unit": "hour"}, **style).encode()


def assert_same(quick, body):
    usual = FitRequest.model_validate_json(body)
    assert list(quick.observations) == usual.observations
    assert dict(quick, observations=None) == dict(usual, observations=None)
    assert describe_asked("/fit-distribution", quick) == describe_asked("/fit-distribution", usual)


def by_schema_alone(monkeypatch):
    monkeypatch.setattr("service.runner.long_tables.LEAST_BYTES", float("inf"))


@pytest.mark.parametrize("rows", [PLAIN, FULL], ids=["plain", "full"])
@pytest.mark.parametrize("style", [{}, {"indent": 2}, {"separators": (",", ":")}, {"separators": ("\r\n,", "\t: ")}])
def test_rows_that_are_alike_are_read_by_column(rows, style):
    body = written(rows, **style)
    assert_same(parse_by_column(FitRequest, body), body)


@pytest.mark.parametrize("place", [0, 1, 2, 200, 399])
@pytest.mark.parametrize(
    "row",
    [
        {"time": 1, "failed": True, "count": 2},
        {"time": 1, "failed": True, "after": 0, "entry": 0},
        {"time": 1},
        {"tame": 1, "failed": True},
        {"time": "1,}:]", "failed": True},
        {"time": [1], "failed": True},
        {"time": {}, "failed": True},
        {"time": None, "failed": True},
        {"time": -1, "failed": True},
        {"time": float("nan"), "failed": True},
        {"time": 10**400, "failed": True},
        {"time": 1, "failed": 2},
        5,
    ],
)
def test_one_row_that_differs_or_is_wrong_leaves_the_body_to_the_schema(row, place):
    assert parse_by_column(FitRequest, written([*PLAIN[:place], row, *PLAIN[place + 1 :]])) is None


def test_no_slip_of_a_few_bytes_is_read_otherwise_than_by_the_schema():
    chance, outcomes = random.Random(1), set()
    pieces = [b"", b"true", b"null", b"1.0", b"NaN", *(bytes([each]) for each in b'{}[]:,"\\ \f-.e07')]
    for whole in (written(PLAIN[:200]), written(FULL[:90])):
        for _ in range(2000):
            body = bytearray(whole)
            start = chance.choice([chance.randrange(400), len(body) - chance.randrange(200)])
            for _ in range(chance.randint(1, 2)):
                at = start + chance.randrange(12)
                body[at : at + chance.choice([0, 1, 1, 4])] = chance.choice(pieces)
            if quick := parse_by_column(FitRequest, bytes(body)):
                assert_same(quick, body)
            outcomes.add(quick is None)
    assert outcomes == {True, False}


def test_of_two_lists_of_observations_the_last_counts_as_in_the_schema():
    body = written(PLAIN)[:-1] + b', "observations": ' + json.dumps(PLAIN[5:7]).encode() + b"}"
    assert_same(parse_by_column(FitRequest, body), body)


def test_the_order_of_a_rows_fields_is_free():
    body = written([*PLAIN, {"failed": True, "time": 1}])
    assert_same(parse_by_column(FitRequest, body), body)


@pytest.mark.parametrize(
    "body",
    [
        written([{"time": row["time"]} for row in PLAIN]),
        written([{}] * 3000),
        written(PLAIN)[:-1] + b', "observations": []}',
        written(PLAIN)[:-1] + b', "horizont": 1}',
        written(PLAIN)[:-1] + b', "ages": ' + b"[" * 100_000 + b"]" * 100_000 + b"}",
        written(PLAIN).replace(b"hour", b"\xff"),
    ],
    ids=["missing field", "empty rows", "no rows", "unknown option", "deep", "not UTF-8"],
)
def test_an_odd_body_is_left_to_the_schema(body):
    assert parse_by_column(FitRequest, body) is None


@pytest.mark.parametrize("path", ["/fit-distribution", "/fit-factors"])
def test_factors_that_the_first_row_lacks_are_read_as_by_the_schema(api, monkeypatch, path):
    rows = [row | {"factors": {"site": "ab"[i % 2], "volts": i % 3} if i else None} for i, row in enumerate(PLAIN)]
    assert_same(parse_by_column(FitRequest, written(rows)), written(rows))
    body = {"observations": rows, "distributions": ["weibull"]}
    quick = api.http.post(path, json=body)
    by_schema_alone(monkeypatch)
    assert quick.status_code < 500
    assert quick.json() == api.http.post(path, json=body).json()


@pytest.mark.parametrize("rows", [PLAIN, FULL], ids=["plain", "full"])
@pytest.mark.parametrize("path", ["/fit-distribution", "/predict-returns", "/failure-modes", "/fit-factors"])
def test_the_answer_is_that_of_rows_read_one_by_one(api, monkeypatch, path, rows):
    body = {"observations": rows, "time_unit": "month", "distributions": ["weibull"]}
    quick = api.http.post(path, json=body)
    by_schema_alone(monkeypatch)
    usual = api.http.post(path, json=body)
    assert quick.status_code < 500
    assert quick.json() == usual.json()


def test_a_fault_in_a_late_row_is_named(api):
    rows = [*PLAIN, {"time": -1, "failed": True}]
    api.refuse("/fit-distribution", {"observations": rows}, "invalid_request", "observations[400].time")


@pytest.mark.parametrize("place", [0, 1, 200])
@pytest.mark.parametrize("code", ["a,b", "a:b", "a]", "a}", "{a", '", "time": "', 1.0, 7, "x" * 201])
def test_a_name_that_looks_like_json_is_never_misread(code, place):
    body = written([*FULL[:place], FULL[place] | {"code": code}, *FULL[place + 1 :]])
    if quick := parse_by_column(FitRequest, body):
        assert_same(quick, body)


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"warranty": 12, "exclude_codes": ["nff"], "reserve_since": None},
        {"usage": {"unit": "km"}, "distributions": ["weibull"]},
    ],
)
def test_a_forecast_is_that_of_returns_read_one_by_one(api, monkeypatch, options, counted):
    body = simulate_fleet(1, [2000] * 24, weibull_life(0.8, 2800)).request() | options
    if "reserve_since" in options:
        body["reserve_since"] = body["shipments"][-3]["period"]
    rows = [
        row | {"code": ["nff", "fan"][i % 2], "cost": 20 + i % 7, "usage": 100.0 + i}
        for i, row in enumerate(body["returns"])
    ]
    rows = [{name: value for name, value in row.items() if counted or name != "count"} for row in rows]
    body |= {"returns": rows}
    assert parse_by_column(ForecastRequest, json.dumps(body).encode())
    quick = api.post("/predict-returns", body)
    by_schema_alone(monkeypatch)
    assert quick == api.post("/predict-returns", body)
