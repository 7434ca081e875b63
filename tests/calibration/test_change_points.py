"""False alarms at a 5% level, and the coverage of 90% bounds. Limits allow for the number of trials."""

import numpy as np
import pytest

from examples.scenarios import two_phases
from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from tests.calibration.trials import assert_share, holds, run
from tests.support import WEIBULL

TRIALS = 60


def steady(seed, **effects):
    return simulate_fleet(
        seed, [8000] * 36, weibull_life([0.7, 1, 2][seed % 3], [9000, 2500, 250][seed % 3]), **effects
    )


def test_screening_leaves_clean_fleets_alone():
    tables = [
        steady(seed) if seed % 4 else simulate_fleet(seed, [50_000] * 36, two_phases(14, 2)) for seed in range(TRIALS)
    ]
    answers = [run("/screen-data", table.request()) for table in tables]
    assert sum(bool(answer.exclude_shipped or answer.records_from) for answer in answers) <= 6


@pytest.mark.parametrize(
    ("axis", "totals"), [("age", False), ("shipped", False), ("calendar", False), ("calendar", True)]
)
@pytest.mark.parametrize("scatter", [0, 0.25])
def test_steady_fleets_have_no_change(axis, totals, scatter):
    alarms = 0
    for seed in range(TRIALS):
        vintage, calendar = np.random.default_rng(seed + 1000).lognormal(0, scatter, (2, 36))
        body = steady(seed, vintage=vintage, calendar=calendar).request(totals=totals) | {"axis": axis} | WEIBULL
        alarms += bool(run("/changepoint", body).change_points)
    assert alarms <= 6


def test_steady_life_data_has_no_change():
    answers = [run("/changepoint", simulate_lives(seed, 300, 1.5, 10) | WEIBULL) for seed in range(TRIALS)]
    assert sum(bool(answer.change_points) for answer in answers) <= 6


def test_the_bounds_of_an_age_hold():
    held = []
    for seed, age in enumerate(np.linspace(6, 20, 100)):
        body = simulate_fleet(seed, [30_000] * 36, two_phases(age, 2)).request() | WEIBULL | {"max_change_points": 1}
        held += [holds(point.age, age) for point in run("/changepoint", body).change_points]
    assert len(held) >= 0.95 * 100
    assert_share(held, 0.9, 0.95)  # the bounds use a change point's wider drop in likelihood, and err on the safe side


@pytest.mark.parametrize(("axis", "factor"), [("shipped", "vintage"), ("calendar", "calendar")])
def test_the_bounds_of_a_step_hold(axis, factor):
    held = []
    for seed in range(200):
        table = steady(3 * seed, **{factor: np.where(np.arange(36) >= 20, 1.5, 1)})
        for point in run("/changepoint", table.request() | {"axis": axis, "max_change_points": 1}).change_points:
            held.append((point.earliest <= table.month(20) <= point.latest, holds(point.ratio, 1.5)))
    assert len(held) >= 0.8 * 200
    periods, ratios = np.transpose(held)
    assert_share(ratios, 0.9, 0.95)  # allowing for scatter widens the bounds, and these fleets have none
    assert_share(periods, 0.9, 1)  # whole periods, so often the only one in the bounds is the true one


@pytest.mark.parametrize(("factor", "other"), [("vintage", "calendar"), ("calendar", "shipped")])
def test_a_step_is_no_alarm_on_the_other_axis(factor, other):
    alarms = 0
    for seed in range(TRIALS):
        table = steady(seed, **{factor: np.where(np.arange(36) >= 16, 1.8, 1)})
        alarms += bool(run("/changepoint", table.request() | {"axis": other}).change_points)
    assert alarms <= 6
