import numpy as np
import pytest

from service.core.field.diagnostics import due_in_last_period, uneven_periods
from tests.core.builders import after_shipping, monthly_fleet


@pytest.mark.parametrize(
    ("actual", "due"),
    [
        ([200] * 7 + [60], 200),
        ([200] * 7 + [180], None),
        ([4] * 7 + [1], None),
        ([400, 50] * 3 + [400, 60], None),
    ],
    ids=["cut short", "a dip", "too few to tell", "always erratic"],
)
def test_a_short_last_period(actual, due):
    assert due_in_last_period(monthly_fleet([10**5], [actual]), np.full(8, 100.0)) == due


def test_unassigned_returns_that_are_one_cohorts_are_noticed():
    returns, unassigned = 50 * after_shipping(8), 50.0 * (np.arange(8) == 6)
    assert not uneven_periods(monthly_fleet([10**4] * 8, returns, unassigned=unassigned)).any()
    returns[2, 6] = 0
    assert np.flatnonzero(uneven_periods(monthly_fleet([10**4] * 8, returns, unassigned=unassigned))).tolist() == [6]
