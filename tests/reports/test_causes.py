"""What the reports of modes, factors, repairs and usage say."""

from xml.etree import ElementTree

import numpy as np
import pytest

from service.cli.summary import print_summary
from service.runner.registry import ANALYSES
from service.runner.rendering import view_of
from tests.reports.samples import NAMES, driven
from tests.reports.test_formats import SAMPLES, fetch, rows_of


def answer(path, body):
    with np.errstate(all="ignore"):  # as the runner has it
        return ANALYSES[path].run(ANALYSES[path].request.model_validate(body))


def words(api, path, body):
    return {node.text for node in ElementTree.fromstring(fetch(api, path, body, "svg")).iter()}


@pytest.mark.parametrize(
    ("path", "column", "drawn", "printed"),
    [
        ("/failure-modes", "code", {"solder (fixed)", "fan", "All modes", "After the fix"}, "After the fix"),
        (
            "/fit-factors",
            "life_ratio_upper",
            {"B10 life (hour)", "supplier: B against A", "85, A"},
            "Activation energy",
        ),
        (
            "/repair-rate",
            "mean_cost_upper",
            {"Power law", "Age (day)", "Cost a unit"},
            "Shape (above 1, repairs quicken)",
        ),
    ],
)
def test_table_chart_and_terminal(api, capsys, path, column, drawn, printed):
    body = SAMPLES[path][1]
    assert rows_of(fetch(api, path, body, "csv"))[0][column]
    assert drawn <= words(api, path, body)
    print_summary(answer(path, body), None)
    assert printed in capsys.readouterr().out


@pytest.mark.parametrize("name", [*NAMES[:4], "_fan"])
def test_a_code_stays_text(api, name):
    rows = [{"time": time, "failed": True, "code": name} for time in (3, 5, 8, 9, 14)]
    assert name in {(each or "").strip() for each in words(api, "/failure-modes", {"observations": rows})}


def test_like_plants_are_not_blamed():
    rows = [{"time": time, "failed": True, "factors": {"plant": plant}} for time in (3, 5, 8, 9) for plant in "AB"]
    assert view_of(answer("/fit-factors", {"observations": rows})).sentence.startswith("No factor is shown")


@pytest.mark.parametrize(("unit", "labels"), [("km", {"Usage (km)", "Hazard (per km)"}), (None, {"Usage"})])
def test_a_fit_in_usage_is_drawn_on_the_meter(api, unit, labels):
    assert labels <= words(api, "/fit-distribution", driven(unit) | {"distributions": ["weibull"]})
