import numpy as np
from pytest import approx

from service.core.numerics import arrays
from tests.core.builders import floats


def test_zeros_give_no_nan():
    assert arrays.divide(6, floats(3, 0, -1), 9.0).tolist() == [2, 9, 9]
    assert floats(0, 2) @ arrays.safe_log(floats(0, np.e)) == approx(2)


def test_a_tally_adds_up_equal_values():
    assert np.array(arrays.tally(floats(5, 2, 5), floats(1, 10, 3))).tolist() == [[2, 5], [10, 4]]


def test_distinct_rows_equal_numpys():
    rows = np.random.default_rng(0).integers(0, 3, (50, 3))
    distinct, places = arrays.distinct_rows(rows)
    assert np.array_equal(distinct, np.unique(rows, axis=0))
    assert np.array_equal(distinct[places], rows)


def test_weighted_quantiles_are_those_of_repeated_values():
    values, weights, shares = floats(1, 4, 9), [2, 5, 1], floats(0, 0.25, 0.26, 0.875, 0.9, 1)
    want = np.quantile(np.repeat(values, weights), shares, method="inverted_cdf")
    assert arrays.weighted_quantiles(values, weights, shares).tolist() == want.tolist()


def test_thinning_keeps_both_ends():
    assert arrays.thin(101, 5).tolist() == [0, 25, 50, 75, 100]
    assert arrays.thin(3, 5).tolist() == [0, 1, 2]
