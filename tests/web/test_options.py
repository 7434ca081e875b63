"""The options panel, on a page of its own."""

import json
from typing import get_args

import pytest
from pydantic import BaseModel

from service.runner.registry import ANALYSES

HOST = """<!doctype html><html lang="en"><title>Options</title><meta name="viewport" content="width=device-width">
<link rel="icon" href="web/shell/icon.svg"><link rel="stylesheet" href="web/shell/page.css">
<link rel="stylesheet" href="web/options/options.css">
<main><h1>Options</h1><form><div id="fields"></div></form></main></html>"""
START = """async () => {
  const { createOptionsPanel } = await import("./web/options/options.js");
  window.analyses = (await import("./web/shell/analyses.js")).ANALYSES;
  window.panel = createOptionsPanel(document.getElementById("fields"), { onSubmit() {} });
}"""
SHOW = """([path, data]) => panel.show(analyses.find((each) => each.path === path) ?? { path, fields: [] }, data)"""
TABLES = {"shipments", "planned_shipments", "returns", "removals", "observations", "records", "periods", "products"}
TABLES |= {"parts", "repairs", "ends"}
FILES = {"previous", "builds", "sales"}  # test_findings.py gives a close as a file


class Panel:
    def __init__(self, page):
        self.page = page

    def show(self, path, layout=None, **data):
        self.page.evaluate(SHOW, [path.strip("/"), {"reading": layout and {"layout": layout}} | data])
        return self

    def unfold(self):
        self.page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")

    def field(self, name):
        return self.page.locator(f'[id="field-{name}"]')

    def set(self, **options):
        self.page.evaluate("(options) => panel.set(options)", options)

    def read(self):
        return self.page.evaluate("panel.read()")


@pytest.fixture
def panel(page, address):
    page.route("**/panel", lambda route: route.fulfill(content_type="text/html", body=HOST))
    page.goto(f"http://{address}/panel")
    page.evaluate(START)
    return Panel(page)


def option_names(model, prefix=""):
    """From the request's class, and so not by the panel's own way of reading the specification."""
    for name, field in model.model_fields.items():
        kinds = [field.annotation, *(get_args(field.annotation) if type(None) in get_args(field.annotation) else ())]
        inner = next((each for each in kinds if isinstance(each, type) and issubclass(each, BaseModel)), None)
        if inner and name in FILES:
            continue
        if inner and name != "model":
            yield from option_names(inner, f"{prefix}{name}.")
        elif name not in TABLES:
            yield prefix + name


def test_every_option_of_every_analysis_can_be_reached(panel):
    visible = "[...document.querySelectorAll('[id^=field-]')].filter((e) => e.checkVisibility()).map((e) => e.id)"
    for analysis in ANALYSES.values():
        panel.show(analysis.path).unfold()
        found = panel.page.evaluate(visible)
        assert len(found) == len(set(found))
        assert {f"field-{name}" for name in option_names(analysis.request)} - set(found) == set(), analysis.path


def test_what_is_typed_becomes_the_request(panel):
    panel.show("predict-returns").unfold()
    assert panel.read() == {}
    typed = {"as_of": "2024", "reporting_delay": "[0.6 0.9, 1]", "exclude_codes": "007\nNo fault, tested"}
    for name, text in (typed | {"spares.turnaround": "2", "fit_window.start": "2023-01"}).items():
        panel.field(name).fill(text)
    panel.field("timing").select_option("exact")
    panel.field("usage").check()
    panel.field("defective_share").check()
    panel.field("distributions").get_by_label("Gamma").check()
    model = {"components": [{"distribution": "exponential", "parameters": {"scale": 9}}]}
    saved = json.dumps({"model": model, "warnings": []}).encode()
    panel.field("model").set_input_files({"name": "fit.json", "mimeType": "application/json", "buffer": saved})
    panel.page.get_by_text("A saved model is in use.").wait_for()
    assert panel.read() == {
        "as_of": "2024",
        "reporting_delay": [0.6, 0.9, 1],
        "exclude_codes": ["007", "No fault, tested"],
        "spares": {"turnaround": 2},
        "fit_window": {"start": "2023-01"},
        "timing": "exact",
        "usage": {},
        "defective_share": True,
        "distributions": ["gamma"],
        "model": model,
    }
    assert "5 set: as of 2024" in panel.page.locator("#facts summary").inner_text()
    panel.page.locator("#facts").get_by_role("button", name="Clear these").click()
    assert "as_of" not in panel.read()


@pytest.mark.parametrize(
    ("path", "options"),
    [
        ("fit-factors", {"relations": {"oven heat": "arrhenius"}, "at": {"oven heat": 40, "maker": "B"}}),
        ("fit-distribution", {"distributions": ["weibull", "gamma"], "b_lives": [2, 20], "confidence": 0.99}),
        ("qmp-ranking", {"where": {"product": ["A, large"]}, "group_by": ["product", "customer"], "period": "2024"}),
        ("predict-returns", {"usage": {"limit": 60000}, "prior": {"failure_rate_fit": {"value": 900}}}),
    ],
)
def test_options_that_are_set_read_back(panel, path, options):
    panel.show(path).set(**options)
    assert panel.read() == options
    panel.set(**dict.fromkeys(options))
    assert panel.read() == {}


def test_facts_reach_each_analysis_that_takes_them(panel):
    facts = {"warranty": 12, "timing": "exact", "cost_per_return": 80}
    panel.show("predict-returns", "nevada_by_age").set(**facts, horizon=5)
    assert panel.show("fit-distribution", "nevada_by_age").read() == {"warranty": 12, "timing": "exact"}
    assert panel.show("qmp-ranking", "shipments+returns").read() == {"warranty": 12, "cost_per_return": 80}
    assert panel.show("qmp-index", "qmp").read() == {}
    assert panel.show("fit-distribution", "life").read() == {}
    assert panel.show("predict-returns", "life").read() == {"warranty": 12, "cost_per_return": 80, "horizon": 5}
    panel.page.evaluate("panel.forgetFacts()")
    assert panel.read() == {"horizon": 5}


def test_a_fact_of_one_product_stays_with_it(panel):
    panel.show("predict-returns", product="A").set(warranty=12, as_of="2024-05")
    assert panel.show("changepoint", product="A").read() == {"warranty": 12, "as_of": "2024-05"}
    assert panel.show("changepoint", product="B").read() == {"as_of": "2024-05"}
    assert panel.show("predict-catalogue").read() == {"as_of": "2024-05"}


def test_an_error_opens_the_fold_of_its_field(panel):
    panel.show("predict-returns")
    show = "(location) => panel.showProblem({ location, message: 'Too large.' })"
    assert panel.page.evaluate(show, "reporting_delay[1]")
    assert panel.page.get_by_text("Entry 2: Too large.").is_visible()
    assert not panel.page.evaluate(show, "returns[3].period")
    panel.page.evaluate("panel.clearProblems()")
    assert panel.page.get_by_text("Too large.").count() == 0


@pytest.mark.parametrize("path", ["predict-returns", "handbook-prediction"])
def test_it_fits_a_phone_with_no_accessibility_fault(panel, path):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright")
    panel.page.set_viewport_size({"width": 390, "height": 800})
    panel.show(path).unfold()
    assert panel.page.evaluate("document.documentElement.scrollWidth") <= 390
    assert axe.Axe().run(panel.page).response["violations"] == []
