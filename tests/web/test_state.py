"""The page never shows a number that belongs to other files or options, and has no dead ends. All data is synthetic."""

import json

import pytest

from tests.web.test_data_panel import CLAIMS, SHIPMENTS, TOTALS, add, expect_totals
from tests.web.test_page import download, expect, go

LIFE = "{},Status\n100,F\n250,F\n400,S\n620,F\n900,S\n"
SALES = "Ship date,Product,Quantity\n" + "".join(f"2025-0{m}-10,{name},1000\n" for m in range(1, 7) for name in "AB")
RETURNS = "Return date,Product,Quantity\n" + "".join(f"2025-0{m}-28,{n},{m}\n" for m in range(1, 7) for n in "AB")


def unfold(page):
    page.evaluate("document.querySelectorAll('#fields details').forEach((each) => { each.open = true; })")


def test_a_saved_model_and_the_warranty_go_with_the_last_file(page):
    add(page, {"one.csv": TOTALS})
    expect_totals(page, "3,000 units")
    unfold(page)
    model = {"components": [{"distribution": "exponential", "parameters": {"scale": 9}}]}
    saved = {"name": "fit.json", "mimeType": "application/json", "buffer": json.dumps(model).encode()}
    page.set_input_files("#field-model", saved)
    expect(page.locator("#outdated")).to_contain_text("out of date")
    page.fill("#field-warranty", "12")
    page.get_by_role("button", name="Remove one.csv").click()
    add(page, {"other.csv": TOTALS.replace("500", "700")})
    expect_totals(page, "4,200 units")
    expect(page.locator("#carried")).to_contain_text("saved model")
    command = page.text_content("#curl")
    assert "exponential" not in command
    assert "warranty" not in command


def test_the_time_unit_goes_with_its_file(page):
    go(page, "/fit-distribution")
    unfold(page)
    page.evaluate("""() => {
      const control = document.getElementById("field-time_unit");
      control.value = control.options ? [...control.options].find(({ value }) => /hour/.test(value)).value : "hours";
      control.dispatchEvent(new Event("input", { bubbles: true }));
    }""")
    add(page, {"life.csv": LIFE.format("Time")})
    expect(page.locator("#sentence")).to_contain_text("hours")
    add(page, {"life.csv": LIFE.format("Days")})
    expect(page.locator("#sentence")).to_contain_text("days")


def test_a_last_period_goes_when_any_file_changes_and_what_stays_is_named(page):
    page.fill("#field-warranty", "12")
    unfold(page)
    page.fill("#field-as_of", "2025-05")
    add(page, {"shipments.csv": SHIPMENTS, "claims.csv": CLAIMS})
    expect(page.locator("#about")).to_contain_text("2025-05")
    add(page, {"claims.csv": CLAIMS + "2025-04-10,2025-06-30,1,Closed,e\n"})
    expect(page.locator("#about")).to_contain_text("2025-06")
    expect(page.locator("#carried")).to_contain_text("last complete period (2025-05)")
    expect(page.locator("#carried")).to_contain_text("Still in use from the earlier files: warranty (12).")
    page.get_by_role("button", name="Put back").click()
    expect(page.locator("#about")).to_contain_text("2025-05")


def test_an_analysis_that_was_out_of_sight_says_what_it_lost_and_keeps_the_rest(page):
    add(page, {"totals.csv": TOTALS})
    expect_totals(page, "3,000 units")
    unfold(page)
    page.fill("#field-horizon", "5")
    page.fill('[id="field-fit_window.start"]', "2025-02")
    go(page, "/return-metrics")
    add(page, {"totals.csv": TOTALS.replace("500", "700")})
    expect_totals(page, "4,200 units")
    go(page, "/predict-returns")
    expect(page.locator("#carried")).to_contain_text("Cleared, as the files have changed: window of the fit.")
    expect(page.locator("#sentence")).to_contain_text("next 5 months")
    assert "fit_window" not in page.text_content("#curl")


def test_an_edit_marks_the_answer_and_stops_its_downloads_until_it_is_run_or_undone(page):
    cost, result = page.locator("#field-cost_per_return"), page.locator("#result")
    cost.fill("10")
    add(page, {"totals.csv": TOTALS})
    first = json.loads(download(page, "JSON"))
    for text, is_stale in [("20", True), ("10", False), ("30", True)]:
        cost.fill(text)
        expect(result).to_have_js_property("inert", is_stale)
        assert page.is_visible("#outdated") == is_stale
    page.click("#run")
    expect(page.locator("#curl")).to_contain_text("cost_per_return=30")
    assert json.loads(download(page, "JSON"))["cost"]["value"] == pytest.approx(3 * first["cost"]["value"], rel=1e-3)


def test_an_edit_while_it_runs_marks_the_answer_that_then_comes(page):
    held = []
    page.route("**/predict-returns/upload", lambda route: held.append(route))
    with page.expect_request("**/upload"):
        add(page, {"totals.csv": TOTALS})
    page.fill("#field-horizon", "3")
    held[0].continue_()
    expect(page.locator("#outdated")).to_contain_text("out of date")
    expect(page.locator("#result")).to_have_js_property("inert", True)


def test_files_of_the_same_name_are_both_read_together_or_in_turn(page):
    files = [{"name": "export.csv", "mimeType": "text/csv", "buffer": text.encode()} for text in (SHIPMENTS, CLAIMS)]
    page.set_input_files("#files", files)
    expect_totals(page, "6,000 units, 15 returns")
    expect(page.locator("#chosen li span")).to_have_text(["export.csv", "export (2).csv"])
    page.reload()
    for file in files:
        page.set_input_files("#files", file)
    expect(page.locator("#same-names")).to_contain_text("Replaced by a new file of the same name: export.csv")
    page.get_by_role("button", name="Keep both").click()
    expect_totals(page, "6,000 units, 15 returns")


def test_a_bad_cell_leaves_one_product_out_and_refuses_a_lone_one(page):
    add(page, {"sales.csv": SALES.replace("03-10,B,1000", "03-10,B,TBD"), "returns.csv": RETURNS})
    expect(page.locator("#totals")).to_contain_text("These lack 1 product: B.")
    expect(page.locator('[data-table="left_out"]')).to_contain_text("TBD")
    page.reload()
    add(page, {"shipments.csv": SHIPMENTS.replace("03-10,1000", "03-10,TBD"), "claims.csv": CLAIMS})
    expect(page.locator("#data-problem")).to_contain_text("TBD")
    expect(page.locator("#title")).to_have_text("Forecast")


def test_back_and_forward_move_between_screens_and_the_reference_opens_beside_them(page):
    title = page.locator("#title")
    add(page, {"sales.csv": SALES, "returns.csv": RETURNS})
    product = page.locator('[data-table="products"]').get_by_role("button", name="B", exact=True)
    product.click()
    page.locator("#result").get_by_role("button", name="Return rates").click()
    expect(title).to_have_text("Return rates: B")
    page.go_back()
    expect(title).to_have_text("Forecast: B")
    page.go_back()
    expect(product).to_be_focused()
    page.go_forward()
    expect(title).to_have_text("Forecast: B")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="API reference").click()
    opened.value.close()
    add(page, {"sales.csv": SALES.replace("1000", "2000")})
    expect_totals(page, "24,000 units")
    page.go_forward()  # to a part of the month-end that is gone
    expect(title).to_have_text("Month-end")


def test_on_a_phone_the_menu_is_one_line_the_files_are_near_and_the_answer_comes_into_sight(page):
    page.set_viewport_size({"width": 360, "height": 640})
    assert page.locator("#data").bounding_box()["y"] < 640 / 5
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#files")).to_be_focused()
    add(page, {"totals.csv": TOTALS})
    expect(page.locator("#sentence")).to_be_in_viewport(ratio=1)
    go(page, "/return-metrics")
    expect(page.locator("#analyses")).to_be_hidden()
    expect(page.locator("#sentence")).to_contain_text("Overall return rate")
    expect(page.locator("#sentence")).to_be_in_viewport(ratio=1)
