import io
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner
from pytest import approx

from schemas.examples import FLEET
from service import __version__
from service.base.warnings import in_plain_words
from service.cli.analyse import analysis_command
from service.reports.render.workbook.sheet_style import cell_format, number_format
from service.runner.registry import ANALYSES
from tests.reports.samples import NAMES, samples

SAMPLES = samples()
ONE_PRODUCT = "Product,Month,Units,Returns\nGW-1,2025-01,900,1\nGW-1,2025-02,900,4\nGW-1,2025-03,900,6\n"


def workbook(api, path, body):
    response = api.http.post(path, json=body, params={"format": "xlsx"})
    assert response.status_code == 200, response.text
    return response.content


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def labelled(content):
    rows = opened(content).active.iter_rows(max_col=7, values_only=True)
    return {label: [cell for cell in cells if cell is not None] for label, *cells in rows}


def chart_of(content):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read("xl/charts/chart1.xml"))


def plotted(content, part="val"):
    """Each series, read from the cells that the chart refers to."""
    book, places = (
        opened(content),
        [node.text.split("!") for node in chart_of(content).findall(f".//{{*}}{part}//{{*}}f")],
    )
    spans = [book[sheet][cells if ":" in cells else f"{cells}:{cells}"] for sheet, cells in places]
    return [[cell.value for (cell,) in span] for span in spans]


@pytest.mark.parametrize("size", [0, 1])
@pytest.mark.parametrize("path", ANALYSES)
def test_every_workbook_opens_on_its_overview_and_explains_its_columns(api, path, size):
    content = workbook(api, path, SAMPLES[path][size])
    book, found = opened(content), labelled(content)
    rows = [[message] for (message,) in book.active.iter_rows(min_col=2, max_col=2, values_only=True)]
    assert book.active.title == book.sheetnames[0 if path == "/predict-catalogue" else -1] == "overview"
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["overview"]
    assert found["Made by"] == [f"fieldcast {__version__}"]
    assert all([in_plain_words(message)] in rows for _, message in list(book["warnings"].values)[1:])
    if size:
        assert any(any(series) for series in plotted(content) + plotted(content, "yVal"))
    for sheet in book:
        if sheet is not book.active and sheet.title != "close":  # which is no table
            assert sheet.auto_filter.ref
            assert sheet.freeze_panes == "B2"
            assert [cell.value for cell in sheet[1] if not cell.comment] == []


def test_the_overview_has_the_numbers_of_the_json(api):
    body = FLEET | {"horizon": 3, "install_delay": 0.25, "cost_per_return": 80}
    answer, content = api.post("/predict-returns", body), workbook(api, "/predict-returns", body)
    found = labelled(content)
    assert found["Returns, next 3 months (units)"] == approx(
        [answer["total"][end] for end in ("value", "lower", "upper")]
    )
    assert (found["install_delay"], found["horizon"], found["As of"]) == (["0.25"], ["3"], [answer["basis"]["as_of"]])
    assert "timing" not in found
    actual, forecast, _, upper = plotted(content)
    assert actual[:-3] == [row["actual"] for row in answer["history"]]
    assert forecast[-3:] == approx([row["returns"]["value"] for row in answer["forecast"]])
    assert upper[-3:] == [row["returns"]["upper"] for row in answer["forecast"]]


def test_each_bar_of_a_ranking_has_its_own_name(api):
    body = SAMPLES["/qmp-ranking"][1]
    ranking, content = api.post("/qmp-ranking", body)["ranking"][:15], workbook(api, "/qmp-ranking", body)
    assert plotted(content, "cat") == [[row["group"]["product"] for row in ranking]]
    assert plotted(content)[0] == approx([row["best_measure"]["value"] for row in ranking])


def test_an_upload_names_its_product_and_files_in_the_bytes_of_the_command(api, tmp_path):
    sent = api.send("/predict-returns/upload?format=xlsx", {"gw.csv": ONE_PRODUCT}, warranty=24, decimal=".", horizon=2)
    found = labelled(sent.content)
    assert [found[name] for name in ("Product", "Files", "As of")] == [["GW-1"], ["gw.csv"], ["2025-03"]]
    assert (found["warranty"], found["decimal"]) == (["24"], ["."])
    (tmp_path / "gw.csv").write_text(ONE_PRODUCT)
    flags = ["--horizon", "2", "--decimal", ".", "--warranty", "24", "-o", str(tmp_path / "out.xlsx")]
    assert CliRunner().invoke(analysis_command("/predict-returns"), [str(tmp_path / "gw.csv"), *flags]).exit_code == 0
    assert (tmp_path / "out.xlsx").read_bytes() == sent.content


def test_a_left_out_product_has_its_file_and_row(api):
    files = {"gw.csv": ONE_PRODUCT + "GW-2,2025-01,900,1\nGW-2,2025-02,900,many\n"}
    (text,) = labelled(api.send("/predict-catalogue/upload?format=xlsx", files).content)["GW-2"]
    assert text.startswith(api.upload("/predict-catalogue/upload", files)["left_out"][0]["location"])
    assert "gw.csv" in text
    assert "6" in text


@pytest.mark.parametrize("text", [*NAMES[:3], "curve!A1", "<r>a & b</r>"])
def test_users_text_stays_text(api, text):
    body = SAMPLES["/fit-distribution"][1] | {"time_unit": text, "distributions": ["weibull"]}
    content = workbook(api, "/fit-distribution", body)
    assert labelled(content)["time_unit"] == [text]
    assert not [cell for sheet in opened(content) for row in sheet for cell in row if cell.data_type == "f"]
    titles = [node.text.replace("\N{WORD JOINER}", "") for node in chart_of(content).findall(".//{*}title//{*}t")]
    assert f"Age ({text})" in titles


@pytest.mark.parametrize(
    ("column", "values", "shapes"),
    [
        ("returns", [0.0, 0.3, 400.5, 900.5, 950.5], ["#,##0", "#,##0.00", "#,##0", "#,##0", "#,##0"]),
        ("failed_share_upper", [2e-8, 3e-5, 0.4], ["0.00E+00", "0.000%", "0.0%"]),
        ("yearly_return_percent", [0.002, 2.4], ['0.0000"%"', '#,##0.00"%"']),
        ("p_value", [1e-9, 0.03], ["0.00E+00", "0.0000"]),
        ("year", [2027], ["0"]),
    ],
)
def test_no_small_number_shows_as_0(column, values, shapes):
    assert [cell_format(number_format(column, values), each) for each in values] == shapes


@pytest.mark.parametrize("width", ["299", "2001", "wide", "390.5", ""])
def test_a_width_out_of_range_is_named(api, width):
    assert "300 to 2000" in api.refuse(f"/predict-returns?format=svg&width={width}", FLEET, "invalid_request", "width")


def test_the_width_reaches_the_chart(api):
    narrow, wide = (api.http.post(f"/return-metrics?format=svg&width={each}", json=FLEET) for each in (300, 2000))
    widths = [float(ElementTree.fromstring(each.content).get("viewBox").split()[2]) for each in (narrow, wide)]
    assert widths[0] < widths[1]
