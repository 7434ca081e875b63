import numpy as np
from pytest import approx
from scipy import stats

from service.core.monitoring.differences import find_differences
from tests.core.builders import floats


def test_one_bad_member_does_not_make_the_others_differ():
    found = find_differences(np.array([0, 0, 0, 0, 1, 1, 2]), floats(20, 90, 22, 18, 9, 11, 500), np.full(7, 10.0))
    assert (found.members.tolist(), found.rest_returns.tolist(), found.rest_predicted.tolist()) == ([1], [60], [30])
    assert found.p_values == approx([2 * stats.binom.sf(89, 150, 0.25)], rel=1e-6, abs=0)


def test_of_a_pair_the_worse_is_named():
    assert find_differences(np.array([0, 0]), floats(50, 40), floats(50, 5)).members.tolist() == [1]


def test_returns_in_proportion_to_the_prediction_do_not_differ():
    assert not len(find_differences(np.array([0, 0]), floats(300, 30), floats(100, 10)).members)
