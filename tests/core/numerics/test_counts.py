import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.numerics import counts
from tests.core.builders import floats


def test_poisson_bounds_are_chi_squared_quantiles():
    rate = counts.poisson_rate(floats(0, 7, 3), floats(10, 10, 0), 0.9)
    assert rate.lower == approx([0, stats.chi2.ppf(0.05, 14) / 20, np.nan], nan_ok=True)
    assert rate.upper == approx([np.log(20) / 10, stats.chi2.ppf(0.95, 16) / 20, np.nan], nan_ok=True)


@pytest.mark.parametrize("count", [0, 3, 20])
def test_binomial_bounds_equal_scipys(count):
    share = counts.binomial_share(floats(count), floats(20), 0.9)
    assert np.r_[share.lower, share.upper] == approx(tuple(stats.binomtest(count, 20).proportion_ci(0.9)))


def test_tails_include_the_count_itself():
    seen = floats(0, 1, 9)
    assert counts.poisson_at_least(seen, 4) == approx(stats.poisson.sf(seen - 1, 4))
    assert counts.binomial_at_least(seen, 12, 0.3) == approx(stats.binom.sf(seen - 1, 12, 0.3))
    assert counts.poisson_tail(0, 4) == approx(np.exp(-4))
    assert counts.poisson_tail(9, 4) == approx(stats.poisson.sf(8, 4))


def test_false_discovery_rates_equal_scipys():
    p_values = floats(0.04, 0.001, 0.9, 0.03, 0.03, 0.2)
    assert counts.false_discovery_rates(p_values) == approx(stats.false_discovery_control(p_values))


def test_dispersion_counts_only_beyond_chance():
    expected = np.full(4, 100.0)
    assert counts.significant_dispersion(floats(100, 100, 130, 70), expected, 1, 0.05) == approx(18 / 3)
    assert counts.significant_dispersion(floats(100, 100, 115, 85), expected, 1, 0.05) == 1  # χ² = 4.5 on 3
