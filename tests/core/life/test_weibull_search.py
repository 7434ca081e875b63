import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.life.weibull_search import search_weibull
from tests.core.builders import floats


@pytest.mark.parametrize("shape", [0.4, 1, 8])
@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
def test_a_censored_fit_equals_scipys_in_any_unit(shape, unit):
    ages, counts = np.minimum(np.random.default_rng(1).weibull(shape, 30), 1), np.tile([1, 3], 15)
    rows = ages.repeat(counts)
    want, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(rows, rows == 1), floc=0)
    assert search_weibull(ages * unit, ages < 1, counts) == approx(np.log([want, scale * unit]), abs=1e-3)


@pytest.mark.parametrize("failed", [(0, 0), (0, 1)])
def test_there_is_no_maximum_without_a_failure_before_the_oldest_age(failed):
    assert search_weibull(floats(1, 2), floats(*failed), floats(1, 1)) is None
