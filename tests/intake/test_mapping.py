"""This month's mapping, sent with next month's files."""

import pytest

from tests.intake.tiny import csvs, monthly, read, refusal, totals
from tests.support import warned

TOLD = {"columns": {"Zork": "units"}, "date_order": "day_first", "statuses": {"left_out": ["V"]}}
SALES = "Ship date,Zork,Clerk|02/03/2022,70,Al|05/04/2022,80,Bo|06/05/2022,90,Al"
RMAS = "RMA No,Return date,Status|r1,07/04/2022,K|r2,08/04/2022,V|r3,09/05/2022,K"
FLOWS = [{"2022-03": 70, "2022-04": 80, "2022-05": 90}, {"2022-04": 1, "2022-05": 1}]


@pytest.fixture(scope="module")
def mapping(api):
    files = csvs(sales=SALES.rpartition("|")[0], rmas=RMAS.rpartition("|")[0])
    return read(api, files, **TOLD)["reading"]["mapping"]


def mirrored(lines):
    return "|".join(",".join(line.split(",")[::-1]) for line in lines.split("|"))


def with_column(lines, *cells):
    return "|".join(f"{line},{cell}" for line, cell in zip(lines.split("|"), cells, strict=True))


SAME = {
    "other names and order": csvs(RMAS, SALES),
    "names swapped": csvs(sales=RMAS, rmas=SALES),
    "columns moved": csvs(mirrored(SALES), mirrored(RMAS)),
    "a title and capitals": csvs("May export||" + SALES.upper(), RMAS),
    "another separator": csvs(SALES.replace(",", ";"), RMAS),
    "an unused column lost": csvs("|".join(line.rpartition(",")[0] for line in SALES.split("|")), RMAS),
}


@pytest.mark.parametrize("files", SAME.values(), ids=SAME)
def test_next_months_files_need_no_other_option(api, mapping, files):
    request = read(api, files, mapping=mapping)["request"]
    assert [monthly(request[name]) for name in ("shipments", "returns")] == FLOWS


CHANGED = {
    "renamed": (csvs(SALES.replace("Zork", "Qty"), RMAS), "'Zork'"),
    "lost": (csvs(SALES, "RMA No,Return date|r1,07/04/2022"), "'Status'"),
    "a new count": (csvs(SALES, with_column(RMAS, "Qty", 2, 1, 3)), "'Qty' is new"),
    "a new product": (csvs(with_column(SALES, "Product", "Fan", "Hub", "Fan"), RMAS), "'Product' is new"),
    "a file lost": (csvs(SALES), "'Return date'"),
    "a new file": (csvs(SALES, RMAS, plan="Month,Planned units|2022-06,50"), "plan.csv"),
}


@pytest.mark.parametrize(("files", "named"), CHANGED.values(), ids=CHANGED)
def test_a_change_that_matters_is_refused_by_name(api, mapping, files, named):
    error = refusal(api, files, mapping=mapping)
    assert error["option"] == "mapping"
    assert named in error["location"] + error["message"]


def test_a_harmless_new_column_is_named_in_a_warning(api, mapping):
    answer = read(api, csvs(with_column(SALES, "Carrier", "Air", "Sea", "Air"), RMAS), mapping=mapping)
    assert totals(answer) == (240, 2)
    assert "column_not_used" in warned(answer)
    assert any("'Carrier' is new" in each["message"] for each in answer["warnings"])


def test_a_new_status_counts_and_is_named_in_a_warning(api, mapping):
    answer = read(api, csvs(SALES, RMAS + "|r4,10/05/2022,X"), mapping=mapping)
    assert totals(answer) == (240, 3)
    assert any("'x'" in each["message"].lower() for each in answer["warnings"])


def test_a_later_version_is_refused(api, mapping):
    assert "version" in refusal(api, csvs(SALES, RMAS), mapping=mapping | {"version": 2})["location"]
