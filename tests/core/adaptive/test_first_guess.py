import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.adaptive.first_guess import prior_from_curve, prior_from_range
from service.core.prelaunch.yields import RateCurve
from tests.core.builders import floats


@pytest.mark.parametrize(
    ("given", "bounds"),
    [((1000, 500, 5000), (200, 5000)), ((1000, 100, 2000), (100, 10_000)), ((900, None, None), (300, 2700))],
)
def test_the_farther_bound_sets_the_priors_90_percent_range(given, bounds):
    prior = prior_from_range(*given, 730)
    assert np.exp(stats.norm.interval(0.9, prior.level, prior.level_deviation)) == approx(floats(*bounds) * 730e-9)


def test_with_no_failures_the_upper_bound_is_kept():
    prior = prior_from_range(0, 0, 860, 730)
    assert np.exp(stats.norm.ppf(0.95, prior.level, prior.level_deviation)) == approx(860 * 730e-9)


def test_a_curve_gives_its_shapes_around_the_geometric_mean():
    prior = prior_from_curve(RateCurve(floats(2, 1), 0.5, 0.1), [100, 400], 730)
    assert np.exp(prior.level) == approx(200 * 2 * 730e-9)
    assert np.exp(prior.age_shape(floats(0, 6))) == approx([1.1, np.exp(-1) + 0.1], abs=1e-5)
    assert np.exp(prior.vintage_shape(floats(6, 18, 99))) == approx([1, 0.5, 0.5])
