"""On simulated truth, 90% bounds hold about 90% of the time. Limits are three standard errors wide."""

import numpy as np

from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from tests.support import WEIBULL, holds


def test_b10_bounds_with_a_dozen_failures(api):
    truth = 100 * (-np.log(0.9)) ** (1 / 1.5)
    fits = [api.post("/fit-distribution", simulate_lives(seed, 25, 1.5, 100) | WEIBULL) for seed in range(200)]
    assert 0.83 <= np.mean([holds(fit["b_lives"][0]["age"], truth) for fit in fits]) <= 0.97


def test_prediction_intervals_carry_parameter_uncertainty(api):
    """A year is forecast from half a year, so counting noise alone would hold far less often."""
    held = []
    for seed in range(150):
        fleet = simulate_fleet(seed, [3000] * 6 + [0] * 12, weibull_life(1.3, 150))
        total = api.post("/predict-returns", fleet.request(6) | WEIBULL | {"method": "distribution"})["total"]
        held.append(holds(total, fleet.returned[:, 6:].sum()))
    assert 0.82 <= np.mean(held) <= 0.98
