import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.life.fitting import Surface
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


@pytest.mark.parametrize("points", [(2,), (5, 2), (3, 4, 2), (40_000, 2)])
def test_the_weibull_likelihood_in_closed_form_is_the_general_one(points):
    surface = fitted("weibull", lives(AGES, AGES < 11, 1 + np.arange(60) % 3)).surface
    trials = np.random.default_rng(3).normal(size=points)
    assert type(surface) is not Surface
    np.testing.assert_allclose(surface(trials), Surface(surface.evidence, surface.coordinates)(trials), rtol=1e-10)


def test_a_censored_weibull_fit_has_scipys_likelihood():
    failed = AGES < 11
    fit = fitted("weibull", lives(AGES, failed))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(AGES, ~failed), floc=0)
    life = stats.weibull_min(shape, scale=scale)
    assert np.exp(fit.model.values) == approx([shape, scale], rel=1e-4)
    assert fit.log_likelihood == approx(life.logpdf(AGES[failed]).sum() + life.logsf(AGES[~failed]).sum())
