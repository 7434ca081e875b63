import numpy as np
from pytest import approx
from scipy import stats

from service.core.monitoring.qmp import Measures, measure_quality
from tests.core.builders import floats


def test_the_index_is_a_gamma_with_that_mean_and_variance():
    measures, truth = Measures(floats(1), floats(1.5), floats(0.25)), stats.gamma(9, scale=1 / 6)
    assert measures.quantile(0.05) == approx([truth.ppf(0.05)])
    assert measures.probability_worse == approx([truth.sf(1)])


def test_the_process_average_includes_a_prior_period():
    """A period weighs e ÷ (1 + e/4): 0.8 for the prior's index of 1, and 2 and 3 for these."""
    measures = measure_quality(floats([8, 36]), floats([4, 12]))
    assert measures.process_average == approx([(0.8 + 2 * 2 + 3 * 3) / 5.8])
    assert measures.process_average[0] < measures.best_measure[0] < 3


def test_plenty_of_returns_speak_for_themselves():
    measures = measure_quality(floats([1e6, 3e6, 1e6, 2e6]), np.full((1, 4), 1e6))
    assert measures.best_measure == approx([2], rel=1e-4)
    assert measures.variance == approx([2e-6], rel=1e-2)


def test_a_period_with_no_prediction_counts_for_nothing():
    gaps = measure_quality(floats([8, 0, 36], [8, 36, 0]), floats([4, 0, 12], [4, 12, 0]))
    without = measure_quality(floats([8, 36]), floats([4, 12]))
    assert gaps.best_measure == approx([without.best_measure[0], np.nan], nan_ok=True)
