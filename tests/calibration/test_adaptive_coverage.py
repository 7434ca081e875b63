"""Six-month forecasts of troubled fleets hold their 90% far more often than one Weibull's, and miss by less."""

import numpy as np
import pytest

from benchmarks.backtests import score, simulated
from benchmarks.public_data import drive_fleets
from examples import scenarios
from examples.synthetic import simulate_fleet, weibull_life
from tests.support import holds, needs_public_data


@pytest.mark.parametrize("totals", [False, True], ids=["cohorts", "totals"])
@pytest.mark.parametrize("scenario", scenarios.SCENARIOS[1:], ids=lambda each: each.__name__)
def test_troubled_fleets(scenario, totals):
    """An epidemic's onset cannot be foreseen, which costs two or three forecasts in fifteen."""
    ours, baseline = score(simulated(scenario, 6, seed=1), totals)
    assert ours.held >= (0.75 if scenario in (scenarios.epidemic, scenarios.undeclared_cliff) else 0.8)
    assert ours.error < baseline.error
    assert ours.interval < 0.6 * baseline.interval


def test_tidy_fleets_keep_narrow_intervals():
    ours, baseline = score(simulated(scenarios.tidy, 6, seed=1), totals=False)
    assert ours.held >= 0.88
    assert ours.error < 1.3 * baseline.error
    assert ours.interval < 1.5 * baseline.interval


@needs_public_data
@pytest.mark.parametrize("totals", [False, True])
def test_disk_drives(totals):
    ours, baseline = score([(t, {}) for t in drive_fleets("backblaze-to-2016-03", "2016-03", 20).values()], totals)
    assert ours.held >= 0.8 > baseline.held


def test_spares_last_at_their_service_level(api):
    lasted, held = [], []
    for seed in range(100):
        fleet = simulate_fleet(seed, [1500] * 20, weibull_life(1, 900))
        answer = api.post("/predict-returns", fleet.request(16) | {"horizon": 2, "spares": {"turnaround": 3}})
        lasted.append(fleet.returned[:, 17:20].sum() <= answer["spares"][1]["stock"])
        held.append(holds(answer["cohorts"][3]["returns"], fleet.returned[3, 16:18].sum()))
    assert np.mean(lasted) >= 0.89
    assert np.mean(held) >= 0.85
