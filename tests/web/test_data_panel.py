"""The Data card, driven in a real browser. All the data is synthetic, and its totals are added up by hand."""

import json

import pytest
from openpyxl import Workbook

from service.intake.roles import ROLES

expect = pytest.importorskip("playwright.sync_api").expect

SHIPMENTS = "Ship date,Quantity\n" + "".join(f"2025-0{month}-10,1000\n" for month in range(1, 7))
CLAIMS = (
    "Ship date,Return date,Quantity,Status,<b>Note</b>\n"
    "2025-01-10,2025-02-14,2,Closed,<img src=x>\n"
    "2025-01-10,2025-04-20,3,Repaired,a\n"
    "2025-02-10,2025-05-21,4,Closed,b\n"
    "2025-03-10,2025-06-22,5,Cancelled,c\n"
    "2025-04-10,2025-06-30,6,Closed,d\n"
)
TOTALS = "Month\tUnits shipped\tReturns\n" + "".join(f"2025-0{month}\t500\t{month}\n" for month in range(1, 7))
SEND = """([type, files, text]) => {
  const data = new DataTransfer();
  for (const [name, content, kind] of files) data.items.add(new File([content], name, { type: kind }));
  if (text) data.setData("text/plain", text);
  const options = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data };
  document.body.dispatchEvent(new (type === "drop" ? DragEvent : ClipboardEvent)(type, options));
}"""


def add(page, files):
    parts = [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()]
    page.set_input_files("#files", parts)


def expect_totals(page, totals):
    expect(page.locator("#reading summary")).to_contain_text(totals)


def open_reading(page):
    add(page, {"shipments.csv": SHIPMENTS, "claims.csv": CLAIMS})
    expect_totals(page, "6,000 units, 15 returns")
    page.click("#reading summary")


def save_mapping(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Save mapping").click()
    return started.value.path().read_text()


def test_the_preview_has_the_first_rows_that_are_used(api):
    claims = CLAIMS + "2025-04-10,2025-06-30,7,Closed," + "x" * 99 + "\n2025-04-10,2025-06-30,8,Closed,f\n"
    tables = api.upload("/import", {"shipments.csv": SHIPMENTS, "claims.csv": claims})["reading"]["tables"]
    preview = next(each["preview"] for each in tables if each["file"] == "claims.csv")
    assert preview[1]["role"] == "returned"
    assert preview[2]["cells"] == ["2", "3", "4", "6", "7"]
    assert (preview[4]["letter"], preview[4]["role"], preview[4]["cells"][-1]) == ("E", None, "x" * 60)


def test_files_are_added_replaced_and_removed_one_at_a_time(page):
    add(page, {"shipments.csv": SHIPMENTS})
    add(page, {"claims.csv": CLAIMS})
    expect_totals(page, "6,000 units, 15 returns")
    page.evaluate(SEND, ["drop", [["shipments.csv", SHIPMENTS.replace("1000", "2000"), "text/csv"]], ""])
    expect_totals(page, "12,000 units, 15 returns")
    page.get_by_role("button", name="Remove claims.csv").click()
    expect(page.locator("#chosen li span")).to_have_text(["shipments.csv"])


def test_a_users_file_replaces_the_example(page):
    page.select_option("#example", label="Monthly totals")
    expect_totals(page, "Read as")
    add(page, {"mine.csv": TOTALS})
    expect(page.locator("#chosen li span")).to_have_text(["mine.csv"])


def test_pasted_cells_are_read_and_their_picture_is_not(page):
    page.wait_for_selector("#drop")
    page.evaluate(SEND, ["paste", [["image.png", "picture", "image/png"]], TOTALS])
    expect_totals(page, "3,000 units, 21 returns")
    expect(page.locator("#chosen li span")).to_have_text(["pasted-1.txt"])


def test_a_table_is_pasted_into_a_box(page):
    page.get_by_role("button", name="Paste a table").click()
    page.get_by_role("button", name="Add table").click()
    expect(page.locator("#pasted")).to_have_accessible_description("Paste a header and at least one row.")
    page.keyboard.insert_text(TOTALS)
    page.get_by_role("button", name="Add table").click()
    expect_totals(page, "3,000 units, 21 returns")


def test_a_role_is_changed_by_keyboard_and_cells_stay_text(page):
    open_reading(page)
    preview = page.get_by_role("region", name="First rows of claims.csv")
    expect(preview.locator("th").last).to_have_text("<b>Note</b>")
    expect(preview.locator("tbody tr").first).to_contain_text("<img src=x>")
    role = page.get_by_label("Role of Status in claims.csv")
    assert set(role.evaluate("select => [...select.options].map((each) => each.value)")) == {"", *ROLES}
    role.press("Home")
    expect_totals(page, "20 returns")
    expect(role).to_be_focused()


def test_a_role_that_is_refused_can_be_put_right_in_place(page):
    add(page, {"totals.csv": TOTALS})
    expect_totals(page, "3,000 units, 21 returns")
    page.click("#reading summary")
    page.get_by_label("Role of Returns").select_option("units")
    expect(page.locator("#data-problem")).not_to_be_empty()
    expect(page.get_by_role("button", name="Save mapping")).to_be_disabled()
    page.get_by_label("Role of Units shipped").select_option("units")
    expect_totals(page, "3,000 units, 21 returns")


def test_a_changed_status_is_saved_and_holds_next_month(page):
    open_reading(page)
    page.get_by_label("Repaired").select_option(label="Does not count")
    expect_totals(page, "12 returns")
    mapping = save_mapping(page)
    assert "Repaired" in json.loads(mapping)["tables"][1]["statuses"]["left_out"]
    page.reload()
    later = CLAIMS + "2025-05-10,2025-07-03,7,Closed,e\n2025-05-10,2025-07-31,8,Repaired,f\n"
    add(page, {"sold-july.csv": SHIPMENTS, "rma-july.csv": later, "june.json": mapping})
    expect_totals(page, "19 returns")
    expect(page.locator("#chosen")).to_contain_text("mapping: june.json")
    # A new role takes the mapping's place, and the statuses that it settled still hold.
    page.click("#reading summary")
    page.get_by_label("Role of <b>Note</b>").select_option("code")
    expect(page.locator("#chosen")).not_to_contain_text("june.json")
    expect_totals(page, "19 returns")


def test_a_plan_stays_a_plan_when_a_role_takes_the_mappings_place(page, api):
    files = {"shipments.csv": SHIPMENTS, "claims.csv": CLAIMS, "next.csv": "Month,Units\n2025-07,900\n2025-08,900\n"}
    saved = api.upload("/import", files, layout=["shipments", "returns", "plan"])
    add(page, dict(reversed(files.items())) | {"answer.json": json.dumps(saved)})
    page.click("#reading summary")
    page.get_by_label("Role of <b>Note</b>").select_option("code")
    expect_totals(page, "Read as")
    expect(page.locator("#reading")).to_contain_text("2 rows of plan")


def test_a_workbooks_role_is_changed_in_its_own_sheet(page, tmp_path):
    book = Workbook()
    for name, text in {"Shipments": SHIPMENTS, "Claims": CLAIMS}.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "book.xlsx")
    page.set_input_files("#files", tmp_path / "book.xlsx")
    page.click("#reading summary")
    page.get_by_label("Role of Quantity in book.xlsx, sheet Claims").select_option("")
    expect_totals(page, "6,000 units, 4 returns")


def test_a_mapping_for_other_files_can_be_dropped(page):
    open_reading(page)
    mapping = save_mapping(page)
    page.reload()
    add(page, {"june.json": mapping})
    add(page, {"totals.csv": TOTALS})
    page.get_by_role("button", name="Read the files anew").click()
    expect_totals(page, "3,000 units, 21 returns")


@pytest.mark.parametrize("text", ["{", "null", '{"subject": "field", "tables": [3]}'])
def test_json_that_is_no_mapping_is_refused(page, text):
    add(page, {"notes.json": text, "totals.csv": TOTALS})
    expect(page.locator("#data-problem")).to_contain_text("notes.json: It is not a saved mapping")
    expect(page.locator("#chosen li")).to_have_count(0)


def test_the_card_fits_a_phone_and_has_no_accessibility_faults(page):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    page.set_viewport_size({"width": 390, "height": 800})
    open_reading(page)
    page.get_by_role("button", name="Paste a table").click()
    expect(page.get_by_label("Repaired")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    results = axe.run(page, context="#drop, #paste, #chosen, #reading")
    assert results.violations_count == 0, results.generate_report()
