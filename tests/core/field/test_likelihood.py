import numpy as np
from pytest import approx
from scipy import stats

from service.core.distributions import WEIBULL
from service.core.field.likelihood import gather_evidence
from service.core.life.model import LifeModel, Structure
from tests.core.builders import floats, monthly_fleet, small_fleet

SCALES = (4, 9)
MODELS = LifeModel(Structure((WEIBULL,)), np.log([[1.5, scale] for scale in SCALES]))
CHANCES = [np.diff(stats.weibull_min.cdf([0, 1, 2], 1.5, scale=scale)) for scale in SCALES]


def test_complete_records_are_multinomial():
    want = [40 * np.log(a) + 5 * np.log(b) + 85 * np.log(1 - a - b) + 170 * np.log(1 - a) for a, b in CHANCES]
    assert gather_evidence(small_fleet()).log_likelihood(MODELS) == approx(want)


def test_totals_are_poisson_around_the_convolution():
    evidence = gather_evidence(monthly_fleet([100, 200], np.zeros((2, 3)), unassigned=floats(0, 10, 35)))
    means = floats(*([100 * a, 100 * b + 200 * a] for a, b in CHANCES))
    assert evidence.expected_totals(MODELS)[:, 1:] == approx(means)
    want = stats.poisson.logpmf([10, 35], means).sum(1)
    assert np.diff(evidence.log_likelihood(MODELS)) == approx(np.diff(want))  # the constant is left out


def test_the_life_table_pools_cohorts_by_age():
    found = gather_evidence(small_fleet()).nonparametric()
    assert found.failed_share == approx([40 / 300, 1 - 260 / 300 * 85 / 90])


def test_a_window_leaves_other_periods_out():
    evidence = gather_evidence(small_fleet(), np.array([False, False, True]))
    assert (evidence.returns.tolist(), evidence.exposure.tolist()) == ([0, 30, 5], [0, 200, 90])
