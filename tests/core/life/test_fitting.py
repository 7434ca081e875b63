import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.core.builders import fitted, lives

AGES = 10 * np.random.default_rng(2).weibull(1.6, 60)


def test_an_exponential_fit_is_time_over_failures():
    fit = fitted("exponential", lives([2, 5, 9, 20], [1, 1, 1, 0], entry=[0, 0, 0, 6]))
    assert np.exp(fit.model.values) == approx([30 / 3], rel=1e-4)
    assert fit.covariance[0, 0] == approx(1 / 3, rel=1e-3)
    assert fit.bic() == approx(6 * (np.log(10) + 1) + np.log(3))


def test_a_lognormal_fit_is_the_moments_of_the_logs():
    fit, logs = fitted("lognormal", lives(AGES)), np.log(AGES)
    assert fit.model.values == approx([logs.mean(), np.log(logs.std())], abs=1e-4)
    assert fit.covariance == approx(np.diag([logs.var(), 0.5]) / 60, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "family"), [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("loglogistic", stats.fisk)]
)
def test_a_fit_to_intervals_equals_scipys(name, family):
    ends = np.ceil(AGES)
    shape, _, scale = family.fit(stats.CensoredData.interval_censored(ends - 1, ends), floc=0)
    assert np.exp(fitted(name, lives(ends, after=ends - 1)).model.values) == approx([shape, scale], rel=1e-3)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_equal_ages_set_no_spread(name):
    assert fitted(name, lives([5, 5, 5])) is None
