import numpy as np
from pytest import approx
from scipy import optimize

from service.core.numerics.optimise import differentiate, jacobian, maximise


def valley(points, problems=None):
    return -optimize.rosen(np.moveaxis(points, -1, 0))


def test_derivatives_equal_the_analytic_ones():
    point = np.array([0.3, -0.7, 1.2])
    _, gradient, information = differentiate(valley, point[None], np.zeros(1))
    assert gradient[0] == approx(-optimize.rosen_der(point), rel=1e-6)
    assert information[0] == approx(optimize.rosen_hess(point), abs=1e-3)


def test_a_jacobian_has_a_row_for_each_output():
    slopes = jacobian(lambda p: np.column_stack([p[:, 0] * p[:, 1], p[:, 0] ** 2, p[:, 1]]), np.array([2.0, 3]))
    assert slopes == approx(np.array([[3, 2], [4, 0], [0, 1]]))


def test_rosenbrocks_valley_is_followed_to_its_end():
    found = maximise(valley, np.array([[-1.2, 1], [0, 3], [2, -2]]))
    assert found.converged.all()
    assert found.points == approx(np.ones((3, 2)), abs=1e-4)


def test_each_problem_climbs_its_own_hill():
    """n·x − exp(x) peaks at ln n, with curvature n."""
    counts = np.array([1, 40, 9000])
    found = maximise(lambda x, which: counts[which, None] * x[..., 0] - np.exp(x[..., 0]), np.zeros((3, 1)))
    assert found.points[:, 0] == approx(np.log(counts), abs=1e-5)
    assert found.information[:, 0, 0] == approx(counts, rel=1e-3)


def test_an_endless_slope_and_an_impossible_start_do_not_converge():
    found = maximise(lambda x, _: x[..., 0] + np.log(x[..., 0]), np.array([[1.0], [-1]]))
    assert not found.converged.any()
    assert found.values[1] == -np.inf
