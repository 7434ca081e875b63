import csv
import io
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from service import __version__
from service.cli.summary import print_summary
from service.reports.render.workbook.sheet_style import number_format
from service.runner.rendering import render, tables_of, view_of
from tests.reports.catalogues import backtest, month_end
from tests.reports.samples import LONG, NAMES

THREE = month_end(["a", "b", "c"], alerts=1, left_out=2)  # 10 + 20 + 30 returns a month


def book_of(response):
    return openpyxl.load_workbook(io.BytesIO(render(response, "xlsx")))


def rows_of(response, table=None):
    return list(csv.DictReader(io.StringIO(render(response, "csv", table).decode("utf-8-sig"))))


def labelled(sheet):
    """The first row of each name. The chart's numbers stand beside the page."""
    rows = reversed(list(sheet.iter_rows(max_col=7 if sheet.title == "overview" else None, values_only=True)))
    return {label: [cell for cell in cells if cell is not None] for label, *cells in rows}


def test_the_headlines():
    assert view_of(THREE).sentence == (
        "The warranty reserve is 72,000; 90% range 57,600 to 93,600. Expect 720 returns in the next 12 months; "
        "90% range 576 to 936. There is 1 alert. The sums lack 2 left-out products."
    )
    assert view_of(month_end(["a"])).sentence.endswith("There are no alerts.")
    assert view_of(backtest(3)).sentence == (
        "The total's 90% range held in 2 of 3 past forecasts. "
        "Products' ranges held in 91%, against 75% when each is forecast alone. "
        "Their forecasts missed by 23% of actual returns, against 31% alone."
    )


def test_the_csv_is_one_row_a_product():
    found = [(row["product"], row["reserve_cost"], row["alerts"]) for row in rows_of(THREE)]
    assert found == [("a", "12000", ""), ("b", "24000", ""), ("c", "36000", "rising")]


def test_nested_rows_name_their_product_and_no_csv_has_a_total():
    assert [row["product"] for row in rows_of(THREE, "products_run_off")] == [*"a" * 24, *"b" * 24, *"c" * 24]
    assert {row["product_line"] for row in rows_of(THREE, "product_lines_run_off")} == {"Routers"}
    assert [row["product"] for row in rows_of(THREE, "roll_forward")] == ["a", "b", "c"]


def test_the_workbook_opens_on_the_answer():
    book = book_of(THREE)
    assert book.sheetnames[:5] == ["overview", "alerts", "products", "roll_forward", "products_forecast"]
    assert set(book.sheetnames) == {"overview", *tables_of(THREE)}  # no name is cut
    found = labelled(book.active)
    assert (found["As of"], found["Made by"]) == (["2025-11"], [f"fieldcast {__version__}"])
    assert found["Warranty reserve to book"] == [72_000, 57_600, 93_600]
    assert found["Cost of those returns"] == [36_000, 28_800, 46_800]
    assert (found["Less claims paid"], found["Closing reserve"]) == ([3600], [72_000])
    assert found["Routers"] == [72_000, 57_600, 93_600, 720, 36_000, 3]
    assert (found["c"], found["bad 1"]) == ([f"Recent rise. {THREE.alerts[0].message}"], ["Too many came back."])
    assert found["Some products are left out"] == ["The sums lack some."]


def test_the_roll_forward_has_a_total_outside_its_filter():
    sheet = book_of(THREE)["roll_forward"]
    assert labelled(sheet)["Total"] == ["2025-10", 66_000, 3600, 10_200, -600, 72_000]
    assert (sheet.auto_filter.ref, sheet.freeze_panes, sheet["D2"].number_format) == ("A1:M4", "B2", "#,##0")
    assert "claims under warranty" in sheet["E1"].comment.text


def test_the_native_chart_plots_the_total():
    chart = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(render(THREE, "xlsx"))).read("xl/charts/chart1.xml"))
    sheet = book_of(THREE)["overview"]
    actual, forecast, _, upper = (
        [cell.value for (cell,) in sheet[node.text.removeprefix("overview!")]]
        for node in chart.findall(".//{*}val//{*}f")
    )
    assert actual == [row.actual for row in THREE.history] + [None] * 12
    assert (forecast, upper) == ([None] * 35 + [60] * 12, [None] * 35 + [78] * 12)


def test_the_overview_says_what_the_reserve_lacks():
    response = month_end(["a", "b"])
    response.products[0] = month_end(["a"], priced=False).products[0]
    assert any(
        "lacks 1 product with no warranty or no cost" in str(text) for text in labelled(book_of(response).active)
    )
    found = labelled(book_of(month_end(["a"], priced=False)).active)
    assert "Warranty reserve to book" not in found
    assert found["Claims still to come (units)"][0] == 240


def test_names_stay_text_and_bytes_repeat():
    response = month_end(NAMES, alerts=len(NAMES))
    for sheet in book_of(response).worksheets[:5]:
        assert set(NAMES) <= {cell.value for cell in sheet["A"] if cell.data_type == "s" and not cell.hyperlink}
    assert set(NAMES) <= {node.text for node in ElementTree.fromstring(render(response, "svg")).iter()}
    assert render(response, "xlsx") == render(response, "xlsx")


def test_the_backtest_keeps_its_main_table_first():
    book = book_of(backtest(3))
    assert (book.sheetnames[0], book.sheetnames[-1], book.active.title) == ("origins", "overview", "overview")
    found = labelled(book.active)
    assert (found["Each alone: ranges held"], found["Each alone: error"]) == ([0.75], [0.31])


@pytest.mark.parametrize(
    ("column", "values", "shape"),
    [
        ("units", [3, 40.0], "#,##0"),
        ("returns", [0.42, 7.1], "#,##0.00"),
        ("returns", [2e-5, 3e-5], "0.00E+00"),
        ("reserve_cost", [12.5, 80_000.4], "#,##0"),
        ("reserve_cost_per_return", [120.5], "#,##0.00"),
        ("alone_coverage", [0.9, None], "0.0%"),
        ("held", [True], "General"),
    ],
)
def test_number_formats(column, values, shape):
    assert number_format(column, values) == shape


def test_the_chart_says_how_many_panels_it_leaves_out():
    assert b"Not shown: 5 more products" in render(month_end(LONG, 14), "svg")


def test_the_terminal_has_the_alerts_and_the_dearest_products(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    print_summary(month_end([f"P{n}\x1b" for n in range(1, 41)], alerts=20), None)
    out = capsys.readouterr().out
    alerts, products = out.split("Products, dearest first")
    assert "\x1b" not in out
    assert alerts.count("Since 2025-06") == 12
    assert "Not shown: 8 more" in alerts
    assert [line.split()[0] for line in products.splitlines() if "?" in line] == [f"P{n}?" for n in range(40, 28, -1)]
    assert "480,000 (384,000 to 624,000)" in products


def test_the_products_say_which_has_an_alert_and_their_units():
    [products] = [each for each in view_of(THREE).tables if each.name == "products"]
    found = {column.label: [row[i] for row in products.rows] for i, column in enumerate(products.columns)}
    assert (found["Product"], found["Alert"]) == (["c", "b", "a"], [True, False, False])
    assert (found["Shipped"], found["Returned"], products.note) == ([9000] * 3, [300] * 3, "")


@pytest.mark.parametrize("priced", [True, False])
@pytest.mark.parametrize("covered", [True, False])
def test_the_terminal_says_what_to_give_for_a_reserve_and_a_cost(capsys, priced, covered):
    response = month_end(["a"], priced=priced)
    print_summary(response if covered else response.model_copy(update={"reserve": None}), None)
    out = capsys.readouterr().out
    assert ("Give a warranty" not in out, "Give a cost" not in out) == (covered, priced)


def test_one_product_is_no_total():
    assert b"The total of" not in render(month_end(["a"]), "svg")
    assert b"The total of 3 products" in render(THREE, "svg")
