import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.changes.testing import Search


def test_a_p_value_allows_for_the_places_and_the_scatter():
    assert Search(10, 2).p_value(8) == approx(10 * np.exp(-8))
    assert Search(10, 1, dispersion=2).p_value(16, changes=2) == approx(45 * np.exp(-8))
    assert Search(10, 1, residual_freedom=12).p_value(8) == approx(10 * 2 * stats.t.sf(4, 12))
    assert Search(10, 1).p_value(-1) == 1


@pytest.mark.parametrize(
    ("heights", "count"), [([0, 1, 2, 3], 0), ([0, 20, 21, 22], 1), ([0, 1, 30, 31], 2), ([0, 20, 40, 60], 3)]
)
def test_changes_are_added_singly_or_in_pairs(heights, count):
    assert Search(20, 1).count_changes(lambda fewer, more: heights[more] - heights[fewer], 3, 0.05) == count


def test_the_allowed_drop_bounds_the_larger_of_two_exponentials():
    """The log-likelihood's highest point on each side of the true change is a standard exponential."""
    assert stats.expon.cdf(Search(10, 1).allowed_drop(0.9)) ** 2 == approx(0.9)
