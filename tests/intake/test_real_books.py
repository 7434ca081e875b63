"""Synthetic exports with terms, claims' other dates, currencies and build records."""

import json

import pytest

from tests.support import warned

SALES = """Invoice Date,Customer,Country,SKU,Qty
2024-01-10,Acme,US,A,100
2024-02-10,Acme,DE,A,200
2024-02-11,Bolt,US,A,300
2024-03-12,Acme,US,A,400
"""
CLAIMS = """RMA No,Opened Date,Created On,Date Paid,SKU,Ship Date,Warranty Start Date,Total Cost,Currency
R1,2024-02-20,2024-03-02,2024-03-20,A,2024-01-10,2024-02-01,80,EUR
R2,2024-03-05,2024-03-06,,A,2024-02-10,2024-02-10,,USD
R3,2024-03-25,2024-01-01,2024-03-30,A,2024-02-11,2024-02-11,50,USD
"""
TERMS = """Country,Customer,Valid From,Valid To,Warranty (months)
us,,,2024-02,12
US,,2024-03-01,,18
DE,,,,24
,Bolt,,,36
"""
BUILDS = "Serial No,SKU,Build Date,Plant\n" + "".join(f"S{i},A,2024-01-0{i},North\n" for i in range(1, 9))


def upload(api, path="/import", options=None, **tables):
    files = [
        ("file", (f"{name}.csv", text.encode())) for name, text in {"sales": SALES, "claims": CLAIMS, **tables}.items()
    ]
    return api.http.post(
        path if path == "/import" else f"{path}/upload", files=files, data={"options": json.dumps(options or {})}
    )


def covers(answer):
    return {row["units"]: row.get("warranty") for row in answer["request"]["shipments"]}


def test_the_last_row_of_terms_that_matches_holds(api):
    answer = upload(api, terms=TERMS).json()
    assert covers(answer) == {100: 12, 200: 24, 300: 36, 400: 18}
    assert "terms_unmatched" not in warned(answer)


def test_a_sales_own_cover_overrules_the_terms(api):
    own = ["Warranty (years)", "", "5", "", "n/k"]
    sales = "".join(f"{line},{cover}\n" for line, cover in zip(SALES.splitlines(), own, strict=True))
    assert covers(upload(api, sales=sales, terms=TERMS).json()) == {100: 12, 200: 60, 300: 36, 400: 18}


def test_terms_that_match_nothing_name_their_row(api):
    warnings = upload(api, terms=TERMS + "FR,,,,6\n").json()["warnings"]
    [message] = [each["message"] for each in warnings if each["code"] == "terms_unmatched"]
    assert "terms.csv" in message
    assert "6" in message
    assert upload(api, terms=TERMS.replace("Country", "Region")).status_code == 422


def test_claims_dates_are_read_and_an_impossible_one_is_set_aside(api):
    answer = upload(api).json()
    first, second, third = answer["request"]["returns"]
    assert (first["in_service"], first["reported"], first["settled"]) == ("2024-02", "2024-03", "2024-03")
    assert second["open"] is True
    assert "reported" not in third
    assert {"claim_dates_not_read", "currencies_mixed"} <= warned(answer)


@pytest.mark.parametrize("path", ["/predict-returns", "/predict-catalogue"])
def test_paid_ties_to_the_file_and_builds_are_no_sales(api, path):
    options = {"currency": "USD", "exchange_rates": {"EUR": 1.25}, "as_of": "2024-03", "reserve_since": "2024-02"}
    answer = upload(api, path, options, terms=TERMS, builds=BUILDS).json()
    assert answer["basis"]["units"] == 1000
    assert answer["reserve"]["roll_forward"]["paid"] == 150
    assert answer["reserve"]["open"] == {"claims": 1, "cost": 75}
    again = upload(api, path, options | {"mapping": answer["reading"]["mapping"]}, terms=TERMS, builds=BUILDS).json()
    assert again["reserve"] == answer["reserve"]


@pytest.mark.parametrize(
    "headers",
    [
        "Failure Date,Date/Time Opened,Date/Time Closed,SKU,Ship Date,Install Date",
        "Malfunction Start,Created On,Completion Date,SKU,Ship Date,Warranty Starting Date (Parts)",
    ],
)
def test_other_systems_headers(api, headers):
    claims = f"RMA No,{headers},Total Cost,Currency\n" + CLAIMS.partition("\n")[2]
    terms = TERMS.replace("Valid From,Valid To", "Starting Date,Ending Date")
    answer = upload(api, claims=claims, terms=terms, sales=SALES.replace("Country", "Shipping Country")).json()
    assert answer["request"] == upload(api, terms=TERMS).json()["request"]


def test_a_blank_currency_is_the_answers_and_another_needs_its_rate(api):
    claims, options = CLAIMS.replace("USD", ""), {"currency": "USD", "warranty": 12}
    [error] = upload(api, "/predict-returns", options, claims=claims).json()["errors"]
    assert error["location"] == "claims.csv, row 2"
    assert "'EUR' has no rate" in error["message"]


@pytest.mark.parametrize("dates", [("29/02/2024", "01/03/2024"), ("2/29/2024", "3/1/2024")])
def test_terms_dates_show_their_own_order(api, dates):
    terms = TERMS.replace("2024-02", dates[0]).replace("2024-03-01", dates[1])
    assert covers(upload(api, terms=terms).json()) == {100: 12, 200: 24, 300: 36, 400: 18}
