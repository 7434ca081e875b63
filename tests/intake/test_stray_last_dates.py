import pytest

SALES = "Ship date,Units\n" + "".join(f"2025-{month:02d}-05,5000\n" for month in range(1, 10))
DAYS = [f"2025-{month:02d}-{day:02d}" for month in range(2, 10) for day in range(1, 29)]


def as_of(api, dates):
    answer = api.send("/predict-returns/upload", {"s.csv": SALES, "r.csv": "Return date\n" + "\n".join(dates)}).json()
    return answer["basis"]["as_of"], "last_period_incomplete" in [each["code"] for each in answer["warnings"]]


@pytest.mark.parametrize("stray", [["2025-10-01"], ["2025-12-10"], ["2025-10-01", "2025-11-28"]])
def test_a_stray_date_after_a_busy_month_opens_no_period(api, stray):
    assert as_of(api, DAYS + stray) == ("2025-09", True)


def test_it_does_where_returns_are_rare(api):
    assert as_of(api, [*DAYS[::20], "2025-10-01"])[0] == "2025-10"
