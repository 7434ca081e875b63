"""Each step gives back the same six sales, and leaves a table that only looks like a report as it is."""

import pytest

from tests.intake.tiny import csvs, monthly, read, refusal, skipped, totals

FANS, PUMPS = "2024-01-05,11|2024-02-06,12|2024-03-28,14", "2024-01-08,21|2024-02-09,23|2024-03-29,27"
SOLD = {"Fan": {"2024-01": 11, "2024-02": 12, "2024-03": 14}, "Pump": {"2024-01": 21, "2024-02": 23, "2024-03": 27}}
HEADER = "Ship Date,Qty,Product"


def each_row(form, rows):
    return "|".join(form.format(row) for row in rows.split("|"))


FAN_ROWS, PUMP_ROWS = each_row("{},Fan", FANS), each_row("{},Pump", PUMPS)
INDENTED_FANS, INDENTED_PUMPS = each_row(",{}", FANS), each_row(",{}", PUMPS)
REPORTS = {
    "plain headings": ("group_headings", f"Ship Date,Qty|Fan,|{FANS}|Pump,|{PUMPS}"),
    "labelled headings": ("group_headings", f"Ship Date,Qty|Item: Fan,|{FANS}|Item: Pump,|{PUMPS}"),
    "headings with sums": ("group_headings", f"Ship Date,Qty|Fan,37|{FANS}|Pump,71|{PUMPS}"),
    "headings above each header": (
        "group_headings",
        f"Item: Fan,|Ship Date,Qty|{FANS}|Item: Pump,|Ship Date,Qty|{PUMPS}",
    ),
    "lines with no number": (
        "continued_lines",
        "Invoice No,Ship Date,Product,Qty|I1,2024-01-05,Fan,11|,,Pump,21|I2,2024-02-06,Fan,12|,,Pump,23"
        "|I3,2024-03-28,Fan,14|,,Pump,27",
    ),
    "lines that repeat their number": (
        "continued_lines",
        "Invoice No,Ship Date,Product,Qty|I1,2024-01-05,Fan,11|I1,,Pump,21|I2,2024-02-06,Fan,12|I2,,Pump,23"
        "|I3,2024-03-28,Fan,14|I3,,Pump,27",
    ),
    "labels written once": ("labels_once", f"Product,Ship Date,Qty|Fan{INDENTED_FANS}|Pump{INDENTED_PUMPS}"),
    "labelled totals": ("totals", f"{HEADER}|{FAN_ROWS}|Total Fan,37,|{PUMP_ROWS}|Total Pump,71,|Grand Total,108,"),
    "starred totals": (
        "totals",
        f"Product,Ship Date,Qty|{each_row('Fan,{}', FANS)}|*,,37|{each_row('Pump,{}', PUMPS)}|*,,71|**,,108",
    ),
    "bare totals": ("totals", f"{HEADER}|{FAN_ROWS}|,37,|{PUMP_ROWS}|,71,|,108,"),
    "footers": ("footers", f"{HEADER}|{FAN_ROWS}|{PUMP_ROWS}|Printed by the sales office,,"),
}


def steps(answer):
    return answer["reading"]["mapping"]["tables"][0].get("shape", [])


@pytest.mark.parametrize("product", SOLD)
@pytest.mark.parametrize("name", REPORTS)
def test_a_report_gives_its_sales_and_accounts_for_every_line(api, name, product):
    step, report = REPORTS[name]
    answer = read(api, csvs(sales=report), product=[product])
    assert monthly(answer["request"]["shipments"]) == SOLD[product]
    assert step in steps(answer)
    [table] = answer["reading"]["tables"]
    lines = table["header_rows"] + table["rows"] + sum(each["count"] for each in table["skipped"])
    assert lines == len(report.split("|"))
    assert "total_differs" not in [each["code"] for each in answer["warnings"]]


def test_each_page_may_repeat_the_title_and_the_header(api):
    report = f"Sales,,|{HEADER}|{FAN_ROWS}|{PUMP_ROWS}|Page 2 of 2,,|Sales,,|{HEADER}|{FAN_ROWS}"
    answer = read(api, csvs(sales=report), product=["Fan", "Pump"])
    assert (steps(answer), totals(answer)[0]) == (["page_headers"], 108 + 37)
    assert (skipped(answer, "title"), skipped(answer, "header")) == ([1, 9, 10], [11])


def test_a_plain_table_takes_no_step(api):
    answer = read(api, csvs(sales=f"{HEADER}|{FAN_ROWS}|{PUMP_ROWS}"), product=["Fan", "Pump"])
    assert (steps(answer), totals(answer)[0]) == ([], 108)


NEAR_MISSES = {
    "a first row with no date is no heading": (f"{HEADER}|,5,Fan|{FAN_ROWS}", 2),
    "a bad date is no heading": (f"Ship Date,Qty|soon,5|{FANS}", 2),
    "a row that only lacks its date continues nothing": (f"{HEADER}|{FAN_ROWS}|,5,Fan|{FAN_ROWS}", 5),
    "another document borrows no date": (
        "Invoice No,Ship Date,Qty|I1,2024-01-05,11|I2,,21|I3,2024-02-06,12|I4,,23|I5,2024-03-28,14",
        3,
    ),
    "a row with one word of the header is no header": (f"{HEADER}|{FAN_ROWS}|Ship Date,5,Fan|{FAN_ROWS}", 5),
    "a bare number that is no sum is no total": (f"{HEADER}|{FAN_ROWS}|,38,|{FAN_ROWS}", 5),
    "a full row that happens to be the sum is no total": (f"{HEADER}|{FAN_ROWS}|,37,Fan|{FAN_ROWS}", 5),
    "a last row with a bad date is no footer": (f"{HEADER}|{FAN_ROWS}|next week,5,Fan", 5),
}


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_a_near_miss_is_refused_by_its_row(api, name):
    table, row = NEAR_MISSES[name]
    assert f"row {row}" in refusal(api, csvs(sales=table), product=["Fan"] if "Product" in table else [])["location"]


@pytest.mark.parametrize("product", ["Total", "*"])
def test_a_dated_row_is_no_total(api, product):
    answer = read(api, csvs(sales=f"Product,Ship Date,Qty|{each_row(product + ',{}', FANS)}"))
    assert (totals(answer)[0], skipped(answer, "total")) == (37, [])


DOCUMENTS = "Invoice No,Invoice Date|I1,2024-01-05|I2,2024-02-06|I3,2024-03-28"
LINES = "Invoice No,Product,Qty|I3,Fan,14|I1,Fan,11|I1,Pump,21|I2,Fan,12|I2,Pump,23|I3,Pump,27"


@pytest.mark.parametrize("product", SOLD)
def test_lines_get_their_dates_from_a_table_of_documents(api, product):
    answer = read(api, csvs(heads=DOCUMENTS, lines=LINES), product=[product])
    assert monthly(answer["request"]["shipments"]) == SOLD[product]
    assert any("heads.csv" in each["message"] for each in answer["warnings"])


@pytest.mark.parametrize("documents", [DOCUMENTS.replace("|I", "|J"), f"{DOCUMENTS}|I3,2024-04-29"])
def test_documents_with_other_numbers_or_with_one_twice_give_no_dates(api, documents):
    assert "lines.csv" in refusal(api, csvs(heads=documents, lines=LINES))["location"]


def test_a_short_first_page_is_no_title(api):
    page = "Ship Date,Qty,Product|2024-01-05,11,Fan|2024-02-06,12,Fan|2024-03-28,14,Fan"
    assert totals(read(api, csvs(f"{page}|{page}")))[0] == 74
