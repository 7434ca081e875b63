import numpy as np
from pytest import approx

from service.core.adaptive.knots import Knots, graded_edges, independent_shapes
from tests.core.builders import floats


def test_runs_start_single_and_cover_every_place():
    assert graded_edges(3, 10).tolist() == [0, 1, 2, 3]
    edges = graded_edges(500, 40)
    assert (edges[:4].tolist(), edges[-1], len(edges)) == ([0, 1, 2, 3], 500, 41)
    assert np.diff(edges).min() == 1


def test_weeks_are_grouped_outwards_from_the_present():
    past, future = Knots.past(np.arange(10), 0.25, 50), Knots.future(np.arange(10, 16), 10, 0.25)
    assert past.of_period.tolist() == [0, 0, 1, 1, 1, 1, 2, 2, 2, 2]
    assert past.times == approx(floats(0.5, 3.5, 7.5) / 4)
    assert future.of_period.tolist() == [0, 0, 0, 0, 1, 1]
    assert future.times == approx(floats(11.5, 15.5) / 4)


def test_the_shapes_rebuild_the_covariance():
    at, widths = floats(0, 0.4, 1.5, 1.6), floats(5, 2, 1, 1)
    shapes, strengths = independent_shapes(at, widths)
    want = 3 * np.exp(-np.abs(at - at[:, None])) + np.diag(0.5 / widths)
    assert shapes * (3 * strengths + 0.5) @ shapes.T == approx(want)
