import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from service.core.life.bounds import Region, solve_distances
from tests.core.builders import fitted, floats, lives

AGES = np.random.default_rng(3).lognormal(2, 0.7, 12)


def test_distances_are_found_or_said_to_be_out_of_reach():
    powers = floats(2, 0.5, 0.01)
    distances, unreached = solve_distances(lambda d, which: d ** powers[which], 3, np.full(3, 50.0))
    assert distances[:2] == approx([3**0.5, 9], rel=1e-3)
    assert unreached.tolist() == [False, False, True]


def test_an_exponential_mean_has_its_likelihood_ratio_bounds():
    def excess(shift):
        return 2 * 12 * (shift + np.exp(-shift) - 1) - stats.chi2.ppf(0.9, 1)

    bounds = Region(fitted("exponential", lives(AGES)), 0.9).bounds(lambda model: model.values)
    want = np.log(AGES.mean()) + floats(optimize.brentq(excess, -3, 0), optimize.brentq(excess, 0, 3))
    assert np.r_[bounds.lower, bounds.upper] == approx(want, abs=1e-3)


@pytest.mark.parametrize("confidence", [0.6, 0.9, 0.99])
def test_a_lognormal_mu_has_its_profile_bounds(confidence):
    """With sigma profiled out, the deviance is n·ln(1 + (mu − mean)² ÷ variance)."""
    bounds = Region(fitted("lognormal", lives(AGES)), confidence).bounds(lambda model: model.values)[0]
    reach = np.log(AGES).std() * np.sqrt(np.expm1(stats.chi2.ppf(confidence, 1) / 12))
    assert [bounds.lower, bounds.upper] == approx(np.log(AGES).mean() + floats(-reach, reach), abs=1e-3)
