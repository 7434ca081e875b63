"""How a close travels from one month-end to the next."""

import io
import json
import random
import zipfile

import pytest
import xlsxwriter
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

from schemas.catalogue import CatalogueRequest
from schemas.close import Close
from service.cli.analyse import analysis_command
from service.core.errors import Refusal
from service.intake.files.file import File
from service.runner.closes import as_month_end
from service.runner.options import read_options
from service.runner.packed_close import pack_close
from service.runner.rendering import render
from service.runner.run import run_files, run_json
from service.runner.saved_answers import read_answer
from tests.runner.months import claims, exports, request, sales, table

PATH = "/predict-catalogue"
PRICES = {"warranty": 12, "cost_per_return": 50}


def post(fields):
    return run_json(PATH, json.dumps(fields).encode())


def refusal_of(run, *arguments):
    with pytest.raises(Refusal) as caught:
        run(*arguments)
    return caught.value.faults[0]


def saved(answer, kind="xlsx"):
    return File(f"november.{kind}", render(answer, kind))


def sheets_of(file):
    book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def workbook_of(sheets):
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for y, row in enumerate(rows):
                sheet.write_row(y, 0, row)
    return File("november.xlsx", out.getvalue())


def codes(answer):
    return [each.code for each in answer.warnings]


@pytest.fixture(scope="module")
def november():
    return run_files(PATH, exports(11), {"discount_percent": 4, "horizon": 3, "as_of": "2025-11"})


@pytest.fixture(scope="module")
def workbook(november):
    return saved(november)


def test_the_close_is_the_last_sheet_and_a_saved_answer_gives_the_same_bytes(november, workbook):
    assert list(sheets_of(workbook))[-1] == "close"
    assert as_month_end(workbook).close() == november.close
    assert render(read_answer(PATH, render(november, "json")), "xlsx") == workbook.content


def test_a_long_close_is_split_into_cells_of_text_that_may_be_sorted():
    noise = random.Random(1).randbytes(40_000).hex()
    close = Close(as_of="2025-11", resolution="month", options={"noise": noise})
    lines = pack_close(close)
    assert len(lines) > 5
    assert all(len(line) < 32_767 and line[0].isalpha() for line in lines)
    assert as_month_end(workbook_of({"close": [[line] for line in sorted(lines, reverse=True)]})).close() == close


def test_every_form_of_the_close_gives_the_same_answer(november, workbook):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as packed:
        for each in [*exports(12), workbook]:
            packed.writestr(each.name, each.content)
    answer = run_files(PATH, [*exports(12), workbook], {})
    others = [
        run_files(PATH, [saved(november, "json"), *exports(12)], {}),
        run_files(PATH, [*exports(12), File("close", november.close.model_dump_json().encode("utf-16"))], {}),
        run_files(PATH, exports(12), {"previous": november.close.model_dump(mode="json")}),
        run_files(PATH, [File("all.zip", archive.getvalue())], {}),
    ]
    assert {render(each, "json") for each in others} == {render(answer, "json")}
    assert (answer.basis.as_of, len(answer.forecast)) == ("2025-12", 3)
    assert answer.close.options == {"discount_percent": 4, "horizon": 3}
    assert answer.close.mapping == answer.reading.mapping
    assert answer.asked.options["previous"] == "the close of 2025-11"
    assert answer.asked.options["discount_percent"] == "4"
    assert answer.asked.files == ["sales.csv", "claims.csv", "items.csv"]


def test_options_are_the_same_bytes_from_json_and_from_text():
    given = PRICES | {"spares": {"turnaround": 2}, "repairable": True}
    texts = {"repairable": ["true"], "spares": ['{"turnaround": "2"}'], "cost_per_return": ["50"], "warranty": ["12"]}
    uploaded = run_files(PATH, exports(11)[:2], read_options(texts, CatalogueRequest))
    plan = {"planned_shipments": [{"product": "Fan", "period": "2025-12", "units": 5}], "booked_opening": 1}
    posted = post(request(11) | given | plan)
    assert json.dumps(uploaded.close.options) == json.dumps(posted.close.options)
    assert posted.close.options == given
    assert posted.close.mapping is None


def test_an_option_is_given_again_or_unset(november, workbook):
    changes = {"horizon": None, "discount_percent": 5}
    previous = november.close.model_dump(mode="json")
    uploaded = run_files(PATH, [*exports(12), workbook], changes)
    posted = post(request(12) | PRICES | changes | {"previous": previous})
    assert uploaded.close.options == {"discount_percent": 5}
    assert posted.close.options == {"discount_percent": 5} | PRICES
    assert len(uploaded.forecast) == len(posted.forecast) == 12


def test_the_choice_of_products_holds_for_uploads_alone():
    last = run_files(PATH, exports(11), {"product": "Fan"})
    uploaded = run_files(PATH, [*exports(12), saved(last, "json")], {})
    posted = post(request(12) | PRICES | {"previous": last.close.model_dump(mode="json")})
    assert [[each.product for each in one.products] for one in (uploaded, posted)] == [["Fan"], ["Fan", "Pump"]]


@pytest.mark.parametrize("options", [{"horizon": -1}, {"as_of": "2025-01"}, {"decimal": "x"}, {"returns": []}])
def test_a_bad_carried_option_is_named(november, options):
    previous = {"previous": november.close.model_dump(mode="json") | {"options": options}}
    for fault in (refusal_of(post, request(12) | previous), refusal_of(run_files, PATH, exports(12), previous)):
        assert fault.location == f"previous.options.{next(iter(options))}"


def test_a_later_version_is_refused_plainly(workbook):
    later = {"version": 2, "something": "new"}
    sheets = sheets_of(workbook) | {"close": [["fieldcast close, packing 2"]]}
    for fault in (
        refusal_of(post, request(12) | {"previous": later}),
        refusal_of(run_files, PATH, [*exports(12), File("close.json", json.dumps(later).encode())], {}),
        refusal_of(run_files, PATH, [*exports(12), workbook_of(sheets)], {}),
    ):
        assert "later release" in fault.message


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda rows: rows[:-1], "part 1 of 1 is missing"),
        (lambda rows: [*rows[:-1], [rows[-1][0].lower()]], "text was changed"),
        (lambda rows: [rows[0], [rows[1][0][:-64] + "0" * 64], rows[2]], "checksum"),
        (lambda rows: [], "heading is missing"),
        (lambda rows: None, "booked_opening"),
    ],
)
def test_a_damaged_or_missing_sheet_is_refused_with_the_cause(workbook, edit, cause):
    sheets = sheets_of(workbook)
    if (rows := edit(sheets.pop("close"))) is not None:
        sheets["close"] = rows
    fault = refusal_of(run_files, PATH, [*exports(12), workbook_of(sheets)], {})
    assert fault.location == "november.xlsx"
    assert cause in fault.message


def test_other_wrong_files_are_refused(november, workbook):
    answer = saved(november, "json")
    older = File("old.json", november.model_dump_json(exclude={"close"}).encode())
    for files, cause in (
        ([*exports(12), workbook, answer], "two closes"),
        ([*exports(12), File("cut.json", answer.content[:-50])], "cut short"),
        ([*exports(12), older], "booked_opening"),
        ([workbook], "no data"),
    ):
        assert cause in refusal_of(run_files, PATH, files, {}).message


@pytest.mark.parametrize("path", ["/import", "/qmp-ranking"])
def test_other_analyses_set_the_workbook_aside(workbook, path):
    answer = run_files(path, [*exports(12), workbook], {"product": "Fan"})
    assert "close_not_used" in codes(answer)
    assert answer.reading == run_files(path, exports(12), {"product": "Fan"}).reading


def test_a_users_own_sheet_named_close_is_data():
    assert as_month_end(workbook_of({"close": [["Product", "Units"], ["Fan", 3]]})) is None


def odd_exports(months):
    """They are read rightly only with `columns` and `values`."""
    rows = [(*row, "ZA") for row in claims(months)] + [("Fan", "2025-01", "2025-02", 500, "ZV")]
    sold, _, items = exports(months)
    return [sold, table("claims.csv", "Product,D1,D2,Quantity,Status", rows), items]


@pytest.fixture(scope="module")
def told():
    options = {"columns": {"D1": "shipped", "D2": "returned"}, "values": {"Status": {"ZA": "counts", "ZV": "left_out"}}}
    return saved(run_files(PATH, odd_exports(11), options), "json")


PLAN = table("plan.csv", "Product,Month,Planned units", [("Fan", "2026-01", 900)])


@pytest.mark.parametrize(
    ("files", "options", "is_warned"),
    [
        ([File(f"{i}.csv", each.content) for i, each in enumerate(odd_exports(12))], {}, False),
        ([*odd_exports(12), PLAN], {}, True),
        (odd_exports(12)[:2], PRICES, True),
        (odd_exports(12), {"columns": {"D1": "shipped", "D2": "returned"}}, False),
        (odd_exports(12), {"values": {"Status": {"ZA": "counts"}}}, False),
        ([*odd_exports(12), PLAN], {"values": {"Status": {"ZA": "counts"}}}, True),
    ],
    ids=["renamed", "new", "dropped", "columns", "values", "new with values"],
)
def test_the_mapping_allows_for_an_ordinary_next_month(told, files, options, is_warned):
    answer = run_files(PATH, [*files, told], options)
    assert answer.reading.returns == sum(row[-1] for row in claims(12))
    assert len(answer.reading.tables) == len(files)
    assert ("files_changed" in codes(answer)) == is_warned


@pytest.mark.parametrize(
    ("rows", "tables"),
    [([["Product", "Month", "Planned units"], ["Fan", "2026-01", 5]], 4), ([["Checked by Ann"]], 3)],
)
def test_a_new_sheet_of_data_is_read_and_one_of_notes_stops_nothing(rows, tables):
    def book(months, more):
        sheets = {
            each.name: [line.split(",") for line in each.content.decode().split("\n")] for each in exports(months)
        }
        return workbook_of(sheets | more)

    last = saved(run_files(PATH, [book(11, {})], {}), "json")
    answer = run_files(PATH, [book(12, {"more": rows}), last], {})
    assert len(answer.reading.tables) == tables
    assert "files_changed" in codes(answer)


def test_changed_columns_are_refused_with_a_remedy_that_works(workbook):
    files = [table("sales.csv", "Product,Ship date,Qty", sales(12)), *exports(12)[1:], workbook]
    fault = refusal_of(run_files, PATH, files, {})
    assert "'Units shipped'" in fault.message
    assert "give mapping as null" in fault.message
    for remedy in ({"mapping": None}, {"columns": {"Qty": "units"}}):
        assert run_files(PATH, files, remedy).reading.units == 24_000


def test_a_product_that_the_reader_leaves_out_is_not_called_gone(workbook):
    rows = [*sales(12), ("Pump", "2025-12", "#REF!")]
    files = [table("sales.csv", "Product,Ship date,Units shipped", rows), *exports(12)[1:], workbook]
    changes = run_files(PATH, files, {}).product_changes
    assert [(each.product, each.change) for each in changes] == [("Pump", "left_out")]


@pytest.mark.parametrize(
    "arguments",
    [
        "sales.csv claims.csv items.csv november.xlsx",
        "sales.csv claims.csv items.csv november.json",
        "sales.csv claims.csv items.csv --previous november.xlsx --mapping null",
        "request.json november.json",
        "november.xlsx request.json",
        "request.json --previous @november.json",
    ],
)
def test_the_command_takes_the_close_and_may_write_over_it(november, workbook, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("service.cli.analyse.tune_process", lambda: None)
    body = File("request.json", json.dumps(request(12) | PRICES).encode())
    for each in [*exports(12), workbook, saved(november, "json"), body]:
        (tmp_path / each.name).write_bytes(each.content)
    result = CliRunner().invoke(analysis_command(PATH), f"{arguments} -o november.xlsx -o november.json")
    assert result.exit_code == 0, result.output
    answer = json.loads((tmp_path / "november.json").read_bytes())
    assert answer["asked"]["options"]["previous"] == "the close of 2025-11"
    assert (answer["close"]["as_of"], answer["close"]["options"]["horizon"]) == ("2025-12", 3)
