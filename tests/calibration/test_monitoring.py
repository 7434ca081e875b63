import numpy as np
import pytest

from benchmarks.qmp import COURSES, PREDICTED, simulate, simulate_warnings
from examples.scenarios import catalogue
from examples.synthetic import simulate_fleet, weibull_life
from tests.calibration.trials import assert_share, holds, run


@pytest.mark.parametrize("predicted", PREDICTED)
def test_qmp_on_a_steady_product(predicted):
    flagged, held = simulate(COURSES["steady at 1"], predicted)
    assert flagged < 0.02
    assert 0.9 < held < 0.98


def test_qmp_lags_a_sudden_jump():
    flagged, held = simulate(COURSES["jumps from 1 to 3"], 5)
    assert flagged > 0.5
    assert held < 0.8


@pytest.mark.parametrize("predicted", PREDICTED)
def test_a_steady_product_is_rarely_said_to_change(predicted):
    assert simulate_warnings(COURSES["steady at 2"], predicted)[0] < 0.05


@pytest.mark.parametrize("predicted", [5, 50])
def test_bounds_rarely_miss_a_jump_without_a_warning(predicted):
    assert simulate_warnings(COURSES["jumps from 1 to 3"], predicted)[1] < 0.15


def test_customers_that_are_alike_rarely_differ():
    assert sum(bool(run("/qmp-ranking", catalogue(seed, 30, 5)).differences) for seed in range(60)) <= 6


@pytest.mark.parametrize("scatter", [0, 0.15])
def test_the_improvement_factor_holds_and_few_vintages_break_it(scatter):
    held, alarms = [], []
    for seed in range(200):
        yearly = 1.3 ** -np.arange(6.0) * np.random.default_rng(seed + 500).lognormal(0, scatter, 6)
        table = simulate_fleet(seed, [3000] * 72, weibull_life(0.7, 3000), vintage=np.repeat(yearly, 12))
        answer = run("/cohort-analysis", table.request())
        held.append(holds(answer.improvement_factor, 1.3))
        alarms.append(any(vintage.breaks_trend for vintage in answer.vintages))
    assert_share(held, 0.9)
    assert_share(alarms, 0, 0.05)
