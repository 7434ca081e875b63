"""Closing the month on the page, from a synthetic company's raw exports."""

import csv
import io
import json
import re

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe

from examples.exports import BAD_BATCH, EXPORTED, HIGH_RATE, NEXT_EXPORT, WEARING_OUT, simulate_company
from tests.web.test_page import download, expect, expect_chart, figure, go, rows

PRODUCTS = sorted([BAD_BATCH, HIGH_RATE, WEARING_OUT, "GW-310", "GW-320"])


def exports(day=EXPORTED):
    """Five of the company's products, which is enough for each planted fault to stand out."""

    def cut(text):
        lines = text.splitlines(keepends=True)
        return "".join(lines[:2] + [line for line in lines[2:] if any(name in line for name in PRODUCTS)])

    texts = simulate_company(1).exports(day)
    return [{"name": name, "mimeType": "text/csv", "buffer": cut(text).encode()} for name, text in texts.items()]


@pytest.fixture(scope="module")
def answer(api):
    files = [("file", (file["name"], file["buffer"])) for file in exports()]
    return api.http.post("/predict-catalogue/upload", files=files).raise_for_status().json()


def open_with(page, answer):
    """The month-end with an answer that is already worked out, and no chart."""
    page.route("**/predict-catalogue/upload", lambda route: route.fulfill(json=answer))
    page.route("**/predict-catalogue/render?format=svg*", lambda route: None)
    go(page, "/predict-catalogue")
    page.set_input_files("#files", exports())
    expect(rows(page, "products").first).to_be_visible()


def names(page):
    return rows(page, "products").locator(".link")


def alert(page, product):
    return rows(page, "alerts").get_by_role("button", name=product)


def faults(page):
    axe = Axe()
    return [(fault["id"], fault["nodes"][0]["html"]) for fault in axe.run(page).response["violations"]]


def test_the_month_closes_in_four_actions_and_the_next_with_the_saved_mapping(page, answer):
    sent = []
    page.route("**/predict-catalogue/**", lambda route: (sent.append(route.request.url), route.continue_()))
    page.set_input_files("#files", exports())  # 1
    reserve = answer["reserve"]["cost"]["value"]
    expect(page.locator("#sentence")).to_contain_text(f"The warranty reserve is {reserve:,.0f};")
    expect(page.locator("#about")).to_contain_text("As of: 2025-11 · Covers: 5 products")
    expect_chart(page)
    alert(page, BAD_BATCH).click()  # 2
    expect(page.locator("#title")).to_have_text(f"Bad batch: {BAD_BATCH}")
    page.locator("#result").get_by_role("button", name="Change points").click()
    expect(page.locator("#title")).to_have_text(f"Change points: {BAD_BATCH}")
    expect(page.locator("#sentence")).to_contain_text("from 2025-02")

    page.get_by_role("button", name="Back to the month-end").click()  # 3
    expect(alert(page, BAD_BATCH)).to_be_focused()
    expect_chart(page)
    book = openpyxl.load_workbook(io.BytesIO(download(page, "Excel")))  # 4
    assert set(PRODUCTS) <= {cell for sheet in book for row in sheet.values for cell in row}
    # It is computed once, for its answer, its chart and its workbook.
    calls = [url.rpartition("/")[2].partition("&")[0] for url in sent]
    assert calls == ["upload", "render?format=view", "render?format=svg", "render?format=xlsx"]

    page.click("#reading summary")
    with page.expect_download() as started:
        page.get_by_role("button", name="Save mapping").click()
    saved = started.value
    mapping = {"name": saved.suggested_filename, "mimeType": "application/json", "buffer": saved.path().read_bytes()}
    page.reload()
    page.set_input_files("#files", [*exports(NEXT_EXPORT), mapping])
    expect(page.locator("#about")).to_contain_text("As of: 2025-12 · Covers: 5 products")
    expect(page.locator("#curl")).to_contain_text('"mapping"')
    expect(page.locator("#result")).to_contain_text("The reserve from 2025-11 to 2025-12")


def books(day):
    """The exports as a small firm's system gives them, and the units that their complete months net to.

    Beside their title lines, credit notes, and cancelled and open claims, they have dates with the day first, a code of
    the firm's own on credit notes whose quantities have no minus, and two files of one name.
    """
    sales, claims, items = exports(day)
    lines = sales["buffer"].decode().splitlines()
    units = sum(int(row["Qty"]) for row in csv.DictReader(lines[1:]) if row["Invoice Date"] < f"{day:%Y-%m}")
    sales["buffer"] = re.sub(rb",-(?=\d)", b",", sales["buffer"].replace(b"Credit note", b"ZK"))
    for file in (sales, claims):
        file["name"] = "export.csv"
        file["buffer"] = re.sub(rb"(\d{4})-(\d\d)-(\d\d)", rb"\3/\2/\1", file["buffer"])
    return [sales, claims, items], units


def total(page, label):
    return page.locator("#totals dl > div").filter(has_text=label).locator("dd")


@pytest.mark.parametrize("is_same_visit", [False, True])
def test_two_months_close_in_a_row_and_the_question_is_asked_once(page, is_same_visit):
    files, units = books(EXPORTED)
    page.set_input_files("#files", files)
    expect(page.locator("[data-step]")).to_have_text(["Files", "Open questions", "Totals to check", "Month-end"])
    question = page.locator("#questions .asked").filter(has_text="ZK")
    expect(question.get_by_text(re.compile(r"Row \d+: .*ZK")).first).to_be_in_viewport()
    assert faults(page) == []
    question.get_by_label("“ZK”").select_option(label="A credit, which takes units off")
    question.get_by_role("button", name="Read it this way").click()
    expect(page.locator("#questions")).to_have_text("There are no open questions.")
    expect(total(page, "Units shipped")).to_have_text(f"{units:,}")
    expect(page.locator("#sentence")).to_be_in_viewport()
    booked = json.loads(download(page, "JSON"))["reserve"]["cost"]["value"]
    workbook = {"name": "november.xlsx", "mimeType": "application/octet-stream", "buffer": download(page, "Excel")}

    if not is_same_visit:
        page.reload()
    files, units = books(NEXT_EXPORT)
    page.set_input_files("#files", [*files, workbook])  # 1
    expect(total(page, "Up to")).to_have_text("2025-12")
    expect(total(page, "Units shipped")).to_have_text(f"{units:,}")
    expect(page.locator("#questions")).to_have_text("There are no open questions.")
    assert download(page, "Excel").startswith(b"PK")  # 2
    moved = json.loads(download(page, "JSON"))["reserve"]["roll_forward"]
    assert moved["opening"] == pytest.approx(booked, abs=0.05)


def test_a_product_shows_the_catalogues_own_numbers_and_each_alert_its_explanation(page, answer):
    open_with(page, answer)
    own = next(row for row in answer["products"] if row["product"] == WEARING_OUT)
    names(page).filter(has_text=WEARING_OUT).click()
    expect(page.locator("#sentence")).to_contain_text(f"reserve is {own['reserve']['cost']['value']:,.0f};")
    expect(page.locator("#sentence")).to_contain_text(f"Expect {own['total']['value']:,.0f} returns")
    expect(figure(page, "reserve to book")).to_have_text(f"{own['reserve']['cost']['value']:,.0f}")
    expect(page.locator("#about")).to_contain_text(f"{own['units']:,.0f} units shipped and {own['returns']:,.0f} ret")
    expect(rows(page, "alerts")).to_have_count(1)
    page.get_by_text("The chart's numbers").click()
    expect(page.locator("#chart-numbers tbody tr").last).to_contain_text(own["forecast"][-1]["period"])
    alert(page, WEARING_OUT).click()
    page.locator("#result").get_by_role("button", name="Life distribution").click()
    expect(page.locator("#title")).to_have_text(f"Life distribution: {WEARING_OUT}")
    expect(page.locator("#sentence")).to_contain_text(re.compile(r"shape (1\.[5-9]|[2-9])"))
    page.get_by_role("button", name="Back to the month-end").click()
    alert(page, HIGH_RATE).click()
    page.locator("#result").get_by_role("button", name="Failure modes").click()
    expect(page.locator("#sentence")).to_contain_text("Designing out")  # the item list gives it a warranty
    returns = next(row["returns"] for row in answer["products"] if row["product"] == HIGH_RATE)
    assert json.loads(download(page, "JSON"))["basis"]["returns"] == returns
    page.get_by_role("button", name="Back to the month-end").click()
    page.unroute("**/predict-catalogue/render?format=svg*")
    names(page).filter(has_text="GW-320").click()  # with no alert, it has no history either
    expect(page.locator("#sentence")).to_contain_text("no alerts")
    expect_chart(page)


def test_an_analysis_of_one_product_asks_which(page, answer):
    open_with(page, answer)
    go(page, "/return-metrics")
    page.get_by_label("This analysis takes one product").select_option("GW-320")
    page.get_by_role("button", name="Use this product").click()
    expect(page.locator("#sentence")).to_contain_text("Overall return rate")
    expect(page.locator("#curl")).to_contain_text("GW-320")


def test_1200_products_sort_filter_and_print_in_full(page, answer):
    totals = [{"value": i, "lower": i, "upper": i} for i in range(1200)]
    many = [answer["products"][i % 5] | {"product": f"<b>P{i}", "total": total} for i, total in enumerate(totals)]
    left_out = [{"product": "X1", "code": "invalid_request", "location": "row 9", "reason": "Mend it."}]
    open_with(page, answer | {"products": many, "left_out": left_out})
    expect(page.locator("#about")).to_contain_text("1,200 products")
    expect(page.locator("#sentence")).to_contain_text("lack 1 left-out product")
    expect(rows(page, "left_out").locator("td")).to_have_text(["X1", "row 9: Mend it."])
    products = page.locator('[data-table="products"]')
    expect(names(page)).to_have_count(100)
    for first in ("<b>P1199", "<b>P0"):
        products.get_by_role("button", name="Returns, next").click()
        expect(names(page).first).to_have_text(first)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(names(page)).to_have_count(1200)
    page.get_by_label("Filter products").fill("p119")
    expect(names(page)).to_have_text([f"<b>P{i}" for i in (119, *range(1190, 1200))])
    names(page).first.click()
    page.get_by_role("button", name="Back to the month-end").click()
    expect(products.get_by_role("status")).to_contain_text("11 of 1,200 rows")

    page.emulate_media(media="print")
    printed = page.inner_text("body")
    page.emulate_media(media="null")
    assert "Files: invoices.csv, rmas.csv, items.csv" in printed
    assert not re.search("Download|Choose files|Periods ahead", printed)


def test_a_remedy_is_a_button(page, answer):
    warning = {"code": "any", "message": "Is it over?", "remedy": {"label": "It is", "options": {"as_of": "2025-12"}}}
    open_with(page, answer | {"warnings": [warning]})
    page.get_by_role("button", name="It is").click()
    expect(page.locator("#curl")).to_contain_text("as_of=2025-12")
    expect(page.get_by_label("Last complete period")).to_have_value("2025-12")
    page.set_input_files("#files", exports(NEXT_EXPORT))
    expect(page.get_by_label("Last complete period")).to_have_value("")


@pytest.mark.parametrize("width", [1280, 390])
def test_axe_finds_no_fault(page, answer, width):
    page.set_viewport_size({"width": width, "height": 800})
    open_with(page, answer)
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")
    assert faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    names(page).first.click()
    page.get_by_text("The chart's numbers").click()
    assert faults(page) == []
    go(page, "/yield-prediction")
    expect_chart(page)
    assert faults(page) == []


def test_the_catalogues_backtest(page):
    go(page, "/backtest-catalogue")
    page.get_by_text("More options").click()
    page.get_by_label("Origins").fill("2025-05")
    page.set_input_files("#files", exports())
    expect(page.locator("#sentence")).to_contain_text(re.compile(r"held in \d of 1 past forecast\."))
    expect(rows(page, "products")).to_have_count(5)
    expect_chart(page)
