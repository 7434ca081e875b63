import numpy as np
from pytest import approx
from scipy import stats

from service.core.distributions import WEIBULL
from service.core.life.model import LifeModel, Structure
from service.core.life.observations import Counted
from tests.core.builders import lives


def test_each_kind_of_row_has_its_term_in_the_likelihood():
    data = lives([3, 8, 6, 9], [1, 0, 1, 1], [2, 5, 3, 1], after=[np.nan, np.nan, 4, np.nan], entry=[0, 0, 0, 2])
    life = stats.weibull_min(1.5, scale=7)
    want = 2 * life.logpdf(3) + 5 * life.logsf(8) + 3 * np.log(life.cdf(6) - life.cdf(4))
    want += life.logpdf(9) - life.logsf(2)
    assert data.log_likelihood(LifeModel(Structure((WEIBULL,)), np.log([1.5, 7]))) == approx(want)
    assert (data.failures, data.oldest, data.unit_time) == (6, 9, 6 + 40 + 15 + 7)


def test_kaplan_meier_with_ties_equals_scipys():
    random = np.random.default_rng(4)
    ages, failed = random.integers(1, 15, 80), random.random(80) < 0.6
    found = lives(ages, failed).nonparametric()
    want = stats.ecdf(stats.CensoredData.right_censored(ages, ~failed)).cdf.evaluate(found.ages)
    assert found.failed_share == approx(want)


def test_turnbull_shares_out_a_wide_interval():
    """p³ · (1 − p) · 1⁴ peaks at 3/4."""
    assert lives([1, 2, 2], count=[3, 1, 4], after=[0, 1, 0]).nonparametric().failed_share == approx([0.75, 1])


def test_a_window_keeps_only_its_own_failures_and_time():
    window = lives([1, 4, 7, 12], [1, 1, 0, 1]).between(2, 10)
    assert (window.failures, window.unit_time) == (1, 2 + 5 + 8)


def test_condensing_keeps_three_moments_of_log_age():
    ages = np.random.default_rng(5).lognormal(1, 1, 20_000)
    few = Counted.of(ages, np.ones(len(ages))).condensed()
    assert len(few.ages) <= 512
    for power in range(4):
        assert np.log(few.ages) ** power @ few.counts == approx((np.log(ages) ** power).sum(), rel=1e-9)


def test_turnbull_is_flat_up_to_an_exact_failure():
    """Masses p at 2 and q at 8 give p · q² · (p + q)³ · (1 − p − q)⁴, so p + q = 0.6 and q = 2p."""
    found = lives([2, 8, 8, 9], [1, 1, 1, 0], count=[1, 2, 3, 4], after=[2, 8, 1, 9]).nonparametric()
    assert found.at(np.array([1.5, 2, 5, 7.9, 8, 9])) == approx([0, 0.2, 0.2, 0.2, 0.6, 0.6])


def test_turnbull_rises_only_inside_innermost_intervals():
    """One fails in (1, 2]. One fails in (5, 10] and one outlives 8, so both are best put in (8, 10]."""
    found = lives([2, 10, 8], [1, 1, 0], after=[1, 5, 8]).nonparametric()
    assert found.at(np.array([1, 1.5, 2, 4, 8, 9, 10])) == approx([0, 1 / 6, 1 / 3, 1 / 3, 1 / 3, 2 / 3, 1])
