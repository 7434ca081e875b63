"""Codes, factors and levels may be typed in any letter case, where only one can be meant. The data is synthetic."""

import pytest

from tests.support import WEIBULL, warned

TIMES = (3, 8, 14, 21, 33, 50)


def modes(*codes):
    rows = [{"time": time * (i + 1), "failed": True, "code": code} for i, code in enumerate(codes) for time in TIMES]
    return {"observations": rows, "warranty": 12} | WEIBULL


def lots(*levels):
    rows = [
        {"time": time * (i + 1), "failed": True, "factors": {"Lot": level}}
        for i, level in enumerate(levels)
        for time in TIMES
    ]
    return {"observations": rows} | WEIBULL


def unasked(answer):
    return answer | {"asked": None}


def test_codes(api):
    body = modes("Fan", "PSU")
    exact = api.post("/failure-modes", body | {"fixed_codes": ["Fan"], "code_costs": {"Fan": 30, "PSU": 90}})
    loose = api.post("/failure-modes", body | {"fixed_codes": ["FAN"], "code_costs": {"fan": 30, "psu": 90}})
    assert unasked(loose) == unasked(exact)


def test_codes_that_differ_only_in_case_stay_apart(api):
    body = modes("Fan", "FAN", "PSU")
    answer = api.post("/failure-modes", body | {"fixed_codes": ["FAN"]})
    assert [mode["code"] for mode in answer["modes"] if mode["fixed"]] == ["FAN"]
    api.refuse("/failure-modes", body | {"fixed_codes": ["fan"]}, "invalid_request", "fixed_codes[0]")


def test_a_second_cost_for_one_code_is_named(api):
    body = modes("Fan", "PSU") | {"code_costs": {"Fan": 30, "fan": 40, "PSU": 90}}
    assert "option_ignored" in warned(api.post("/failure-modes", body))


def test_factors_relations_and_levels(api):
    body = lots("Acme", "Bolt")
    exact = api.post("/fit-factors", body | {"relations": {"Lot": "category"}, "at": {"Lot": "Bolt"}})
    loose = api.post("/fit-factors", body | {"relations": {"LOT": "Category"}, "at": {"lot": "bolt"}})
    assert unasked(loose) == unasked(exact)


def test_a_level_that_could_be_two_is_refused(api):
    api.refuse("/fit-factors", lots("Acme", "ACME") | {"at": {"Lot": "acme"}}, "invalid_request", "at.Lot")


@pytest.mark.parametrize(("typed", "level"), [("bolt", "Bolt"), ("007", "007")])
def test_in_a_form(api, typed, level):
    rows = [f"{time * (i + 1)},failed,{lot}" for i, lot in enumerate(["007", "Bolt"]) for time in TIMES]
    files = {"life.csv": "\n".join(["Time,Status,Supplier", *rows])}
    fields = {"relations": "supplier=Category", "at": f"SUPPLIER={typed}", "distributions": "weibull"}
    assert api.upload("/fit-factors/upload", files, **fields)["at"] == {"supplier": level}
