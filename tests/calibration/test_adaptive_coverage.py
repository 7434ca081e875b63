"""Six-month forecasts of troubled fleets hold their 90% far more often than one Weibull's, and miss by less."""

from functools import cache

import numpy as np
import pytest

from benchmarks.backtests import score, simulated
from benchmarks.public_data import drive_fleets
from examples import scenarios
from examples.synthetic import simulate_fleet, weibull_life
from tests.calibration.trials import assert_share, holds, run
from tests.support import WEIBULL, needs_public_data

TROUBLED = {scenario.__name__: scenario for scenario in scenarios.SCENARIOS[1:]}
SHORT = {("epidemic", False), ("epidemic", True)}
both_kinds = pytest.mark.parametrize("totals", [False, True], ids=["cohorts", "totals"])


@cache
def scores(name, totals):
    return score(simulated(TROUBLED[name], 6, seed=1), totals)


@both_kinds
@pytest.mark.parametrize("name", TROUBLED)
def test_troubled_fleets_beat_one_weibull(name, totals):
    ours, baseline = scores(name, totals)
    assert ours.held >= 0.75 > baseline.held
    assert ours.error < baseline.error
    assert ours.interval < 0.6 * baseline.interval


@both_kinds
@pytest.mark.parametrize("name", TROUBLED)
def test_each_kind_of_trouble_holds_90_percent(request, name, totals):
    """The limit is 1.6 standard errors of 90 forecasts."""
    if (name, totals) in SHORT:
        request.applymarker(pytest.mark.xfail(reason="holds about 80%: the change is not foreseen", strict=True))
    assert scores(name, totals)[0].held >= 0.85


@both_kinds
def test_troubled_fleets_together_hold_90_percent(totals):
    """Three standard errors of 540 forecasts, or about two once their overlap is allowed for."""
    assert np.mean([scores(name, totals)[0].held for name in TROUBLED]) == pytest.approx(0.9, abs=0.04)


def test_tidy_fleets_keep_narrow_intervals():
    ours, baseline = score(simulated(scenarios.tidy, 6, seed=1), totals=False)
    assert ours.held >= 0.88
    assert ours.error < 1.3 * baseline.error
    assert ours.interval < 1.5 * baseline.interval


@needs_public_data
@pytest.mark.parametrize("totals", [False, True])
def test_disk_drives(totals):
    ours, baseline = score([(t, {}) for t in drive_fleets("backblaze-to-2016-03", "2016-03", 20).values()], totals)
    assert ours.held == pytest.approx(0.9, abs=0.065)  # 1.6 standard errors of 57 forecasts
    assert baseline.held < 0.8


@pytest.mark.parametrize(
    ("options", "trials", "caution"),
    [({}, 150, 0.05), (WEIBULL | {"method": "distribution"}, 400, 0.02)],
    ids=["adaptive", "distribution"],
)
def test_spares_last_at_their_service_level(options, trials, caution):
    """Whole counts hold a little more than they promise. The adaptive forecast also allows for drift, here absent."""
    lasted, held = [], []
    for seed in range(trials):
        fleet = simulate_fleet(seed, [1500] * 20, weibull_life(1, 900))
        answer = run("/predict-returns", fleet.request(16) | options | {"horizon": 2, "spares": {"turnaround": 3}})
        lasted.append(fleet.returned[:, 17:20].sum() <= answer.spares[1].stock)
        held.append(holds(answer.cohorts[3].returns, fleet.returned[3, 16:18].sum()))
    assert_share(lasted, 0.95, 0.95 + caution)
    assert_share(held, 0.9, 0.92 + caution)
