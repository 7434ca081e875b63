import pytest

from service.core.errors import Refusal
from service.intake.files.text_files import read_text


def rows_of(text):
    return [
        [cell.strip() for cell in row] for row in zip(*read_text("a.csv", text.encode(), "utf-8").columns, strict=True)
    ]


def table(notes, column=2):
    rows = [["serial", "shipped"], *([f"U{i}", f"2025-01-1{i}"] for i in range(len(notes)))]
    return [[*row[:column], note, *row[column:]] for row, note in zip(rows, ["note", *notes], strict=True)]


def written(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("column", range(3))
@pytest.mark.parametrize(
    "notes",
    [
        ["", '"no picture', "", "", 'panel 15"', ""],
        ["", '"no picture', "", ""],
        ['"no picture', "", '"dead', ""],
        ["", "", '"no picture'],
        ['15" panel', "", '17" panel'],
    ],
)
def test_a_stray_quote_swallows_no_rows(notes, column, separator):
    assert rows_of(written(table(notes, column), separator)) == table(notes, column)


@pytest.mark.parametrize("column", range(3))
@pytest.mark.parametrize("note", ["a\nb", "dead, cold\n\nsent back, twice, late", 'a 15" panel\n2 screws, loose'])
def test_a_cell_may_have_several_lines(note, column):
    quoted = '"' + note.replace('"', '""') + '"'
    assert rows_of(written(table(["", quoted, "x"], column))) == table(["", note, "x"], column)


@pytest.mark.parametrize(
    "notes", [['"dead\nand cold', "", 'panel 15"'], ['"cut\noff'], ['"log\nV2, dim, cold\nV3, dead, cold"']]
)
def test_a_quote_that_reads_two_ways_is_refused_by_line(notes):
    with pytest.raises(Refusal) as refusal:
        rows_of(written(table(["", *notes])))
    assert refusal.value.faults[0].location == "a.csv, line 3"


@pytest.mark.parametrize(
    ("cell", "text"),
    [(r'"15\" panel"', '15" panel'), (r'"15\", dim"', '15", dim'), (r'"15\""', '15"'), (r'"C:\"', "C:\\")],
)
def test_backslashes(cell, text):
    assert rows_of(written(table([cell, '"x"'], 1))) == table([text, "x"], 1)


@pytest.mark.parametrize(
    "text",
    [
        "Hours Event  Count\n50\tF\t2\n90\tS\t3",
        "Hours  Event\tCount\n50\tF\t2\n90\tS\t3",
        '"Hours,Event,Count"\n"50,""F"",2"\n"90,S,3"\n',
        'Hours,Event,Count\n"50,""F"",2"\n90,S,3\n',
        "| Hours | Event | Count |\n|---|:-:|--:|\n| 50 | F | 2 |\n| 90 | S | 3 |\n",
        "+---+---+\n| Hours | Event | Count |\n+---+---+\n| 50 | F | 2 |\n| 90 | S | 3 |\n+---+---+",
        " Hours | Event | Count\n----+----+---\n 50 | F | 2\n 90 | S | 3\n(2 rows)\n",
    ],
)
def test_tables_as_they_are_pasted(text):
    rows = [row for row in rows_of(text) if any(row)]
    assert rows == [["Hours", "Event", "Count"], ["50", "F", "2"], ["90", "S", "3"]]


def test_a_title_is_not_taken_for_a_header():
    assert rows_of("Units and returns\n\tQty\t2025-01\n2025-01\t9\t1")[0] == ["Units and returns", "", ""]


@pytest.mark.parametrize("text", ["Hours\n10,5\n20,25", "10,5\n20\n1.030,75"])
def test_one_column_keeps_its_decimal_commas(text):
    assert rows_of(text) == [[line] for line in text.split("\n")]


@pytest.mark.parametrize("row", [1, 150, 2**18 - 1, 2**18, 2**18 + 1])
def test_a_long_row_keeps_its_cells(row):
    lines = ["time,status,count", *["1,F,2"] * (2**18 + 5)]
    lines[row] = "7,S,3,extra"
    assert [column[row] for column in read_text("a.csv", "\n".join(lines).encode(), "utf-8").columns] == lines[
        row
    ].split(",")


@pytest.mark.parametrize(
    "title", ["05.01.2026   Billing items   1", "Billing, by date; plant 10", "Billing | plant 10"]
)
def test_a_list_loses_its_frame_and_keeps_its_titles(title):
    page = f"{title}\n--------------\n|Material|Qty|\n|------------|\n|A1      |1,5|\n|        |9- |\n--------------\n"
    rows = [[title.replace("|", "/"), ""], ["", ""], ["Material", "Qty"], ["", ""], ["A1", "1,5"], ["", "9-"], ["", ""]]
    assert rows_of(page + "\f" + page) == rows * 2


def test_fixed_columns_are_cut_by_their_ruler():
    lines = [
        "Shipments-by-product, all plants",
        "Product   Ship Date     Qty",
        "--------- ----------  -----",
        "Désk fan  2025-01-05  1,200",
        "Air pump                  7",
    ]
    assert rows_of("\n".join(lines)) == [
        [lines[0], "", ""],
        ["Product", "Ship Date", "Qty"],
        ["", "", ""],
        ["Désk fan", "2025-01-05", "1,200"],
        ["Air pump", "", "7"],
    ]
