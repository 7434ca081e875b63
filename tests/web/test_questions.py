"""The reader's questions, answered in a real browser. All the data is synthetic."""

import json

import pytest

from tests.web.test_data_panel import TOTALS, add, expect_totals, save_mapping

expect = pytest.importorskip("playwright.sync_api").expect

SALES = (
    "Ship date,Doc. Type,Quantity\n"
    + "".join(f"2025-0{month}-10,ZA,1000\n" for month in range(1, 7))
    + "2025-06-20,<b>ZB,40\n"
)
CLAIMS = "Return date,Quantity\n2025-02-14,2\n2025-04-20,3\n2025-06-30,6\n"


def test_a_refusals_questions_are_answered_in_one_form(page):
    rows = [{"value": "<b>ZB", "count": 7, "rows": [8], "examples": ["<img src=x> | 40"]}]
    asked = [
        {"option": "date_order", "choices": ["day_first", "month_first"], "concerns": []},
        {"option": "values.a.csv!Doc. Type", "choices": ["counts", "credit"], "concerns": rows},
        {"option": "columns.Zq", "choices": ["units", ""], "concerns": []},
        {"option": "decimal", "choices": [".", ","], "concerns": []},
    ]
    errors = [{"location": "a.csv", "message": "Which?"} | each for each in asked]
    page.route("**/upload", lambda route: route.fulfill(status=422, json={"code": "ambiguous_file", "errors": errors}))
    page.evaluate(
        "() => { const own = fetch; window.fetch = (url, how) => { window.sent = how.body; return own(url, how); }; }"
    )
    add(page, {"a.csv": SALES})
    page.get_by_text("This affects 7 rows").click()
    expect(page.get_by_text("Row 8: <img src=x> | 40")).to_be_visible()
    page.get_by_label("Day first").check()
    page.get_by_label("“<b>ZB”").select_option(label="A credit, which takes units off")
    page.get_by_label("not used").check()
    with page.expect_request("**/upload"):
        page.get_by_role("button", name="Read it this way").click()
    sent = page.evaluate("Object.fromEntries([...sent].filter(([name]) => name !== 'file'))")
    assert (sent["date_order"], sent.get("decimal")) == ("day_first", None)
    assert json.loads(sent["options"]) == {"values": {"a.csv!Doc. Type": {"<b>ZB": "credit"}}, "columns": {"Zq": None}}


def test_warnings_that_share_a_code_each_have_a_form_that_fits_a_phone(page, api):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    answer = api.upload("/predict-returns/upload", {"totals.csv": TOTALS})
    rows = [{"value": "", "count": 1, "rows": [3], "examples": ["x" * 200]}]
    asked = [
        {"option": "values.Type", "choices": ["counts", "not_warranty"], "concerns": rows},
        {"option": "cumulative", "choices": ["false", "true"], "concerns": []},
    ]
    answer["warnings"] = [{"code": "doubt", "message": "Which?", "remedy": None} | each for each in asked]
    page.route("**/predict-returns/upload", lambda route: route.fulfill(json=answer), times=1)
    page.set_viewport_size({"width": 390, "height": 800})
    add(page, {"totals.csv": TOTALS})
    page.get_by_text("This affects 1 row").click()
    expect(page.get_by_label("Blank")).to_have_value("counts")
    expect(page.get_by_label("Each period's own count")).to_be_checked()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    results = axe.run(page, context=".warnings")
    assert results.violations_count == 0, results.generate_report()
    page.get_by_label("Running totals").check()
    page.get_by_role("button", name="Read it this way").last.click()
    expect_totals(page, "3,000 units, 6 returns")


def test_a_codes_meaning_is_saved_and_outlives_a_change_of_role(page):
    files = {"sales.csv": SALES, "claims.csv": CLAIMS}
    add(page, files)
    page.get_by_label("“<b>ZB”").select_option("credit")
    page.get_by_role("button", name="Read it this way").click()
    expect_totals(page, "5,960 units, 11 returns")
    page.click("#reading summary")
    mapping = save_mapping(page)
    page.reload()
    add(page, files | {"june.json": mapping})
    expect_totals(page, "5,960 units, 11 returns")
    page.click("#reading summary")
    page.get_by_label("Role of Quantity in claims.csv").select_option("")
    expect_totals(page, "5,960 units, 3 returns")
