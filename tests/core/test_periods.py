import pytest

from service.core.periods import parse_period


@pytest.mark.parametrize(
    ("label", "following"),
    [("2025", "2026"), ("2025-Q4", "2026-Q1"), ("2025-12", "2026-01"), ("2020-W52", "2020-W53"),
     ("2021-W52", "2022-W01"), ("2024-02-28", "2024-02-29")],
)  # fmt: skip
def test_the_next_period(label, following):
    assert (parse_period(label) + 1).label == following


@pytest.mark.parametrize("label", ["2025-13", "2025-Q5", "2021-W53", "2025-02-30", "25-01", "2025-1", "", "0000"])
def test_what_is_no_period(label):
    assert parse_period(label) is None


def test_a_week_belongs_to_the_month_of_its_thursday():
    assert parse_period("2025-W01").within("month").label == "2025-01"  # starts on 30 December
