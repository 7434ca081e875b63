"""Uploads of failure modes, factors, repairs and meter readings. All the tables are made up."""

import pytest

from schemas.factors import FactorsRequest
from schemas.uploads import ReadOptions
from service.core.errors import Refusal
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.options import read_options
from service.runner.registry import ANALYSES
from tests.intake.tiny import csvs, read, refusal, totals

SUPPLIER = {"supplier": "category"}
SOLD = "Serial,Ship date,Supplier|A1,2025-01-10,X|A2,2025-01-20,Y|A3,2025-02-03,Y"
SHOP = "Serial,Repair date,Cost|A1,2025-01-15,10|A1,2025-03-01,30|A2,2025-02-19,20"
CLAIMS = "Ship date,Return date,{}|2025-01-10,2025-03-02,{}|2025-01-11,2025-03-20,900"
SHIPPED = "Ship month,Units|2025-01,100|2025-02,100"


def repairs(files, reading=None, **given):
    needs = ANALYSES["/repair-rate"].needs
    sent = [File(name, text.encode()) for name, text in files.items()]
    return read_upload(sent, ReadOptions(**reading or {}), needs, given)


def pairs(rows, field="time"):
    return [(row["serial"], row[field]) for row in rows]


def test_a_failure_keeps_its_mode_and_a_blank_mode_is_a_running_unit(api):
    rows = read(api, csvs("time,count,code|10,1,Surge|20,2,|30,1,Wear"))["request"]["observations"]
    assert [(row["failed"], row.get("code")) for row in rows] == [(True, "Surge"), (False, None), (True, "Wear")]


@pytest.mark.parametrize(
    "header", ["Customer", "Product", "Hours", "Temp (C)", "Count", "Condition", "Lot no", "Start"]
)
@pytest.mark.parametrize(("relation", "levels"), [("linear", [40, 85]), ("category", ["40", "85"])])
def test_a_factor_is_never_taken_for_another_role(api, header, relation, levels):
    name = header.partition(" (")[0].lower()
    answer = read(api, csvs(f"{header},Age,Failed|40,100,1|85,200,0"), relations={name: relation})
    assert answer["request"]["observations"] == [
        {"time": 100, "failed": True, "count": 1, "factors": {name: levels[0]}},
        {"time": 200, "failed": False, "count": 1, "factors": {name: levels[1]}},
    ]
    assert not answer["warnings"]


def test_a_factor_follows_the_decimal_mark_and_is_kept_in_the_mapping(api):
    first = read(api, csvs("time;failed;Volts|10;1;-3,5|20;0;1.200,5"), relations={"volts": "linear"})
    assert [row["factors"]["volts"] for row in first["request"]["observations"]] == [-3.5, 1200.5]
    mapping = first["reading"]["mapping"]
    again = read(api, csvs("Volts;time;failed|1,250;10;1|7;30;0"), mapping=mapping)["request"]
    assert again["relations"] == {"volts": "linear"}
    assert again["observations"][0]["factors"] == {"volts": 1.25}
    assert "'Volts'" in refusal(api, csvs("time;failed|10;1|30;0"), mapping=mapping)["message"]


def test_like_spellings_are_one_level_or_mode(api):
    files = csvs("time,Mode,Supplier|10,Surge,Acme|20,SURGE,Acme|30,Surge,ACME.|40,,Bolt")
    answer = read(api, files, relations=SUPPLIER)
    assert [row["factors"]["supplier"] for row in answer["request"]["observations"]] == ["Acme"] * 3 + ["Bolt"]
    assert any("'ACME.' as 'Acme'" in each["message"] for each in answer["warnings"])
    modes = read(api, files, "/failure-modes/upload")["modes"]
    assert [(mode["code"], mode["failures"]) for mode in modes] == [("Surge", 3)]


def test_a_missing_or_unreadable_factor_is_named(api):
    table = "time,failed,Plant|10,1,5|20,0,{}|30,1,7"
    assert "'time', 'failed', 'Plant'" in refusal(api, csvs(table.format(6)), relations=SUPPLIER)["message"]
    assert "'Plant'" in refusal(api, csvs(table.format(6)), "/fit-factors/upload")["message"]
    for cell in ("", "hot"):
        assert "row 3, column C" in refusal(api, csvs(table.format(cell)), relations={"plant": "power"})["location"]


@pytest.mark.parametrize(
    "back", ["Serial,Return date|A2,2025-03-01", "Serial,Ship date,Return date|A2,2025-01-20,2025-03-01"]
)
def test_returns_get_their_factor_by_serial(api, back):
    request = read(api, csvs(sold=SOLD, returns=back), relations=SUPPLIER)["request"]
    assert [row["factors"]["supplier"] for row in request["shipments"] + request["returns"]] == list("XYYY")


def test_returns_that_cannot_get_their_factor_are_refused(api):
    files = csvs(sold=SOLD, returns="Ship date,Return date|2025-01-20,2025-03-01")
    error = refusal(api, files, relations=SUPPLIER)
    assert error["location"] == "returns.csv"
    assert "serial numbers" in error["message"]


def test_cohorts_and_credits_stay_within_their_level(api):
    sold = "Ship month,Units,Supplier|2025-01,100,X|2025-01,50,Y|2025-02,80,Y|2025-03,-10,X"
    back = "Ship month,Return month,Returns,Supplier|2025-01,2025-03,2,X"
    rows = read(api, csvs(sold, back), relations=SUPPLIER)["request"]["shipments"]
    assert [(row["units"], row["factors"]["supplier"]) for row in rows] == [(90, "X"), (50, "Y"), (80, "Y")]
    long = "Ship month,Units,Return month,Returns,Supplier|2025-01,100,2025-02,1,X|2025-01,50,2025-02,3,Y"
    assert totals(read(api, csvs(long), relations=SUPPLIER)) == (150, 4)


def test_relations_and_at_may_be_given_as_pairs():
    texts = {"relations": ["lot=category", "celsius=arrhenius"], "at": ["celsius=40", "lot=007"]}
    assert read_options(texts, FactorsRequest) == {
        "relations": {"lot": "category", "celsius": "arrhenius"},
        "at": {"celsius": 40.0, "lot": "007"},
    }


@pytest.mark.parametrize("date", ["Repair date", "Date", "Service date"])
def test_a_shop_list_becomes_ages_in_days(date):
    request = repairs(csvs(SOLD, SHOP.replace("Repair date", date)), as_of="2025-03").request
    assert pairs(request["repairs"]) == [("A1", 5), ("A1", 50), ("A2", 30)]
    assert [row["cost"] for row in request["repairs"]] == [10, 30, 20]
    assert pairs(request["ends"]) == [("A1", 80), ("A2", 70), ("A3", 56)]
    assert request["time_unit"] == "day"


def test_the_watch_ends_at_as_of_or_at_a_removal():
    upload = repairs(csvs(SOLD, SHOP, "Serial,Scrap date|A2,2025-02-20"), as_of="2025-02")
    assert pairs(upload.request["ends"]) == [("A1", 49), ("A2", 31), ("A3", 25)]
    assert pairs(upload.request["repairs"]) == [("A1", 5), ("A2", 30)]
    assert [each.code for each in upload.notices.all()] == ["returns_after_as_of"]


def test_one_list_of_units_may_repeat_a_serial():
    table = "Serial,Ship date,Repair date|A,2025-01-10,2025-01-15|A,2025-01-10,2025-01-20|B,2025-01-12,"
    upload = repairs(csvs(table))
    assert pairs(upload.request["ends"]) == [("A", 10), ("B", 8)]
    assert len(upload.request["repairs"]) == 2
    assert [each.code for each in upload.notices.all()] == ["as_of_assumed"]


def test_shipments_with_no_serials_make_repairable_field_data():
    shop = "Serial,Ship date,Repair date|A,2025-01-10,2025-02-15|A,2025-01-10,2025-02-28"
    request = repairs(csvs(SHIPPED, shop)).request
    assert request["repairable"]
    assert pairs(request["returns"], "count") == [("A", 1), ("A", 1)]


@pytest.mark.parametrize(
    "table",
    [
        "serial,time,kind,count|A,5,repair,1|A,9,repair,1|A,20,end,1|B,15,end,1",
        "serial,time,kind|A,5,repair|A,9,repair|A,20,end|B,15,end|Total,49,",
        "System,Age,Cost|A,5,12.5|A,9,1|A,20,0|B,15,0",
        "Engine ID,Days,Frequency|A,5,1|A,9,1|A,20,0|B,15,0",
        "Unit,Hours,Event|A,5,1|A,9,1|A,20,0|B,15,0",
        "System ID,F/E,Time to event|A,F,5|A,F,9|A,E,20|B,E,15",
    ],
)
def test_a_table_of_ages_marks_its_ends(table):
    first = repairs(csvs(table))
    assert pairs(first.request["repairs"]) == [("A", 5), ("A", 9)]
    assert pairs(first.request["ends"]) == [("A", 20), ("B", 15)]
    assert (first.reading.units, first.reading.returns) == (2, 2)
    assert repairs(csvs(table), {"mapping": first.reading.mapping}).request == first.request


@pytest.mark.parametrize(
    ("tables", "says"),
    [
        ([SHOP], "for how long"),
        (["Serial,Age|A,5|A,9|B,7"], "for how long"),
        (["Serial,Age,Cost|A,5,0|A,9,3|A,12,0"], "has a later row"),
        (["Serial,Age,Kind|A,5,start|A,9,repair|A,12,end"], "neither a repair nor an end"),
        ([SOLD, SHOP + "|A3,2025-01-02,5"], "shipped after"),
        ([SOLD, SHOP + "|Z9,2025-03-02,5"], "No shipment has the serial 'Z9'"),
    ],
)
def test_repairs_that_cannot_be_followed_are_refused(tables, says):
    with pytest.raises(Refusal) as raised:
        repairs(csvs(*tables))
    assert says in raised.value.faults[0].message


def test_a_shop_list_is_answered(api):
    answer = read(api, csvs(SOLD, SHOP), "/repair-rate/upload", as_of="2025-03", ages=[10, 55])
    assert [row["mean_repairs"]["value"] for row in answer["curve"]] == pytest.approx([1 / 3, 1])


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Odometer (km)", "km"), ("Mileage", None), ("Meter hours", "hour"), ("Cycles", "cycles"), ("Miles", "miles")],
)
def test_readings_reach_the_returns_and_their_header_gives_the_unit(api, header, unit):
    files = csvs(SHIPPED, CLAIMS.format(header, '"12,500"'))
    for options in ({}, {"usage": {"limit": 40_000}}):
        request = read(api, files, **options)["request"]
        assert [row["usage"] for row in request["returns"]] == [12_500, 900]
        assert request.get("usage", {}).get("unit") == (unit if options else None)


def test_a_bad_reading_matters_only_with_usage(api):
    files = csvs(SHIPPED, CLAIMS.format("Odometer (km)", "-5"))
    assert [row.get("usage") for row in read(api, files)["request"]["returns"]] == [None, 900]
    assert "row 2, column C" in refusal(api, files, usage={})["location"]
    assert refusal(api, csvs(SHIPPED, CLAIMS.format("km", 5)), usage={"unit": "miles"})["location"] == "usage.unit"


@pytest.mark.parametrize("option", [{}, {"warranty": 12}, {"service_life": 60}])
@pytest.mark.parametrize(("unit", "ages"), [("day", [14, 56]), ("week", [2, 8])])
def test_the_time_unit_holds_whatever_the_other_options(api, option, unit, ages):
    files = csvs(SOLD, SHOP + "|A3,2025-02-25,5")  # with one date a month, field data would take each for its month
    answer = read(api, files, "/repair-rate/upload", as_of="2025-03", time_unit=unit, ages=ages, **option)
    assert answer["time_unit"] == unit
    assert [row["mean_repairs"]["value"] for row in answer["curve"]] == pytest.approx([1 / 3, 4 / 3])
    assert "ages_in_periods" not in [each["code"] for each in answer["warnings"]]


def test_a_warranty_that_turns_days_into_months_says_so(api):
    files, options = csvs(SOLD, SHOP), {"as_of": "2025-03", "warranty": 12}
    in_months = read(api, files, "/repair-rate/upload", **options)
    [remedy] = [each["remedy"] for each in in_months["warnings"] if each["code"] == "ages_in_periods"]
    in_days = read(api, files, "/repair-rate/upload", **options, **remedy["options"])
    assert (in_months["time_unit"], in_days["time_unit"]) == ("month", "day")
    scales = [each["power_law"]["scale"]["value"] for each in (in_months, in_days)]
    assert scales[1] == pytest.approx(scales[0] * 365 / 12)
