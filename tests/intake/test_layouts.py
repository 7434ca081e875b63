import pytest
from pytest import approx

from tests.intake.writers import by_month, xlsx
from tests.support import warned

FAILED, RUNNING = {"time": 10, "failed": True, "count": 1}, {"time": 20.5, "failed": False, "count": 1}
NEVADA = "Ship month,Units,2025-01,2025-02,2025-03\n2025-01,100,1,2,3\n2025-02,200,,4,5\n"


def imported(api, text, **options):
    return api.upload("/import", {"data.csv": text}, **options)["request"]


@pytest.mark.parametrize(
    "text",
    [
        "time,status\n10,F\n20.5,S",
        "Age;Failed\n10;1\n20,5;0",
        "time,censored\n10,0\n20.5,1",
        "TTF,Censored?\n10,no\n20.5,yes",
        "time,censored\n10,failed\n20.5,suspended",
        "State F or S,Time to F or S,Number in state\nF,10,1\nS,20.5,1",
        "lower,upper\n10,10\n20.5,",
        "time,failures,suspensions\n10,1,0\n20.5,0,1",
        "time  event\n10    TRUE\n20.5  FALSE",
    ],
)
def test_life_data(api, text):
    assert imported(api, text) == {"observations": [FAILED, RUNNING]}


def test_intervals_entries_and_the_unit_of_time(api):
    assert imported(api, "Start (hours),End (hours),Count\n,5,2\n5,9,1\n9,,4") == {
        "observations": [
            {"time": 5, "failed": True, "count": 2, "after": 0},
            {"time": 9, "failed": True, "count": 1, "after": 5},
            {"time": 9, "failed": False, "count": 4},
        ],
        "time_unit": "hour",
    }
    assert imported(api, "time,event,entry\n10,1,4")["observations"] == [FAILED | {"entry": 4}]


def test_a_cumulative_table_is_suspected_and_read_with_an_option(api):
    text = "Shipped,Units,0,1,2,3\n2025-01,900,1,3,4,9\n2025-02,900,2,5,6,\n2025-03,900,0,2,,\n2025-04,900,1,,,"
    assert "cumulative_suspected" in warned(api.upload("/import", {"a.csv": text}))
    assert [row["count"] for row in imported(api, text, cumulative="true")["returns"]] == [1, 2, 1, 5, 2, 3, 1, 2, 1]


@pytest.mark.parametrize(
    ("text", "as_of"),
    [
        ("Month,Units,Returns\n2025-01,9,1\n2025-02,0,0", "2025-02"),
        ("Month,Units,Returns\n2025-01,9,1\n2025-02,9,", "2025-01"),
        ("Year,Month,Units,Returns\n2024,12,9,1\n2025,1,9,0", "2025-01"),
        (",Qty,Jan-25,Feb-25,Mar-25\nJan-25,9,0,1,\nFeb-25,9,,0,", "2025-02"),
        ("Shipped,Qty,0,1,2\n2025-01,9,0,1,0\n2025-02,9,1,0,0", "2025-02"),
        ("Quarter,No. of products put in to service,Number of failed products\n90Q1,1390,1\n90Q2,829,43", "1990-Q2"),
    ],
)
def test_where_the_observed_past_ends(api, text, as_of):
    assert imported(api, text)["as_of"] == as_of


def test_serials_keep_their_zeros_and_join_across_products(api):
    files = {
        "sold.csv": "Serial,Model,Ship date\n007,A,2025-01-05\n07,B,2025-02-05\n8,A,2025-02-09",
        "back.csv": "Serial,Date received,Fault code\n007,2025-03-02,NFF\n07,2025-03-09,C1",
    }
    answer = api.upload("/import", files, product="A")
    assert answer["request"]["returns"] == [
        {"shipped": "2025-01-05", "period": "2025-03-02", "count": 1, "serial": "007", "code": "NFF"}
    ]
    assert answer["reading"]["tables"][1]["skipped"] == [{"reason": "other_product", "count": 1, "rows": [3]}]
    files["back.csv"] += "\n99,2025-03-09,C1"
    api.problem(api.send("/import", files, product="A"), "bad_cell", "back.csv, row 4, column A (Serial)")


def test_a_unit_that_came_back_twice_was_shipped_once(api):
    request = imported(api, "SN,Shipped,Returned\n1,2025-01-05,2025-02-07\n1,2025-01-05,2025-03-07\n2,2025-01-06,")
    assert by_month(request) == {"2025-01": 2, ("2025-01", "2025-02"): 1, ("2025-01", "2025-03"): 1}


def test_qmp_records(api):
    text = "Product,Customer,Month,Units in service,Returns,FIT\nA,X,2025-07,770,16,9627\nB,X,2025-07,50,0,100"
    assert api.upload("/qmp-ranking/upload", {"a.csv": text}, group_by=["product", "customer"])["groups"] == 2
    [row] = api.upload("/qmp-index/upload", {"a.csv": text}, product="A")["periods"]
    assert row["predicted"] == approx(8.117, rel=1e-3)
    assert api.upload("/qmp-index/upload", {"a.csv": "Month,Units,Returns\n2025-07,770,16"}, failure_rate_fit="9627")[
        "periods"
    ] == [row]


def test_dated_shipments_of_a_catalogue(api):
    files = {
        "out.csv": "Product,Ship month,Condition,Qty\nA,2025-01,New,100\nA,2025-01,Repaired,10",
        "in.csv": "Product,Ship month,Condition,Return month\nA,2025-01,Repaired,2025-02",
    }
    answer = api.upload("/qmp-ranking/upload", files, failure_rate_fit="900", group_by="process")
    assert [(row["group"]["process"], row["returns"]) for row in answer["ranking"]] == [("repaired", 1), ("new", 0)]


def test_plans(api):
    for first, last in [(2027, 2029), (1, 3)]:
        assert imported(api, f"Year,Production\n{first},1000\n{last},500") == {
            "first_year": first,
            "production": [1000, 0, 500],
        }
    years = api.upload(
        "/yield-prediction/upload", {"a.csv": "Year,Units,Returns\n1,900,4\n2,900,"}, base_rate_fit="300"
    )["years"]
    assert [year["actual_returns"] for year in years] == [4, None]
    answer = api.upload("/predict-returns/upload", {"a.csv": NEVADA, "b.csv": "Month,Planned units\n2025-04,300"})
    assert [(row["units"], row["planned"]) for row in answer["cohorts"]] == [(100, False), (200, False), (300, True)]


def test_bills_of_materials(api):
    new = [
        ["Part number", "Description", "Qty", "Failure rate (FIT)", "pi Q", "pi E"],
        ["C1", "Capacitor", 10, 2.5, 2, 4],
        ["Total"],
    ]
    book = xlsx([[["Component", "FIT"], ["U1", 800]], new], ["Similar", "New"])
    options = '{"similar": {"field": {"failure_rate_fit": 80}}}'
    answer = api.upload("/handbook-prediction/upload", {"a.xlsx": book}, options=options)
    assert (answer["handbook_fit"], answer["corrected_fit"]["value"]) == approx((200, 20))


def test_a_reliability_matrix(api):
    text = "Product;IC;Descr.;AF;F(t) h;F(t) fr\nreference;R1;old;;2%;0,002\nnew;N1;fresh;;0,01;-"
    assert api.upload("/reliability-matrix/upload", {"a.csv": text})["risk_factor"] == approx(0.5)


@pytest.mark.parametrize(
    ("files", "option", "remedy"),
    [
        (
            {"a.csv": "Serial,Ship date,Return date\n1,01/02/2025,05/06/2025\n2,03/02/2025,"},
            "date_order",
            {"date_order": "day_first"},
        ),
        ({"a.csv": "time;failed\n1.200;1\n3.400;1"}, "decimal", {"decimal": ","}),
        ({"a.csv": "Month;Units;Returns\n2025-01;1.200;1"}, "decimal", {"decimal": ","}),
        (
            {"a.csv": "Build date,Ship date,Return date\n2025-01-02,2025-01-09,"},
            "columns.shipped",
            {"columns": '{"shipped": "Ship date"}'},
        ),
        ({"a.csv": "Product,Month,Units,Returns\nA,2025-01,9,1\nB,2025-01,9,1"}, "product", {"product": "B"}),
        ({"a.csv": "Ship date,Return date\n2025-01-02,2025-01-09"}, "layout", {"layout": "units"}),
        ({"a.csv": "Date,Count\n2025-01,5"}, "layout", {"layout": "shipments"}),
        (
            {"a.xlsx": xlsx([[["Month", "Units", "Returns"], ["2025-01", n, 1]] for n in (5, 6)])},
            "sheet",
            {"sheet": "Sheet1"},
        ),
        ({"a.csv": "Run,Broke\n5,1\n6,0"}, "columns", {"columns": ["time=Run", "failed=B"]}),
    ],
    ids=range(9),
)
def test_what_reads_two_ways_is_refused_until_settled(api, files, option, remedy):
    [error] = api.send("/import", files).json()["errors"]
    assert error["option"] == option
    assert option.split(".")[0] in error["message"]
    assert api.upload("/import", files, **remedy)["reading"]["rows"] >= 1


@pytest.mark.parametrize(
    ("old", "new", "code", "location"),
    [
        (",4,", ",four,", "bad_cell", "a.csv, row 5, column D (2025-02)"),
        (",4,", ",4.5,", "bad_cell", "a.csv, row 5, column D (2025-02)"),
        ("2025-02,200", "2025-22,200", "bad_cell", "a.csv, row 5, column A (Ship month)"),
        ("200,,", "200,7,", "impossible_data", "a.csv, row 5, column C (2025-01)"),
        ("100,1", "1,000,1", "bad_cell", "a.csv, row 4, column F"),
    ],
)
def test_a_bad_cell_is_named_as_the_user_sees_it_and_screening_goes_on(api, old, new, code, location):
    files = {"a.csv": "Returns\n\n" + NEVADA.replace(old, new)}
    api.problem(api.send("/predict-returns/upload", files), code, location)
    answer = api.upload("/screen-data/upload", files)
    assert [row["location"] for row in answer["rejected"]] == [location]
    assert answer["rows"]["received"] == answer["rows"]["kept"] + 1


def test_a_mistyped_period_in_a_nevada_header_is_not_passed_over(api):
    api.problem(
        api.send("/import", {"a.csv": NEVADA.replace("01,2025-02,", "01,2025-O2,")}),
        "bad_cell",
        "a.csv, row 1, column D",
    )


def test_every_row_is_accounted_for(api):
    [table] = api.upload("/import", {"a.csv": "Title\n" + NEVADA + "\n,300,1,6,8\nSource: our ERP"})["reading"][
        "tables"
    ]
    assert {each["reason"]: each["rows"] for each in table["skipped"]} == {
        "title": [1],
        "empty": [5],
        "total": [6],
        "note": [7],
    }
    assert (table["layout"], table["rows"], table["columns"]["units"]) == ("nevada_by_calendar", 2, "Units")


def test_bad_forms_are_named(api):
    files = {"a.csv": NEVADA}
    assert "'horizon'" in api.problem(
        api.send("/predict-returns/upload", files, horizn="3"), "invalid_request", "horizn"
    )
    assert "'date_order'" in api.problem(api.send("/predict-returns/upload", files, dateorder="x"), "invalid_request")
    api.problem(api.send("/predict-returns/upload", files, options="{"), "invalid_request", "options")
    api.problem(api.send("/handbook-prediction/upload", files), "unknown_layout", "a.csv")
    api.problem(api.send("/import", {"a.csv": ""}), "unknown_layout", "a.csv")
    api.problem(api.http.post("/import", json={}), "unsupported_media_type")
    api.problem(
        api.http.post("/import", content=b"--x\r\n", headers={"content-type": "multipart/form-data; boundary=x"}),
        "unreadable_body",
    )


def test_a_gap_among_the_counts_is_flagged(api):
    assert "blanks_as_zero" in warned(api.upload("/import", {"a.csv": NEVADA.replace("1,2,3", "0,n/a,3")}))
    assert "blanks_as_zero" in warned(api.upload("/import", {"a.csv": "Month,Units,Returns\n2025-01,5,\n2025-02,5,1"}))
    assert warned(api.upload("/import", {"a.csv": NEVADA.replace("1,2,3", "0,2,3")})) == set()


def test_a_nevada_tables_columns_may_be_in_any_order(api):
    mirrored = "\n".join(",".join(line.split(",")[::-1]) for line in NEVADA.splitlines())
    assert imported(api, mirrored) == imported(api, NEVADA)


@pytest.mark.parametrize(
    ("lines", "units", "returns"),
    [
        ("Row Labels,Sum of Shipped,Sum of Returns|2023,200,3|2023-11,100,1|2023-12,100,2", 200, 3),
        ("Ship Month,Units,Jan-24,Feb-24,Mar-24,Q1-24|Jan-24,100,1,2,3,6|Feb-24,200,,2,1,3", 300, 9),
        ("Month,Shipments (k units),Returns|2024-01,1.5,1|2024-02,150,2", 151_500, 3),
        ("Month,Units (000s),Returns|2024-01,120,1", 120_000, 1),
        ("Hours,Units on test,Failures|100,100,2|500,98,4", 100, 6),
        ("Serial,Install Date,End Date,Status|A1,2024-01-15,2024-06-30,Running|A2,2024-01-16,2024-05-03,Failed", 2, 1),
        ("Days,Censor Code,Weight|450,0,1|460,1,30|1150,0,2", 33, 3),
        ("Unit,Hours,Failure Mode|1,1000,Bearing|2,2000,Censored", 2, 1),
        ("Serial,Ship Date,Return Date|A1,2024-01-15,9999-12-31|A2,2024-01-16,2024-05-03", 2, 1),
        ("Serial,Ship Date,Return Date,Weight|A1,2024-01-15,,7|A2,2024-01-16,2024-05-03,7", 2, 1),
        ("Year,Month,Shipped,Returns|2023,Nov,100,1|,Dec,100,2", 200, 3),
        ("Fiscal Year,Period,Shipped,Returned|2024,1,100,1", 100, 1),
        ("Month,Jan-24,Feb-24,Mar-24|Shipped,100,200,300|Returned,1,2,3", 600, 6),
    ],
)
def test_tables_as_users_keep_them(api, lines, units, returns):
    reading = api.upload("/import", {"a.csv": lines.replace("|", "\n")})["reading"]
    assert (reading["units"], reading["returns"]) == (units, returns)


def test_scales_in_headers(api):
    assert imported(api, "Hours (x1000),Status\n1.5,F")["observations"][0]["time"] == 1500
    assert imported(api, "Part,Failure rate (FPMH)\nMCU,0.02")["new"]["parts"][0]["failure_rate_fit"] == 20
    assert imported(api, "Component,Field returns (ppm)\nPSU,80")["new"][0]["field_return_share"] == approx(8e-5)


def test_what_is_passed_over_is_flagged(api):
    assert "no_returns_read" in warned(api.upload("/import", {"a.csv": "Ship Month,Units,0-30 days\n2024-01,1000,1"}))
    rmas = "Return Date,Ship Date,Status\n2024-03-20,2024-01-15,Cancelled"
    files = {"a.csv": "Ship Date,Qty\n2024-01-15,100", "b.csv": rmas + "\n2024-03-21,2024-01-15,Open"}
    assert "cancelled_rows_counted" in warned(api.upload("/import", files, columns="status="))
    gaps = {"a.csv": "Production Month,Volume,1 MIS,3 MIS,6 MIS\n2024-01,1000,1,4,9"}
    assert "cumulative" in api.problem(api.send("/import", gaps), "ambiguous_file")
