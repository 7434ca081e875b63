import numpy as np
from pytest import approx
from scipy import stats

from service.core.distributions import WEIBULL
from service.core.life.mixtures import fit_mixture
from service.core.life.model import Structure
from tests.core.builders import lives


def ideal_sample(shape, scale, size):
    return stats.weibull_min.ppf((np.arange(size) + 0.5) / size, shape, scale=scale)


def test_two_populations_are_recovered_in_order_of_life():
    ages = np.r_[ideal_sample(4, 100, 700), ideal_sample(1.2, 5, 300)]
    fit = fit_mixture(lives(ages), Structure((WEIBULL, WEIBULL)))
    assert np.exp(fit.model.values[:4]) == approx([1.2, 5, 4, 100], rel=0.01)
    assert fit.model.shares == approx([0.3, 0.7], abs=0.002)


def test_a_defective_share_is_recovered():
    data = lives(np.r_[ideal_sample(2, 10, 200), 60], np.arange(201) < 200, [1] * 200 + [1800])
    fit = fit_mixture(data, Structure((WEIBULL,), some_never_fail=True))
    assert np.exp(fit.model.values[:2]) == approx([2, 10], rel=0.01)
    assert fit.model.shares == approx([0.1, 0.9], abs=1e-4)


def test_one_population_is_not_split():
    assert fit_mixture(lives(ideal_sample(2, 10, 300)), Structure((WEIBULL, WEIBULL))) is None
