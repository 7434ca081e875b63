"""Drivers and alerts open on their own evidence, and last month's answer is one more file."""

import pytest

from examples.exports import HIGH_RATE, NEXT_EXPORT
from tests.reports.catalogues import with_drivers
from tests.web.test_month_end import alert, answer, exports, faults, open_with  # noqa: F401
from tests.web.test_page import download, expect, figure, rows

MARKUP = "<img src=x>&amp;"


@pytest.fixture
def driven(answer):  # noqa: F811
    return with_drivers(answer, level=MARKUP)


@pytest.mark.parametrize("width", [1280, 390])
def test_a_driver_opens_on_its_evidence_and_its_alerts(page, driven, width):
    page.set_viewport_size({"width": width, "height": 800})
    open_with(page, driven)
    explained = driven["alerts"][0]["product"]
    expect(page.locator("#sentence")).to_contain_text(f"driver of returns is Lot {MARKUP},")
    expect(rows(page, "alerts")).to_have_count(len(driven["alerts"]) - 1)
    expect(rows(page, "cleared_drivers")).to_contain_text("Firmware v2")
    driver = rows(page, "drivers").get_by_role("button", name=MARKUP)
    driver.click()
    expect(page.locator("#title")).to_have_text(f"Lot {MARKUP}")
    expect(figure(page, "Cost to come")).to_have_text("20,000")
    expect(page.locator(".line-chart .key")).to_have_text(["Returns: 100", "Usual: 10"])
    expect(page.locator(".line-chart circle")).to_have_count(4)
    assert faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    alert(page, explained).click()
    expect(page.locator("#title")).to_contain_text(explained)
    expect(page.locator("#sentence")).to_contain_text(f"Lot {MARKUP} explains it.")
    page.get_by_role("button", name="Back to the month-end").click()
    expect(driver).to_be_focused()


def test_a_high_rate_with_no_codes_opens_on_its_own_product_after_a_close(page, driven):
    tables = [each | {"columns": {}} for each in driven["reading"]["tables"]]
    last_first = [each | {"is_new": each["product"] == HIGH_RATE, "driver": None} for each in driven["alerts"]]
    last_first.sort(key=lambda each: each["is_new"])
    asked = driven["asked"] | {"options": {"previous": "2025-10"}}
    open_with(page, driven | {"reading": driven["reading"] | {"tables": tables}, "alerts": last_first, "asked": asked})
    rows(page, "alerts").first.get_by_role("button").click()
    expect(page.locator("#title")).to_have_text(f"High rate: {HIGH_RATE}")
    expect(page.locator(".line-chart svg")).to_be_visible()
    expect(page.locator("#result .actions button")).to_have_text([f"Forecast: {HIGH_RATE}"])


@pytest.mark.parametrize("kind", ["xlsx", "json"])
def test_last_months_answer_is_one_more_file(page, api, kind):
    files = [("file", (file["name"], file["buffer"])) for file in exports()]
    options = f'{{"horizon": 6, "adjustments": [{{"product": "{HIGH_RATE}", "amount": 5000, "reason": "A recall"}}]}}'
    last = api.http.post(f"/predict-catalogue/upload?format={kind}", files=files, data={"options": options})
    saved = {"name": f"november.{kind}", "mimeType": "application/octet-stream", "buffer": last.content}
    page.set_input_files("#files", [*exports(NEXT_EXPORT), saved])
    expect(page.locator("#about")).to_contain_text("As of: 2025-12")
    expect(page.locator("#sentence")).to_contain_text("Since 2025-11, the estimate")
    expect(page.locator("#sentence")).to_contain_text("in the next 6 months")
    expect(rows(page, "adjustments")).to_contain_text("A recall")
    expect(rows(page, "journal").first).to_be_visible()
    expect(page.locator("#result")).not_to_contain_text("An earlier month-end is not read")
    assert b'"is_new": false' in download(page, "JSON")
    rows(page, "products").get_by_role("button", name="GW-320").click()
    expect(figure(page, "reserve to book")).to_be_visible()
    expect(rows(page, "journal")).to_have_count(0)
