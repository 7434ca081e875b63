"""Every chart can be read, on a desk and on a phone, and says what was found."""

from xml.etree import ElementTree

import pytest

from examples.synthetic import simulate_lives
from service.reports.words import percent
from service.runner.rendering import render, view_of
from tests.reports.catalogues import backtest, month_end
from tests.reports.legibility import assert_legible, draw_chart
from tests.reports.samples import LONG, NAMES
from tests.reports.test_causes import answer
from tests.reports.test_formats import SAMPLES


def ranking(names, scale=1):
    rows = [
        {"product": name, "period": "2025-01", "returns": scale * (i % 90), "predicted": scale * 40}
        for i, name in enumerate(names)
    ]
    return answer("/qmp-ranking", {"records": rows})


MANY, UNBROKEN = [f"P{n}" for n in range(1200)], ["基板" * 100, "W" * 200]
CASES = {
    **{f"{path[1:]}-{i}": (answer, path, body) for path, bodies in SAMPLES.items() for i, body in enumerate(bodies)},
    "month-end-1": (month_end, ["a"]),
    "month-end-40": (month_end, LONG, 14, 1),
    "month-end-1200": (month_end, MANY, 300, 1),
    "month-end-unbroken": (month_end, UNBROKEN, 2),
    "ranking-1200": (ranking, MANY),
    "ranking-unbroken": (ranking, UNBROKEN + NAMES[:2], 10**6),
    "origins-60": (backtest, 60),
}


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("case", CASES)
def test_no_labels_overlap_or_are_cut_off(case):
    make, *given = CASES[case]
    response = make(*given)
    for width in (None, 390):
        assert_legible(response, width)


def test_a_picture_has_the_width_asked_for():
    response = month_end(["a"])
    assert ElementTree.fromstring(render(response, "svg", width=400)).get("width") == "300pt"
    assert int.from_bytes(render(response, "png", width=400)[16:20]) == 800


@pytest.mark.parametrize(("width", "across"), [(None, 3), (640, 2), (390, 1)])
def test_panels_stack_as_the_chart_narrows(width, across):
    _, *panels = draw_chart(month_end(["a", "b", "c"], 3), width).axes
    assert sum(each.bbox.y0 == panels[0].bbox.y0 for each in panels) == across


def test_a_bad_batch_names_its_months():
    titles = [axes.get_title("left").replace("\n", " ") for axes in draw_chart(month_end(["a", "b"], 2)).axes]
    assert "a Bad batch, × 2.4, shipped 2025-06 to 2025-11" in titles


def test_no_vintage_is_a_hairline():
    chart = draw_chart(answer("/cohort-analysis", SAMPLES["/cohort-analysis"][2]))
    assert min(line.get_linewidth() for axes in chart.axes for line in axes.lines) >= 1


@pytest.mark.parametrize(
    ("shape", "family", "course"),
    [(0.6, "weibull", "falls"), (1, "exponential", "is about level"), (2, "weibull", "rises")],
)
def test_with_no_change_point_the_headline_says_which_way_the_hazard_goes(shape, family, course):
    found = answer("/changepoint", simulate_lives(1, 300, shape, 9000) | {"distributions": [family]})
    assert view_of(found).sentence.startswith(f"No change point in age: the fitted hazard {course}")


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1e-9, "under 0.0001%"), (3.2e-5, "0.0032%"), (0.26, "26%"), (0.998, "over 99%"), (1, "100%")],
)
def test_a_share_is_not_rounded_to_none_or_all(share, text):
    assert percent(share) == text
