"""A form's lists and choices, in each spelling that generated clients use. The data is synthetic."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
import xlsxwriter

from tests.manual import ROOT

FORECAST = "/predict-returns/upload"
CODES = {"NFF": 7, "Transit": 11, "Fan": 13, "Fan, noisy": 17, "Leak,slow": 19, "Leak": 3, "slow": 2}
RETURNS = "Ship date,Return date,Code\n" + "".join(
    f'2024-01-05,2024-{1 + i % 9:02d}-20,"{code}"\n' for code, count in CODES.items() for i in range(count)
)
FILES = {"shipments.csv": "Ship date,Units\n2024-01-05,5000\n2024-09-05,10\n", "returns.csv": RETURNS}
UNITS = {"A": 1000, "B": 2000, "A,B": 4000, "C, large": 8000, "[1]": 16000}
PRODUCTS = "Product,Period,Units,Returns\n" + "".join(f'"{name}",2024-01,{n},5\n' for name, n in UNITS.items())
TIMES = {"life.csv": "Time,Status\n" + "".join(f"{time},failed\n" for time in (3, 8, 14, 21, 33, 50))}


@pytest.mark.parametrize(
    ("sent", "meant"),
    [
        (["NFF", "Transit"], ["NFF", "Transit"]),
        ("NFF,Transit", ["NFF", "Transit"]),
        ("NFF, Transit", ["NFF", "Transit"]),
        ('["NFF", "Transit"]', ["NFF", "Transit"]),
        (['"NFF"', '"Transit"'], ["NFF", "Transit"]),
        ('"NFF","Transit"', ["NFF", "Transit"]),
        ("Fan, noisy", ["Fan, noisy"]),
        ("Leak,slow", ["Leak,slow"]),
        ("NFF,Fan, noisy", ["NFF", "Fan, noisy"]),
        ("NFF,Absent", ["NFF", "Absent"]),
        ('["NFF,Transit"]', ["NFF,Transit"]),
    ],
)
def test_codes(api, sent, meant):
    answer = api.upload(FORECAST, FILES, exclude_codes=sent, method='"distribution"')
    assert answer == api.upload(FORECAST, FILES, options=json.dumps({"exclude_codes": meant, "method": "distribution"}))


@pytest.mark.parametrize("sent", ["NFF,Leak,slow", "Fan, rattling"])
def test_codes_that_read_two_ways_are_refused(api, sent):
    assert "JSON list" in api.problem(api.send(FORECAST, FILES, exclude_codes=sent), "invalid_request", "exclude_codes")


@pytest.mark.parametrize(
    ("sent", "units"),
    [("A,B", 4000), ("B,A", 3000), ('["A","B"]', 3000), ("C, large,A", 9000), ('"B"', 2000), ("[1]", 16000)],
)
def test_products(api, sent, units):
    assert api.upload("/return-metrics/upload", {"p.csv": PRODUCTS}, product=sent)["reading"]["units"] == units


@pytest.mark.parametrize(
    ("sent", "meant"), [("a,b", ["a,b"]), ("b,a", ["a", "b"]), ('["a","b"]', ["a", "b"]), ('"a"', ["a"])]
)
def test_sheets(api, sent, meant):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for i, name in enumerate(["a", "b", "a,b"]):
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([["Time", "Status"], [3 + i, "failed"], [9 + i, "failed"]]):
                sheet.write_row(row, 0, cells)
    reading = api.upload("/import", {"book.xlsx": content.getvalue()}, sheet=sent)["reading"]
    assert [table["sheet"] for table in reading["mapping"]["tables"]] == meant


@pytest.mark.parametrize(
    "fields",
    [
        {"distributions": "weibull,gamma", "b_lives": "1,10"},
        {"distributions": '["weibull","gamma"]', "b_lives": "[1,10]"},
        {"distributions": ['"weibull"', '"gamma"'], "b_lives": ["1", "10"]},
        {"options": json.dumps('{"distributions": ["weibull", "gamma"], "b_lives": [1, 10]}')},
    ],
)
def test_choices_and_numbers(api, fields):
    meant = json.dumps({"distributions": ["weibull", "gamma"], "b_lives": [1, 10]})
    path = "/fit-distribution/upload"
    assert api.upload(path, TIMES, **fields) == api.upload(path, TIMES, options=meant)


def test_periods(api):
    files, periods = {"returns.csv": (ROOT / "examples/returns.csv").read_bytes()}, ["2022-01", "2022-02"]
    joined = api.upload(FORECAST, files, exclude_shipped=",".join(periods))
    assert joined == api.upload(FORECAST, files, exclude_shipped=periods) != api.upload(FORECAST, files)


@pytest.mark.parametrize("sent", ["1,500", "0,05", "100,000"])
def test_a_number_with_a_comma_is_not_taken_for_two(api, sent):
    response = api.send("/fit-distribution/upload", TIMES, b_lives=sent)
    assert "one number or several" in api.problem(response, "invalid_request", "b_lives")


def test_the_command_splits_codes_by_those_in_a_json_request(api, tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(request := api.upload("/import", FILES)["request"]))
    command = [Path(sys.executable).with_name("fieldcast"), "return-metrics", tmp_path / "request.json"]
    done = subprocess.run([*command, "--exclude-codes", "NFF,Fan, noisy"], capture_output=True, check=True)
    assert json.loads(done.stdout) == api.post("/return-metrics", request | {"exclude_codes": ["NFF", "Fan, noisy"]})
