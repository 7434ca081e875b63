"""Tables of thousands of columns."""

from tests.intake.tiny import csvs, read, refusal, totals


def test_thousands_of_unknown_columns_are_refused_by_their_number(api):
    header = ",".join(f"field {i}" for i in range(5000))
    error = refusal(api, csvs(header + ("|" + ",".join(["7"] * 5000)) * 3))
    assert "5,000 columns" in error["message"]


def test_empty_columns_do_not_count(api):
    lines = ["Month,Units,Returns", "2025-01,900,1", "2025-02,800,4"]
    assert totals(read(api, csvs("|".join(line + "," * 1700 for line in lines)))) == (1700, 5)
