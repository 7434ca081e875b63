import numpy as np
from pytest import approx
from scipy import stats

from service.core.life.rank_regression import plotting_positions, regress_ranks
from tests.core.builders import fitted, floats, lives

DATA = lives([10, 20, 30, 45, 80], [1, 0, 1, 1, 0])
SHARES = (floats(1, 2.25, 3.5) - 0.3) / 5.4  # after the suspension, a rank rises by (6 − 1) ÷ (1 + 3)


def test_a_suspension_adjusts_the_later_ranks():
    ages, shares, _ = plotting_positions(DATA.nonparametric())
    assert ages.tolist() == [10, 30, 45]
    assert shares == approx(SHARES)


def test_tied_failures_each_get_a_rank():
    assert plotting_positions(lives([5, 5, 9]).nonparametric())[1] == approx(floats(0.7, 1.7, 2.7) / 3.4)


def test_the_line_is_the_regression_of_log_age():
    line = stats.linregress(np.log(-np.log1p(-SHARES)), np.log([10, 30, 45]))
    fit = regress_ranks(fitted("weibull", DATA), DATA.nonparametric())
    assert fit.model.values == approx([-np.log(line.slope), line.intercept], abs=1e-5)


def test_one_point_sets_no_line():
    data = lives([10, 20], [1, 0])
    assert regress_ranks(fitted("weibull", data), data.nonparametric()) is None
