import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.monitoring.trend import find_breaks, fit_trend
from tests.core.builders import floats

YEARS = np.arange(7.0)
EXPOSURE = 1e5 * np.triu(np.ones((7, 7)))[:, ::-1]  # later vintages are seen only while young
RETURNS = EXPOSURE * 0.02 / (1 + YEARS) * 1.3 ** -YEARS[:, None]


def test_two_vintages_give_the_poisson_rate_ratio():
    trend = fit_trend(floats([200], [50]), floats([1000], [500]), floats(0, 1), np.ones(2, dtype=bool))
    factor, reach = trend.improvement(0.9), stats.norm.ppf(0.95) * np.sqrt(1 / 200 + 1 / 50)
    assert np.r_[factor.lower, factor.value, factor.upper] == approx(2 * np.exp([-reach, 0, reach]), rel=1e-5)


def test_vintages_are_compared_at_equal_age():
    assert fit_trend(RETURNS, EXPOSURE, YEARS, YEARS >= 0).improvement(0.9).value == approx([1.3])
    assert fit_trend(np.eye(2) * 50, np.eye(2) * 1000, floats(0, 1), np.ones(2, dtype=bool)) is None


@pytest.mark.parametrize(("factor", "breaks"), [(1, []), (1.1, []), (3, [3]), (0.3, [3])])
def test_only_a_vintage_far_off_the_trend_breaks_it(factor, breaks):
    returns = RETURNS * np.where(YEARS == 3, factor, 1)[:, None]
    assert np.flatnonzero(find_breaks(returns, EXPOSURE, YEARS)).tolist() == breaks
