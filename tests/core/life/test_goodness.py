import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.life.goodness import measure_misfit
from tests.core.builders import fitted, floats, lives


def test_the_score_is_pearsons_statistic_over_bands_of_age():
    """Sixteen failures make two bands, which meet at the eighth."""
    ages = np.arange(1.0, 17)
    early = np.minimum(ages, 8).sum()
    expected = floats(early, ages.sum() - early) / ages.mean()
    misfit = measure_misfit(fitted("exponential", lives(ages)))
    assert misfit.p_value == approx(stats.chisquare([8, 8], expected).pvalue, rel=1e-3)
    assert misfit.largest == approx(np.abs(8 / expected - 1).max(), rel=1e-3)


@pytest.mark.parametrize(("name", "matters"), [("weibull", False), ("exponential", True), ("lognormal", True)])
def test_only_the_wrong_family_misfits(name, matters):
    assert measure_misfit(fitted(name, lives(np.random.default_rng(6).weibull(2, 1000)))).matters == matters


def test_a_few_failures_are_not_judged():
    assert measure_misfit(fitted("weibull", lives([1, 2, 3, 5, 8]))) is None
