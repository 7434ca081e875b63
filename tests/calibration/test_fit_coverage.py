"""On simulated truth, 90% bounds hold 90% of the time."""

import numpy as np
from scipy import stats

from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from tests.calibration.trials import assert_share, holds, run
from tests.support import WEIBULL, failures, running


def test_b10_bounds_with_a_dozen_failures():
    truth = 100 * (-np.log(0.9)) ** (1 / 1.5)
    fits = (run("/fit-distribution", simulate_lives(seed, 25, 1.5, 100) | WEIBULL) for seed in range(500))
    assert_share([holds(fit.b_lives[0].age, truth) for fit in fits], 0.9)


def test_b10_bounds_allow_for_the_choice_of_family():
    """B10 lies well past the twenty or so failures seen, and the request does not say which family is true."""
    rng, held = np.random.default_rng(0), []
    for life in [stats.weibull_min(0.8), stats.weibull_min(2), stats.lognorm(1), stats.gamma(2), stats.fisk(1.5)] * 40:
        ages, end = life.rvs(1000, random_state=rng), float(life.ppf(0.02))
        rows = failures(*ages[ages < end].tolist()) + running(end, int((ages >= end).sum()))
        held.append(holds(run("/fit-distribution", {"observations": rows}).b_lives[0].age, life.ppf(0.1)))
    assert_share(held, 0.9)


def test_prediction_intervals_carry_parameter_uncertainty():
    """A year is forecast from half a year, so counting noise alone would hold far less often."""
    held = []
    for seed in range(400):
        fleet = simulate_fleet(seed, [3000] * 6 + [0] * 12, weibull_life(1.3, 150))
        total = run("/predict-returns", fleet.request(6) | WEIBULL | {"method": "distribution"}).total
        held.append(holds(total, fleet.returned[:, 6:].sum()))
    assert_share(held, 0.9)
