import numpy as np
import pytest
from scipy import stats

from service.core.forecast.spares import spare_stock


def test_a_turnaround_adds_up_its_periods():
    assert spare_stock(np.array([[1.0, 2, 4, 8]]), 2, 0.9).tolist() == [3, 6, 12]


@pytest.mark.parametrize("turnaround", [0.5, 1, 2.5])
def test_steady_returns_need_the_poisson_quantile(turnaround):
    counts = np.random.default_rng(8).poisson(4, (100_000, 3))
    assert set(spare_stock(counts, turnaround, 0.9)) == {stats.poisson.ppf(0.9, 4 * turnaround)}
