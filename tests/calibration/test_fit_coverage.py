"""On simulated truth, 90% bounds hold 90% of the time."""

import numpy as np

from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from tests.calibration.trials import assert_share, holds, run
from tests.support import WEIBULL


def test_b10_bounds_with_a_dozen_failures():
    truth = 100 * (-np.log(0.9)) ** (1 / 1.5)
    fits = (run("/fit-distribution", simulate_lives(seed, 25, 1.5, 100) | WEIBULL) for seed in range(500))
    assert_share([holds(fit.b_lives[0].age, truth) for fit in fits], 0.9)


def test_prediction_intervals_carry_parameter_uncertainty():
    """A year is forecast from half a year, so counting noise alone would hold far less often."""
    held = []
    for seed in range(400):
        fleet = simulate_fleet(seed, [3000] * 6 + [0] * 12, weibull_life(1.3, 150))
        total = run("/predict-returns", fleet.request(6) | WEIBULL | {"method": "distribution"}).total
        held.append(holds(total, fleet.returned[:, 6:].sum()))
    assert_share(held, 0.9)
