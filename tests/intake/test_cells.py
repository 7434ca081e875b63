import pytest

from service.intake.cells.dates import possible_orders, read_date
from service.intake.cells.numbers import read_number


@pytest.mark.parametrize(
    ("label", "spellings"),
    [
        ("1990-Q1", ["90Q1", "Q1 1990", "1990-Q1", "1Q90", "Q1-90", "1990 Qtr 1"]),
        (
            "2025-01",
            [
                "Jan-25",
                "202501",
                "01.2025",
                "2025/1",
                "1/25",
                "25-Jan",
                "Januar 2025",
                "janv. 2025",
                "2025年1月",
                "001.2025",
                202501.0,
            ],
        ),
        ("2025-03", ["Mär 25", "MARS 2025", "2025M03"]),
        ("2025-W07", ["2025-W07", "2025W7", "W07 2025", "KW 7/2025", "Week 7, 2025", "25W07"]),
        (
            "2025-01-15",
            [
                "15-Jan-25",
                "Jan 15th, 2025",
                "15JAN2025",
                "20250115",
                "2025-01-15T23:59:00+01:00",
                "Wed, 15 January 2025",
                45672.6,
                "45672",
            ],
        ),
        ("2025", ["2025", 2025.0]),
        (None, ["2025-13", "31 Feb 2025", "12", "soon", "Q5 2025", 2025.1, "-2025", "1e5"]),
    ],
)
def test_spellings_of_periods(label, spellings):
    assert [read_date(each) for each in spellings] == [label] * len(spellings)


@pytest.mark.parametrize(
    ("dates", "orders"),
    [
        (["01/02/2025", "13/02/2025"], ["day_first"]),
        (["01/02/2025", "03/02/2025"], ["day_first", "month_first"]),
        (["01/01/2025", "02/02/2025"], ["day_first"]),
        (["25-01-03", "25-02-27", "24-11-15"], ["day_first", "year_first"]),
    ],
)
def test_which_orders_are_possible(dates, orders):
    assert possible_orders(map(read_date, dates)) == orders


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("1.200", 1.2, 1200),
        ("1.200,50", None, 1200.5),
        ("1,200.5", 1200.5, None),
        ("0.500", 0.5, None),
        ("1\u202f200", 1200, 1200),
        ("1,00,000", 100_000, None),
        ("2,5%", None, 0.025),
        ("1E+03", 1000, 1000),
        ("1e999", None, None),
        ("12 5", None, None),
    ],
)
def test_spellings_of_numbers(text, point, comma):
    assert (read_number(text, "."), read_number(text, ",")) == (point, comma)
