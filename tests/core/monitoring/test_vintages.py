import numpy as np
from pytest import approx
from scipy import stats

from service.core.monitoring.vintages import accumulated_share, by_vintage_and_lag, yearly_percents
from tests.core.builders import floats, monthly_fleet, small_fleet


def test_a_vintage_pools_its_cohorts_by_lag():
    returns, exposure = by_vintage_and_lag(small_fleet(), np.array([0, 0]))
    assert (returns.tolist(), exposure.tolist()) == ([[0, 40, 5]], [[0, 95 + 185, 87.5]])


def test_even_exposure_gives_poisson_bounds_until_a_lag_is_unwatched():
    arguments = floats(3, 4, 0), floats(100, 100, 0), np.ones(3), 0.9
    upper = np.r_[stats.chi2.ppf(0.95, [8, 16]) / 200, np.nan]
    assert accumulated_share(*arguments, repairable=True).upper == approx(upper, nan_ok=True)
    assert accumulated_share(*arguments, repairable=False).value[:2] == approx(1 - np.exp([-0.03, -0.07]))


def test_each_rate_takes_its_own_months_since_shipping():
    rates = yearly_percents(monthly_fleet([1200], [[0] + [3] * 6 + [2] * 12 + [1] * 2]))
    for name, months in {"early": range(1, 7), "yearly": range(7, 19), "long_term": range(19, 21)}.items():
        assert np.flatnonzero(np.isfinite(rates[name])).tolist() == list(months)
    assert (rates["early"][6], rates["yearly"][7], rates["long_term"][19]) == (3, 2, 1)
