import numpy as np
from pytest import approx
from scipy import stats

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import warned

YEARLY = np.repeat(1.5 ** -np.arange(6.0), 12)


def test_years_alone_allow_for_the_delay_and_the_ramp_up(api):
    """With three months' delay, 75% of a year's units enter service in it, for 0.375 years on average."""
    body = simulate_fleet(1, [200_000] * 72, weibull_life(1, 1000), vintage=YEARLY, install_delay=3).request()
    answer = api.post("/cohort-analysis", body | {"resolution": "year", "install_delay": 0.25})
    first = answer["vintages"][0]
    assert first["ages"][0]["unit_hours"] == approx(2_400_000 * 0.75 * 0.375 * 8760, rel=0.005)
    assert [row["yearly_rate_percent"]["value"] for row in first["ages"]] == approx([1.2] * 6, rel=0.03)
    assert first["ages"][-1]["accumulated_share"]["value"] == approx(1 - np.exp(-0.012 * 5.25), rel=0.01)
    assert answer["improvement_factor"]["value"] == approx(1.5, rel=0.01)


def test_a_bad_year_breaks_the_trend_and_does_not_bend_it(api):
    vintage = YEARLY * np.where(np.arange(72) // 12 == 3, 2, 1)
    answer = api.post(
        "/cohort-analysis", simulate_fleet(1, [30_000] * 72, weibull_life(0.6, 7000), vintage=vintage).request()
    )
    assert [row["breaks_trend"] for row in answer["vintages"]] == [False] * 3 + [True] + [False] * 2
    assert (answer["vintages"][3]["ratio_to_trend"], answer["improvement_factor"]["value"]) == approx(
        (2, 1.5), rel=0.04
    )


def test_code_shares(api):
    codes = {"No fault found": 3, "capacitor": 6, None: 1}
    returns = [{"shipped": "2024", "period": "2024", "code": code, "count": count} for code, count in codes.items()]
    answer = api.post("/cohort-analysis", {"shipments": [{"period": "2024", "units": 900}], "returns": returns})
    assert [(row["code"], row["share"]["value"]) for row in answer["codes"]] == [
        ("capacitor", 0.6),
        ("No fault found", 0.3),
        (None, 0.1),
    ]
    low, high = stats.binomtest(3, 9).proportion_ci(0.9)
    assert answer["no_fault_share"] == approx({"value": 1 / 3, "lower": low, "upper": high})
    assert (answer["improvement_factor"], warned(answer)) == (None, {"no_trend"})


def test_the_three_rates_by_hand(api):
    cohorts = {
        "2023-05": (3000, 4),
        "2023-06": (1000, 2),
        "2024-05": (2000, 3),
        "2024-06": (500, 6),
        "2024-12": (900, 1),
    }
    body = {
        "shipments": [{"period": period, "units": units} for period, (units, _) in cohorts.items()],
        "returns": [{"shipped": period, "period": "2024-12", "count": count} for period, (_, count) in cohorts.items()],
    }
    rows = api.post("/return-metrics", body)["periods"]
    rates = [[row[f"{name}_return_percent"] for name in ("early", "yearly", "long_term")] for row in rows]
    assert rates[-1] == approx([1200 * 7 / 500, 1200 * 5 / 3000, 1200 * 4 / 3000])
    assert rates[:2] == [[None, None, None], [0, None, None]]


def test_the_overall_rate_has_exact_bounds(api):
    body = {"shipments": [{"period": "2025-01", "units": 1000}], "as_of": "2025-06", "repairable": True}
    hours = 1000 * 5.5 * 730
    answer = api.post("/return-metrics", body | {"returns": [{"period": "2025-03", "count": 4}]})
    lower, upper = stats.chi2.ppf([0.05, 0.95], [8, 10]) / 2 / hours * 1e9
    assert answer["rate_fit"] == approx({"value": 4e9 / hours, "lower": lower, "upper": upper})
    assert answer["periods"][2]["early_return_percent"] is None
    assert api.post("/return-metrics", body)["mtbf_hours"] == approx(
        {"value": None, "lower": hours / np.log(20), "upper": None}
    )


def test_an_install_delay_moves_no_return_to_another_month(api):
    returns = [{"period": period, "shipped": "2025-01", "count": 5} for period in ("2025-02", "2025-05")]
    body = {"shipments": [{"period": "2025-01", "units": 1000}], "returns": returns, "install_delay": 3}
    rows = api.post("/return-metrics", body)["periods"]
    assert [(row["returns"], row["unit_hours"] > 0) for row in rows] == [
        (0, False),
        (5, False),
        (0, False),
        (0, True),
        (5, True),
    ]
