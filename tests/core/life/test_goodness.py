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


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_the_score_on_exact_ages_is_that_on_very_short_intervals(name):
    """The first is in closed form, and the second by differences."""
    ages = 1 + np.random.default_rng(6).weibull(2, 200)
    failed, entry = np.arange(200) % 4 > 0, np.arange(200) % 3 / 4
    exact = measure_misfit(fitted(name, lives(ages, failed, entry=entry)))
    after = np.where(np.arange(200) == 1, ages - 1e-4, np.nan)
    general = measure_misfit(fitted(name, lives(ages, failed, after=after, entry=entry)))
    assert (exact.p_value, exact.largest) == approx((general.p_value, general.largest), rel=5e-3)
