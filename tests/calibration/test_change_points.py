"""False alarms at a 5% level, and the coverage of 90% bounds. Limits allow for the number of trials."""

import numpy as np
import pytest

from examples.scenarios import two_phases
from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from tests.support import WEIBULL, holds

TRIALS = 60


def steady(seed, **effects):
    return simulate_fleet(
        seed, [8000] * 36, weibull_life([0.7, 1, 2][seed % 3], [9000, 2500, 250][seed % 3]), **effects
    )


def test_screening_leaves_clean_fleets_alone(api):
    tables = [
        steady(seed) if seed % 4 else simulate_fleet(seed, [50_000] * 36, two_phases(14, 2)) for seed in range(TRIALS)
    ]
    answers = [api.post("/screen-data", table.request()) for table in tables]
    assert sum(bool(answer["exclude_shipped"] or answer["records_from"]) for answer in answers) <= 6


@pytest.mark.parametrize(
    ("axis", "totals"), [("age", False), ("shipped", False), ("calendar", False), ("calendar", True)]
)
@pytest.mark.parametrize("scatter", [0, 0.25])
def test_steady_fleets_have_no_change(api, axis, totals, scatter):
    alarms = 0
    for seed in range(TRIALS):
        vintage, calendar = np.random.default_rng(seed + 1000).lognormal(0, scatter, (2, 36))
        body = steady(seed, vintage=vintage, calendar=calendar).request(totals=totals) | {"axis": axis} | WEIBULL
        alarms += bool(api.post("/changepoint", body)["change_points"])
    assert alarms <= 6


def test_steady_life_data_has_no_change(api):
    answers = [api.post("/changepoint", simulate_lives(seed, 300, 1.5, 10) | WEIBULL) for seed in range(TRIALS)]
    assert sum(bool(answer["change_points"]) for answer in answers) <= 6


def test_the_bounds_of_an_age_hold(api):
    held = []
    for seed, age in enumerate(np.linspace(6, 20, TRIALS)):
        body = simulate_fleet(seed, [30_000] * 36, two_phases(age, 2)).request() | WEIBULL | {"max_change_points": 1}
        held += [holds(point["age"], age) for point in api.post("/changepoint", body)["change_points"]]
    assert len(held) >= 0.9 * TRIALS
    assert np.mean(held) >= 0.85


@pytest.mark.parametrize(("axis", "factor"), [("shipped", "vintage"), ("calendar", "calendar")])
def test_the_bounds_of_a_step_hold(api, axis, factor):
    held = []
    for seed in range(TRIALS):
        table = steady(3 * seed, **{factor: np.where(np.arange(36) >= 20, 1.5, 1)})
        for point in api.post("/changepoint", table.request() | {"axis": axis, "max_change_points": 1})[
            "change_points"
        ]:
            held.append((point["earliest"] <= table.month(20) <= point["latest"], holds(point["ratio"], 1.5)))
    assert len(held) >= 0.8 * TRIALS
    assert np.mean(held, axis=0).min() >= 0.8
