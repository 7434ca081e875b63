from dataclasses import astuple

import numpy as np
from pytest import approx

from service.core.numerics.bounded import Bounded, around_log, normal_reach
from tests.core.builders import floats


def test_an_inverse_swaps_the_bounds():
    bounded = Bounded(floats(9, 2), floats(8, 1), floats(10, np.inf))
    assert astuple(bounded.times(2).inverse()[1]) == (0.25, 0, 0.5)


def test_bounds_are_two_sided_and_even_on_the_log_scale():
    assert normal_reach(0.95) == approx(1.959964)
    assert astuple(around_log(np.log(6), np.log(2))[0]) == approx((6, 3, 12))
