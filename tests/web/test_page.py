"""The page, driven in a real browser."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from service.runner.registry import ANALYSES

expect = pytest.importorskip("playwright.sync_api").expect

NEVADA = Path(__file__).parents[2] / "service" / "web" / "examples" / "synthetic-nevada.csv"
NAMES = ["=1+1", "<script>", "$\\frac{a$", "Größe 基板", "it's $(false)"]
CATALOGUE = "Product,Period,Returns,Units in service,FIT\n" + "".join(
    f"{name},2025-0{month},{month + i},1000,2000\n" for i, name in enumerate(NAMES) for month in (1, 2, 3)
)
SENTENCES = {
    "/predict-returns": r"Expect \d+ returns in the next 12 months; 90% range \d+ to \d+\.",
    "/backtest": r"held in \d+ of \d+ past 3-month forecasts",
    "/fit-distribution": r"The best fit is \w+: 10% fail by [\d,]+ hours",
    "/failure-modes": r"The commonest failure mode is \w+, with \d+% of the failures",
    "/fit-factors": r"last [\d.]+ times as long",
    "/repair-rate": r"A unit needs [\d.]+ repairs by [\d,]+ days",
    "/screen-data": r"0 of \d+ rows rejected",
    "/changepoint": r"The rate changes at an age of \d|No change point",
    "/qmp-index": r"In 2022-12, returns run at [\d.]+ times the prediction",
    "/qmp-ranking": r"in \d+ of \d+ groups; Pack \d+ ranks worst",
    "/cohort-analysis": r"comes back [\d.]+ times as often",
    "/return-metrics": r"come back at [\d,]+ FIT",
    "/yield-prediction": r"Expect [\d,]+ to [\d,]+ returns in 3 years",
    "/handbook-prediction": r"Expect [\d,]+ FIT, where the handbook gives 6,400",
    "/reliability-matrix": r"Expect [\d.]+% of the new product to fail",
}
EXAMPLES = {
    "/fit-distribution": "Life test",
    "/qmp-ranking": "Product catalogue",
    "/failure-modes": "Returns with reasons",
    "/fit-factors": "Oven test of two suppliers",
    "/repair-rate": "Repairs of pumps",
}


def upload(page, name, text):
    page.set_input_files("#files", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def go(page, path):
    page.click(f"#go-{path[1:]}")


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download {label}").click()
    return started.value.path().read_bytes()


def expect_chart(page):
    expect(page.locator("figure img")).to_have_js_property("complete", True)
    assert page.locator("figure img").evaluate("image => image.naturalWidth") > 0


def test_the_page_has_a_strict_policy_and_stays_out_of_the_specification(api):
    for path in ("/", "/web/main.js"):
        headers = api.http.get(path).headers
        assert headers["content-security-policy"].startswith("default-src 'none'")
        assert "unsafe" not in headers["content-security-policy"]
        assert headers["x-content-type-options"] == "nosniff"
        assert path not in api.http.get("/openapi.json").json()["paths"]


def test_upload_to_forecast_to_download(page):
    page.set_input_files("#files", NEVADA)
    expect(page.locator("#reading")).to_contain_text("53,900 units, 670 returns")
    expect(page.locator("#verdict")).to_contain_text("past 12-month forecasts")
    total = json.loads(download(page, "JSON"))["total"]
    expect(page.locator("#sentence")).to_contain_text(f"Expect {total['value']:.0f} returns")
    expect(page.locator("#result tbody tr")).to_have_count(12)
    for label, mark in {"CSV": b"2023-01", "Excel": b"PK", "SVG": b"<svg", "PNG": b"\x89PNG"}.items():
        assert mark in download(page, label)[:1000]


@pytest.mark.parametrize("path", [path for path, analysis in ANALYSES.items() if analysis.tag != "catalogue"])
def test_each_analysis_has_a_sentence_a_chart_and_a_table_on_a_narrow_screen(page, path):
    page.set_viewport_size({"width": 360, "height": 740})
    go(page, path)
    if path == "/qmp-index":
        page.get_by_label("Predicted FIT").fill("1000")
    if ANALYSES[path].tag != "before launch":
        page.select_option("#example", label=EXAMPLES.get(path, "Returns by shipping month"))
    expect(page.locator("#sentence")).to_contain_text(re.compile(SENTENCES[path]))
    expect(page.locator("#result tbody tr").first).to_be_visible()
    assert not re.search("undefined|NaN|null", page.inner_text("main"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect_chart(page)


def test_the_other_examples_open_the_analysis_that_reads_them(page):
    for example, title in {
        "Production plan": "Test yields",
        "Parts list": "Handbook",
        "Component matrix": "Reliability matrix",
        "Monthly totals": "Forecast",
    }.items():
        page.select_option("#example", label=example)
        expect(page.locator("#title")).to_have_text(title)
        expect(page.locator("#reading")).to_contain_text("Read as")
        expect(page.locator("#sentence")).to_contain_text("Expect")


def test_an_example_brings_its_options_and_takes_them_away_again(page):
    page.select_option("#example", label="Scooters with odometers")
    expect(page.locator("#answer")).to_contain_text(re.compile(r"runs 1,[34]\d\d km a month"))  # truly 1,400
    page.select_option("#example", label="Life test")
    expect(page.get_by_role("region", name="Candidates").locator("tbody tr")).to_have_count(6)
    expect(page.locator("#curl")).not_to_contain_text("usage")


def test_the_company_example_is_the_manuals():
    exports = sorted((NEVADA.parents[3] / "examples" / "company").glob("*.csv"))
    assert len(exports) == 3
    for export in exports:
        assert NEVADA.with_name(f"synthetic-{export.name}").read_bytes() == export.read_bytes()


def test_an_ambiguous_file_is_settled_by_keyboard_and_a_short_history_is_owned_up_to(page):
    rows = "".join(f"01/0{month}/2025,1000,{3 * month}\n" for month in range(1, 9))
    upload(page, "totals.csv", "Period,Units shipped,Returns\n" + rows)
    expect(page.get_by_label("Day first")).to_be_focused()
    page.keyboard.press("Space")
    page.keyboard.press("Enter")
    expect(page.locator("#result tbody td").first).to_have_text("2025-09")
    expect(page.locator("#verdict")).to_contain_text("too short to check 12 months ahead")


@pytest.mark.parametrize(("choice", "totals"), [("count", "116 units, 41 returns"), ("not used", "5 units, 3 returns")])
def test_a_header_with_dots_is_given_a_role_or_left_out(page, choice, totals):
    go(page, "/fit-distribution")
    upload(page, "life.csv", "Hours,Status,Zq. v1.2\n100,F,12\n250,F,12\n400,S,30\n620,F,17\n900,S,45\n")
    expect(page.locator("#data-problem legend")).to_have_text("Choose what “Zq. v1.2” holds")
    page.locator("#data-problem").get_by_label(choice).check()
    page.get_by_role("button", name="Read it this way").click()
    expect(page.locator("#reading")).to_contain_text(totals)


def test_status_codes_are_explained_a_few_at_a_time(page):
    go(page, "/fit-distribution")
    upload(page, "life.csv", "Hours,Status\n100,P7\n250,Q8\n400,R9\n620,P7\n900,R9\n")
    page.get_by_label("Codes of units that failed").fill("P7; Q8")
    page.keyboard.press("Enter")
    expect(page.locator("#data-problem")).not_to_contain_text("'P7'")
    page.get_by_label("Codes of units that had not failed").fill("R9")
    page.keyboard.press("Enter")
    expect(page.locator("#reading")).to_contain_text("5 units, 3 returns")
    expect(page.locator("#chosen")).to_contain_text("failed=P7; Q8, running=R9")


def test_a_mapping_that_does_not_fit_is_dropped(page):
    problem = {"code": "ambiguous_file", "errors": [{"location": "file", "message": "Changed.", "option": "mapping"}]}
    page.route("**/predict-returns/upload", lambda route: route.fulfill(status=422, json=problem), times=1)
    page.set_input_files("#files", NEVADA)
    page.get_by_role("button", name="Read the files anew").click()
    expect(page.locator("#reading")).to_contain_text("53,900 units")
    expect(page.locator("#chosen")).not_to_contain_text("mapping")


def test_an_error_appears_beside_its_field(page):
    go(page, "/yield-prediction")
    field = page.get_by_label("Rejected at board test")
    field.fill("120")
    field.press("Enter")
    expect(field).to_have_accessible_description(re.compile("100"))
    expect(page.locator("#sentence")).to_have_count(0)


def test_names_stay_text(page):
    go(page, "/qmp-ranking")
    upload(page, "<b>names.csv", CATALOGUE)
    expect(page.locator("#result tbody td:first-child")).to_have_text(NAMES[::-1])
    expect(page.locator("#chosen")).to_contain_text("<b>names.csv")
    expect_chart(page)


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
@pytest.mark.parametrize("path", ["/qmp-index", "/reliability-matrix"])
def test_the_copied_command_gives_the_same_result(page, tmp_path, path):
    go(page, path)
    if path == "/qmp-index":
        (file := tmp_path / "it's a; b, $c.csv").write_text(CATALOGUE, encoding="utf-8")
        page.set_input_files("#files", file)
        page.get_by_label(NAMES[-1]).check()
        page.get_by_role("button", name="Read it this way").click()
    page.get_by_role("button", name="Copy curl").click()
    expect(page.get_by_text("Copied.")).to_be_visible()
    command = page.evaluate("navigator.clipboard.readText()")
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    output = subprocess.run(["sh", "-c", command], cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert json.loads(output.stdout) == json.loads(download(page, "JSON"))


def test_a_slow_answer_shows_as_running_and_is_abandoned_for_a_newer_one(page):
    page.route("**/yield-prediction", lambda route: None)
    go(page, "/yield-prediction")
    expect(page.locator("#status")).to_have_text("Running…")
    with page.expect_event("requestfailed") as abandoned:
        go(page, "/handbook-prediction")
    assert abandoned.value.url.endswith("/yield-prediction")
    expect(page.locator("#sentence")).to_contain_text("handbook")
    expect(page.locator("#problem")).to_be_empty()


def test_a_key_is_asked_for_and_kept_out_of_the_command(page):
    def guard(route):
        if route.request.headers.get("authorization") == "Bearer sesame":
            route.continue_()
        else:
            route.fulfill(status=401, json={"code": "unauthorized", "errors": [{"location": "", "message": "No."}]})

    page.route("**/yield-prediction", guard)
    go(page, "/yield-prediction")
    page.get_by_label("API key").fill("sesame")
    page.keyboard.press("Enter")
    expect(page.locator("#curl")).to_contain_text("Bearer $FIELDCAST_KEY")
    assert "sesame" not in page.content()
