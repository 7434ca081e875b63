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
    "/backtest": r"held in \d+ of \d+ past forecasts",
    "/fit-distribution": r"It is the best fit of 6 families\. 10% fail by [\d,]+ hours",
    "/failure-modes": r"The commonest of \d modes is \w+, with \d+% of the failures",
    "/analyse-notes": r"The commonest symptom is “.+”, in \d+% of the notes.*emerging in the notes: “.*swollen",
    "/fit-factors": r"last [\d.]+ times as long",
    "/repair-rate": r"A unit has [\d.]+ repairs on average by [\d,]+ days",
    "/screen-data": r"Rows rejected: 0 of \d+",
    "/changepoint": r"[Cc]hange point",
    "/qmp-index": r"Best measure in 2022-12: [\d.]+ times predicted",
    "/qmp-ranking": r"\d+ of \d+ groups above 1, \d+ for action",
    "/cohort-analysis": r"Yearly improvement factor [\d.]+",
    "/return-metrics": r"Overall return rate [\d,]+ FIT",
    "/yield-prediction": r"Expect [\d,]+ to [\d,]+ returns by the end of year (3|2031)\.",
    "/handbook-prediction": r"Corrected rate [\d,]+ FIT",
    "/reliability-matrix": r"[\d.]+% of the new product fails",
}
EXAMPLES = {
    "/fit-distribution": "Life test",
    "/qmp-ranking": "Product catalogue",
    "/failure-modes": "Returns with reasons",
    "/analyse-notes": "Technicians' notes",
    "/fit-factors": "Oven test of two suppliers",
    "/repair-rate": "Repairs of pumps",
}


def upload(page, name, text):
    page.set_input_files("#files", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def go(page, path):
    if page.is_visible("#menu"):
        page.click("#menu")
    page.click(f"#go-{path[1:]}")


def rows(page, table):
    return page.locator(f'[data-table="{table}"] tbody tr')


def figure(page, label):
    return page.locator("#figures dl > div").filter(has_text=label).locator(".value")


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download {label}").click()
    return started.value.path().read_bytes()


def expect_chart(page):
    expect(page.locator("figure img")).to_have_js_property("complete", True)
    assert page.locator("figure img").evaluate("image => image.naturalWidth") > 0


def test_the_page_has_a_strict_policy_and_stays_out_of_the_specification(api):
    for path in ("/", "/web/shell/main.js"):
        headers = api.http.get(path).headers
        assert headers["content-security-policy"].startswith("default-src 'none'")
        assert "unsafe" not in headers["content-security-policy"]
        assert headers["x-content-type-options"] == "nosniff"
        assert path not in api.http.get("/openapi.json").json()["paths"]


def test_upload_to_forecast_to_download(page):
    page.set_input_files("#files", NEVADA)
    expect(page.locator("#reading")).to_contain_text("53,900 units, 670 returns")
    with page.expect_response("**/backtest/upload") as checked:
        page.get_by_role("button", name="Check it on your history").click()
    assert checked.value.json()["horizon"] == 12
    expect(page.locator("#check")).to_contain_text(re.compile(r"held in \d+ of \d+ past"))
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


def test_the_pool_and_its_service_level_are_shown(page):
    page.get_by_label("Spares: repair periods").fill("2")
    page.get_by_text("More options").click()
    page.get_by_label("Service level").fill("0.99")
    page.set_input_files("#files", NEVADA)
    spares = json.loads(download(page, "JSON"))["spares"]
    pools = [f"{row['pool']:,.0f}" for row in spares]
    assert pools != [f"{row['stock']:,.0f}" for row in spares]
    expect(figure(page, "Spares to own, for a service level of 99%")).to_have_text(max(pools, key=int))
    expect(rows(page, "spares").locator("td:nth-child(2)")).to_have_text(pools)


@pytest.mark.parametrize(
    ("known", "group", "option", "sentence"),
    [
        ("/yield-prediction", "Toys", "board_test_percent", "by the end of year 5"),
        ("/return-metrics", "Monitoring", None, "Overall return rate"),
    ],
)
def test_an_analysis_that_only_the_specification_has_gets_a_place(page, api, known, group, option, sentence):
    specification = api.http.get("/openapi.json").json()
    paths = specification["paths"]
    toy = {"summary": "Try a <b>toy", "description": "It is new.", "tags": [group.lower()]}
    paths |= {"/toy": {"post": paths[known]["post"] | toy}, "/toy/upload": paths[f"{known}/upload"]}
    page.route("**/openapi.json", lambda route: route.fulfill(json=specification))
    page.route(re.compile("/toy"), lambda route: route.continue_(url=route.request.url.replace("/toy", known)))
    page.reload()
    page.locator("nav div").filter(has_text=group).get_by_role("button", name="Try a <b>toy").click()
    expect(page.locator("#purpose")).to_have_text("It is new.")
    expect(page.locator("#sentence")).to_contain_text(sentence)
    expect(page.locator("#result tbody tr").first).to_be_visible()
    expect_chart(page)
    assert download(page, "Excel").startswith(b"PK")
    if option:
        page.fill(f"#field-{option}", "4.5")
        page.click("#run")
        expect(page.locator("#curl")).to_contain_text(f'"{option}":4.5')
    else:
        page.set_input_files("#files", NEVADA)
        expect(page.locator("#reading")).to_contain_text("53,900 units")
        expect(page.locator("#curl")).not_to_contain_text("shipments")


def test_an_answer_that_cannot_be_drawn_says_why(page):
    problem = {"code": "invalid_request", "errors": [{"location": "request", "message": "Not an answer."}]}
    page.route("**/render?*", lambda route: route.fulfill(status=422, json=problem))
    go(page, "/yield-prediction")
    expect(page.locator("#problem")).to_have_text("Not an answer.")


def test_the_other_examples_open_the_analysis_that_reads_them(page):
    for example, (title, path) in {
        "Production plan": ("Test yields", "/yield-prediction"),
        "Parts list": ("Handbook", "/handbook-prediction"),
        "Component matrix": ("Reliability matrix", "/reliability-matrix"),
        "Monthly totals": ("Forecast", "/predict-returns"),
    }.items():
        page.select_option("#example", label=example)
        expect(page.locator("#title")).to_have_text(title)
        expect(page.locator("#reading")).to_contain_text("Read as")
        expect(page.locator("#sentence")).to_contain_text(re.compile(SENTENCES[path]))


def test_an_example_brings_its_options_and_takes_them_away_again(page):
    page.select_option("#example", label="Scooters with odometers")
    usage = json.loads(download(page, "JSON"))["usage"]
    assert usage["unit"] == "km"
    assert 1300 <= usage["rate_median"]["value"] < 1500  # truly 1,400
    page.select_option("#example", label="Life test")
    expect(rows(page, "candidates")).to_have_count(6)
    expect(page.locator("#curl")).not_to_contain_text("usage")


def test_the_company_example_is_the_manuals():
    exports = sorted((NEVADA.parents[3] / "examples" / "company").glob("*.csv"))
    assert len(exports) == 3
    for export in exports:
        assert NEVADA.with_name(f"synthetic-{export.name}").read_bytes() == export.read_bytes()


def test_an_ambiguous_file_is_settled_by_keyboard_and_a_short_history_is_checked_less_far_ahead(page):
    lines = "".join(f"01/0{month}/2025,1000,{3 * month}\n" for month in range(1, 9))
    upload(page, "totals.csv", "Period,Units shipped,Returns\n" + lines)
    expect(page.get_by_label("Day first")).to_be_focused()
    page.keyboard.press("Space")
    page.keyboard.press("Enter")
    expect(page.locator("#result tbody td").first).to_have_text("2025-09")
    with page.expect_response(lambda response: response.url.endswith("/backtest/upload") and response.ok) as checked:
        page.get_by_role("button", name="Check it on your history").click()
    assert checked.value.json()["horizon"] < 12
    expect(page.locator("#check")).to_contain_text(re.compile(r"held in \d+ of \d+ past"))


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
    expect(rows(page, "ranking").locator("td:first-child")).to_have_text(NAMES[::-1])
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
    expect(page.locator("#sentence")).to_contain_text("Corrected rate")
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
