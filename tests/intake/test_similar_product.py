"""A handbook upload with the similar product's own tables. All of them are made up."""

import io
import json
import zipfile

import pytest
from pytest import approx

from tests.intake.tiny import csvs, read, refusal
from tests.intake.writers import xlsx
from tests.support import warned

PATH = "/handbook-prediction/upload"
NEW = "Part,Quantity,FIT|IC,2,100"
SIMILAR = "Part,Quantity,FIT|IC,8,100"
SALES = "Ship month,Units|2025-01,1000|2025-02,1000|2025-03,1000"
CLAIMS = "Ship date,Return date|2025-01-10,2025-02-11|2025-01-12,2025-03-20|2025-02-03,2025-03-31"
TOTALS = "Month,Shipped,Returns|2025-01,1000,0|2025-02,1000,1|2025-03,1000,2"
# Units ship in mid-month on average, so they have served 2.5, 1.5 and 0.5 months of 730 hours.
FIELD_FIT = 3 / (4500 * 730) * 1e9
CORRECTED = approx(FIELD_FIT * 200 / 800, rel=0.005)


def book(**tables):
    sheets = [[row.split(",") for row in table.split("|")] for table in tables.values()]
    return {"book.xlsx": xlsx(sheets, list(tables))}


@pytest.mark.parametrize(
    "files",
    [
        csvs(sales=SALES, board=NEW, claims=CLAIMS, similar=SIMILAR),
        csvs(board=NEW, similar=SIMILAR, totals=TOTALS),
        book(New=NEW, Similar=SIMILAR, Sales=SALES, Claims=CLAIMS),
    ],
)
def test_the_files_alone_give_the_correction(api, files):
    answer = read(api, files, PATH)
    assert answer["corrected_fit"]["value"] == CORRECTED
    assert (answer["reading"]["units"], answer["reading"]["returns"]) == (3000, 3)
    assert read(api, files, PATH, mapping=answer["reading"]["mapping"])["corrected_fit"] == answer["corrected_fit"]


def test_its_handbook_rate_may_be_typed(api):
    answer = read(api, csvs(NEW, SALES, CLAIMS), PATH, similar={"failure_rate_fit": 800})
    assert answer["corrected_fit"]["value"] == CORRECTED


def test_product_chooses_among_the_shipments(api):
    rows = [f"{row},{product}" for product in "AB" for row in TOTALS.split("|")[1:]]
    files = csvs(board=NEW, similar=SIMILAR, totals="|".join(["Month,Shipped,Returns,Product", *rows]))
    assert read(api, files, PATH, product="A")["reading"]["units"] == 3000


@pytest.mark.parametrize("files", [csvs(board=NEW, similar=SIMILAR), csvs(NEW, SALES, CLAIMS)])
def test_half_a_similar_product_corrects_nothing_and_says_so(api, files):
    answer = read(api, files, PATH)
    assert (answer["corrected_fit"]["value"], answer["correction_factor"]) == (approx(200), None)
    assert "uncorrected" in warned(answer)


def test_a_typed_record_is_never_mixed_with_one_in_the_files(api):
    similar = {"failure_rate_fit": 800, "field": {"failure_rate_fit": 80}}
    assert refusal(api, csvs(NEW, SALES, CLAIMS), PATH, similar=similar)["location"] == "similar.field"
    answer = read(api, book(New=NEW, Sales=SALES, Claims=CLAIMS), PATH, similar=similar)
    assert (answer["corrected_fit"]["value"], len(answer["reading"]["unused_sheets"])) == (approx(20), 2)


def test_a_bad_return_is_placed_in_its_file(api):
    files = csvs(board=NEW, similar=SIMILAR, sales=SALES, claims=CLAIMS + "|2024-06-10,2025-02-11")
    assert "claims.csv" in refusal(api, files, PATH)["location"]


@pytest.mark.parametrize(
    ("files", "options", "says"),
    [
        (csvs(board=NEW, similar=SIMILAR, totals=TOTALS), {}, ["800 FIT, counted from its", "returns in totals.csv"]),
        (
            csvs(NEW),
            {"similar": {"name": "Mark 2", "failure_rate_fit": 800, "field": {"failure_rate_fit": 80}}},
            ["Mark 2", "800 FIT, as entered"],
        ),
        (csvs(NEW), {}, ["None was used"]),
    ],
)
def test_the_workbook_says_whose_figures_were_used(api, files, options, says):
    sent = api.send(f"{PATH}?format=xlsx", files, options=json.dumps(options))
    with zipfile.ZipFile(io.BytesIO(sent.content)) as workbook:
        text = b"".join(map(workbook.read, workbook.namelist())).decode(errors="replace")
    assert [each for each in says if each not in text] == []
