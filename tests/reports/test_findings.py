"""How the month-end shows drivers, and the evidence for them and for alerts."""

from xml.etree import ElementTree

import pytest

from schemas.catalogue import CatalogueResponse
from service.cli.summary import print_summary
from service.runner.rendering import render, view_of
from tests.reports.catalogues import month_end, with_drivers
from tests.reports.samples import NAMES
from tests.reports.test_month_end import book_of, labelled, rows_of


def driven(**names):
    """The alerts are on d, c and b, and Lot C7 explains that on d."""
    return CatalogueResponse.model_validate(with_drivers(month_end([*"abcd"], alerts=3).model_dump(), **names))


def table_of(shown, name):
    return next(each for each in shown.tables if each.name == name)


def test_the_sentence_names_the_dearest_driver_and_counts_each_fault_once():
    assert view_of(driven()).sentence.endswith(
        "The dearest driver of returns is Lot C7, in 2 products: it has cost 4,500, with 20,000 to come. "
        "There is 1 more driver. 1 driver has cleared. There are 2 other alerts."
    )


def test_an_explained_alert_stands_under_its_driver():
    view = view_of(driven())
    assert [row[0] for row in table_of(view, "alerts").rows] == ["c", "b"]
    assert table_of(view, "drivers").rows[0][1].endswith("It explains 1 alert: d (recent rise).")
    under = table_of(view.findings[0], "alerts")
    assert [view.findings[place].title for place in under.findings] == ["Recent rise: d"]
    assert table_of(view, "cleared_drivers").rows == [["Firmware v2", "2025-03"]]


def test_an_alert_is_not_lost_where_its_driver_is_not_in_the_answer():
    view = view_of(driven().model_copy(update={"drivers": []}))
    assert [row[0] for row in table_of(view, "alerts").rows] == ["d", "c", "b"]


def test_after_a_close_the_new_come_first_and_each_row_opens_its_own_finding():
    response = driven()
    response.asked.options = {"previous": "2025-10"}
    response.alerts[1].is_new = False
    view = view_of(response)
    opened = [view.findings[place].title for each in view.tables for place in each.findings]
    assert opened == ["Lot C9", "Lot C7", "Wearing out: b", "Bad batch: c"]
    assert [row[-1] for row in table_of(view, "drivers").rows] == ["New", "Since 2025-09"]


def test_the_evidence_accumulates_by_age_or_by_period():
    driver, _, rise, *_ = view_of(driven()).findings
    assert driver.chart.places == [1, 2, 3, 4]
    assert [each.values for each in driver.chart.series] == [[10, 30, 60, 100], [2.5, 5, 7.5, 10]]
    assert (rise.chart.places[0], rise.chart.series[0].values[-1]) == ("2025-06", 42)


def test_a_driver_with_no_cost_is_told_in_returns():
    response = driven()
    response.drivers = [response.drivers[1].model_copy(update={"excess_cost": None, "cost_to_come": None})]
    view = view_of(response)
    assert "is Lot C9 or Plant North, in 2 products, with 90 extra returns so far." in view.sentence
    assert [each.label for each in table_of(view, "drivers").columns[2:]] == ["Extra returns", "Returns to come"]


def test_the_terminal_and_the_overview_say_what_is_to_come(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    response = driven()
    print_summary(response, None)
    out, found = capsys.readouterr().out, labelled(book_of(response).active)
    for name, words in {"Lot C7": "20,000 (90% range 16,000 to 26,000)", "c": "9,000 (90% range 7,200 to"}.items():
        assert f"Cost to come: {words}" in out
        assert f"Cost to come: {words}" in found[name][0]
    assert view_of(response).note
    assert view_of(response).note in out


def test_the_new_sheets_come_last_and_their_rows_say_whose_they_are():
    response = driven()
    later = ["accrual", "drivers", "drivers_evidence", "drivers_alternatives", "alerts_evidence", "cleared_drivers"]
    assert book_of(response).sheetnames[-8:] == [*later, "codes", "emerging"]
    assert [row["level"] for row in rows_of(response, "drivers_evidence")] == ["C7"] * 4 + ["C9"] * 4
    assert list(rows_of(response, "drivers_alternatives")[0].values()) == ["Lot", "C9", "Plant", "North"]
    first = ["d", "rising", "2025-06", "2025-11", "", "2025-06", "7", "2"]
    assert list(rows_of(response, "alerts_evidence")[0].values()) == first
    assert list(rows_of(response, "alerts")[0])[-3:] == ["driver", "driver_factor", "symptoms"]


@pytest.mark.parametrize("level", NAMES[:3])
def test_the_picture_has_each_fault_once_and_names_stay_text(level):
    texts = {node.text for node in ElementTree.fromstring(render(driven(level=level), "svg")).iter()}
    assert {f"Lot {level}", "Lot C9", "b", "c", "Usual"} <= texts
    assert "d" not in texts
