"""Notes stay text on the page."""

from tests.reports.test_notes import emerging, pareto
from tests.web.test_month_end import answer, faults, open_with  # noqa: F401
from tests.web.test_page import expect, expect_chart, go, rows, upload

MARKUP = "<img src=x> <b>&amp;</b>"


def test_markup_in_notes_and_codes_is_shown_as_written(page):
    lines = [f"{MARKUP} fan noisy,{MARKUP}", "screen cracked,Screen", "noisy fan,"] * 20
    go(page, "/analyse-notes")
    upload(page, "notes.csv", "\n".join(["Note,Code", *lines]))
    expect(page.locator('[data-table="examples"]')).to_contain_text(f"{MARKUP} fan noisy")
    expect(rows(page, "codes").first).to_contain_text(MARKUP)
    expect_chart(page)
    expect(page.locator('#result b, #result img[src="x"]')).to_have_count(0)
    assert faults(page) == []


def test_the_month_end_has_a_watch_list_apart_from_its_alerts(page, answer):  # noqa: F811
    alerts = [each | {"symptoms": [MARKUP]} for each in answer["alerts"]]
    open_with(page, answer | {"alerts": alerts, "codes": pareto(MARKUP), "emerging": emerging(MARKUP)})
    expect(rows(page, "alerts")).to_have_count(len(alerts))
    for table in ("alerts", "emerging", "codes"):
        expect(rows(page, table).first).to_contain_text(MARKUP)
    expect(page.locator('#result b, #result img[src="x"]')).to_have_count(0)
    product = rows(page, "products").locator(".link").first
    name = product.inner_text()
    product.click()
    expect(page.locator("#title")).to_contain_text(name)
    expect(page.locator("#about")).to_contain_text("1 product,")
    for table in ("emerging", "codes"):  # they are the whole catalogue's
        expect(rows(page, table)).to_have_count(0)
