import numpy as np
from pytest import approx
from scipy import optimize, stats

from service.core.life.averaging import average_bounds
from service.core.numerics.bounded import Bounded


def normal(mean, deviation):
    return Bounded(*(np.array([each]) for each in stats.norm.ppf([0.5, 0.05, 0.95], mean, deviation)))


def averaged(each, weights):
    found = average_bounds(each, np.array(weights), 0.9)
    return found.value[0], found.lower[0], found.upper[0]


def test_normal_estimates_give_the_quantiles_of_their_mixture():
    def quantile(level):
        return optimize.brentq(lambda x: stats.norm.cdf(x, [1, 2], [0.5, 2]) @ [0.7, 0.3] - level, -20, 20)

    assert averaged([normal(1, 0.5), normal(2, 2)], [0.7, 0.3]) == approx((1, quantile(0.05), quantile(0.95)))


def test_a_surer_rival_does_not_narrow_the_bounds():
    assert averaged([normal(0, 1), normal(0, 0.1)], [0.6, 0.4]) == approx((0, -1.644854, 1.644854))


def test_an_infinite_rival_opens_the_bound_only_if_it_outweighs_the_tail():
    endless = Bounded(*np.full((3, 1), np.inf))
    assert averaged([normal(0, 1), endless], [0.9, 0.1])[2] == np.inf
    assert averaged([normal(0, 1), endless], [0.98, 0.02])[2] == approx(stats.norm.ppf(0.95 / 0.98))


def test_a_rival_whose_bound_is_zero_counts_on_the_natural_scale():
    """The rival is normal about 1, with its bound at 0. Its half must give the whole 5%, so 10% of its own."""
    rival = Bounded(np.zeros(1), np.full(1, -np.inf), np.ones(1))
    lower = averaged([normal(0, 0.01), rival], [0.5, 0.5])[1]
    assert np.exp(lower) == approx(stats.norm.ppf(0.1, 1, 1 / stats.norm.ppf(0.95)))
