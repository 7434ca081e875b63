"""Typed numbers, example values, the books' controls, and the ways on from an answer. All data is synthetic."""

import json

import pytest

from examples.exports import NEXT_EXPORT
from tests.web.test_month_end import exports
from tests.web.test_options import panel  # noqa: F401
from tests.web.test_page import NEVADA, download, expect, go, rows, upload


@pytest.fixture
def form(panel):  # noqa: F811
    return panel


def test_typed_lists_are_read_rightly_or_not_at_all(form):
    form.show("yield-prediction")
    note = form.page.locator(".option-numbers .option-read").first
    for text, read in {
        "10 000; 20 000": [10000, 20000],
        "4000 9000": [4000, 9000],
        "100, 200": [100, 200],
        "1,5; 2": [1.5, 2],
        "10 000 20 000": ["10 000 20 000"],
        "1 500 2 500": ["1 500 2 500"],
        "1,500; 2": ["1,500", 2],
    }.items():
        form.field("production").fill(text)
        assert form.read() == {"production": read}
        expect(note).to_contain_text("cannot be read" if isinstance(read[0], str) else "Read as")
    form.show("reliability-matrix")
    for text in ("IC1; 2; 0,01", "IC1\t2\t0,01", "IC1, 2, 0,01", "IC1,2,0.01"):
        form.field("new").fill(text)
        assert form.read() == {"new": [{"component": "IC1", "quantity": 2, "handbook_share": 0.01}]}
        expect(form.page.get_by_text("Read as IC1: quantity 2, handbook share 0.01.")).to_be_visible()


def test_a_doubtful_list_gets_no_answer(page):
    go(page, "/yield-prediction")
    for name, text in {"board_test_percent": "3", "system_test_percent": "1", "production": "10 000 20 000"}.items():
        page.fill(f"#field-{name}", text)
    page.click("#run")
    expect(page.locator("#field-production")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#sentence")).to_have_count(0)


def test_example_values_never_mix_with_a_users(page):
    go(page, "/handbook-prediction")
    expect(page.locator("#curl")).to_contain_text("similar")
    upload(page, "parts.csv", "Part,Quantity,FIT\nRelay,2,100\nFan,1,577\n")
    expect(page.locator("#sentence")).to_contain_text("777 FIT")
    expect(page.locator("#curl")).not_to_contain_text("similar")


def test_what_a_close_carries_is_shown_and_not_overruled(form):
    recall = {"product": "A", "amount": 500, "reason": "Recall"}
    options = {"horizon": 6, "exchange_rates": {"EUR": 1.25}, "accounts": {"paid": "5100"}}
    result = {"products": [{"product": "A"}], "close": {"options": options, "adjustments": [recall]}}
    form.show("predict-catalogue").page.evaluate("(result) => panel.learn(result)", result)
    expect(form.page.get_by_text("Missing for 1 product, so the reserve")).to_be_visible()
    form.unfold()
    expect(form.page.get_by_label("Reason")).to_have_value("Recall")
    assert form.read() == {}
    form.page.get_by_role("button", name="Add a currency").click()
    form.field("exchange_rates").get_by_label("Currency").last.fill("GBP")
    form.page.get_by_label("One of it is worth").last.fill("1,4")
    form.field("adjustments").get_by_role("button", name="Remove").click()
    form.page.get_by_label("Account for the expense").fill("6100")
    form.field("horizon").fill("12")
    assert form.read() == {
        "horizon": 12,
        "exchange_rates": {"EUR": 1.25, "GBP": 1.4},
        "adjustments": [],
        "accounts": {"expense": "6100", "paid": "5100"},
    }


def test_an_adjustment_is_booked_from_its_row_and_shown_next_month(page):
    go(page, "/predict-catalogue")
    page.set_input_files("#files", exports())
    before = json.loads(download(page, "JSON"))["close"]["reserve"]
    page.click("#books summary")
    page.get_by_role("button", name="Add an adjustment").click()
    page.locator("#field-adjustments select").first.select_option("GW-310")
    page.get_by_label("Amount to add").fill("10 000")
    page.locator("#field-adjustments").get_by_label("Reason").fill("Recall")
    page.click("#run")
    expect(page.locator("#curl")).to_contain_text("Recall")
    closed = download(page, "JSON")
    assert json.loads(closed)["close"]["reserve"] == pytest.approx(before + 10_000)

    page.reload()
    go(page, "/predict-catalogue")
    last = {"name": "november.json", "mimeType": "application/json", "buffer": closed}
    page.set_input_files("#files", [*exports(NEXT_EXPORT), last])
    page.click("#books summary")
    expect(page.get_by_label("Amount to add")).to_have_value("10000")
    expect(page.locator("#curl")).not_to_contain_text("adjustments")


def test_screenings_advice_is_carried_on(page):
    def advise(route):
        route.fulfill(json=answer | {"exclude_shipped": ["2021-02"], "records_from": None})

    go(page, "/screen-data")
    page.set_input_files("#files", NEVADA)
    answer = json.loads(download(page, "JSON"))
    page.route("**/screen-data/upload", advise)
    page.click("#run")
    page.get_by_role("button", name="Do so, and open Change points").click()
    expect(page.locator("#curl")).to_contain_text("changepoint")
    expect(page.locator("#curl")).to_contain_text('"exclude_shipped":["2021-02"]')


def test_factors_are_picked_from_the_files_columns(page):
    go(page, "/fit-factors")
    page.set_input_files("#files", NEVADA.with_name("synthetic-oven.csv"))
    page.get_by_role("button", name="Add a factor").click()
    expect(page.locator("#field-relations select")).to_have_count(2)
    page.locator("#field-relations select").first.select_option("Celsius")
    page.get_by_label("It acts as").select_option("arrhenius")
    page.click("#run")
    expect(page.locator("#curl")).to_contain_text('"relations":{"Celsius":"arrhenius"}')


def test_modes_to_fix_are_picked_from_those_found(page):
    page.select_option("#example", label="Returns with reasons")
    page.locator("#field-fixed_codes input").first.check()
    expect(page.get_by_label("Guess missing codes")).to_be_visible()
    page.click("#run")
    expect(page.locator("#curl")).to_contain_text("fixed_codes")
    assert json.loads(download(page, "JSON"))["modes"][0]["fixed"]


def test_a_row_of_the_ranking_opens(page):
    page.select_option("#example", label="Product catalogue")
    worst = json.loads(download(page, "JSON"))["ranking"][0]["best_measure"]["value"]
    with page.expect_response("**/qmp-index/upload") as opened:
        rows(page, "ranking").first.get_by_role("button").click()
    assert opened.value.json()["periods"][-1]["best_measure"]["value"] == pytest.approx(worst)
    expect(page.locator("#ranked-group")).to_contain_text("Best measure in")
    expect(page.get_by_label("Group by")).to_contain_text("Process")
    page.get_by_label("Group by").select_option("customer")
    page.click("#run")
    rows(page, "ranking").first.get_by_role("button", name="Customer").click()
    expect(page.locator("#ranked-group")).to_contain_text("Pack")


def test_a_warranty_leaves_the_ages_in_days(page):
    units = "Serial,Ship date\n" + "".join(f"S{i},2022-01-{i + 1:02}\n" for i in range(25))
    dates = [f"{2022 + i % 3}-{2 + i % 11:02}-{1 + i % 27:02}" for i in range(60)]
    repairs = "Serial,Repair date\n" + "".join(f"S{i % 25},{date}\n" for i, date in enumerate(dates))
    go(page, "/repair-rate")
    files = {"units.csv": units, "repairs.csv": repairs}
    page.set_input_files(
        "#files", [{"name": k, "mimeType": "text/csv", "buffer": v.encode()} for k, v in files.items()]
    )
    page.get_by_label("(unit: day)").fill("365")
    page.click("#facts summary")
    page.fill("#field-warranty", "24")
    page.click("#run")
    expect(page.locator("#curl")).to_contain_text("warranty=24")
    expect(page.locator("#sentence")).to_contain_text("365 days")
    page.get_by_label("Unit of the ages").fill("week")
    page.click("#run")
    expect(page.get_by_label("(unit: week)")).to_be_visible()
