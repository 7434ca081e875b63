from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from service.core.adaptive.likelihood import Expansion
from service.core.adaptive.posterior import find_peak
from service.core.adaptive.priors import Belief
from tests.core.builders import floats


class Counts:
    """Poisson counts whose log means are `columns` times the coefficients."""

    design = SimpleNamespace(belief=Belief(floats(1, 0), floats(0, 0), np.eye(2)))
    columns, counts = floats([1, -1], [1, 0], [1, 1]), floats(150, 300, 700)

    def log_rates(self, point):
        return self.columns @ point

    def value(self, point):
        return stats.poisson.logpmf(self.counts, np.exp(self.log_rates(point))).sum()

    def expand(self, point):
        means = np.exp(self.log_rates(point))
        gradient, information = (self.counts - means) @ self.columns, self.columns.T * means @ self.columns
        return Expansion(point, self.value(point), gradient, information, means)


@pytest.mark.parametrize("start", [-5, 5.7, 12])
def test_the_laplace_approximation_agrees_with_integration_on_a_grid(start):
    model, axes = Counts(), (np.linspace(5.4, 6.1, 141), np.linspace(0.4, 1.1, 141))
    grid = np.stack(np.meshgrid(*axes), -1).reshape(-1, 2)
    logs = stats.poisson.logpmf(model.counts, np.exp(grid @ model.columns.T)).sum(1)
    logs += stats.norm.logpdf(grid, [1, 0], [2, 0.3]).sum(1)
    weights = special.softmax(logs)

    peak = find_peak(model, floats(4, 0.09), model.expand(floats(start, 0)))
    assert peak.point == approx(weights @ grid, abs=0.005)
    assert peak.root.T @ peak.root == approx(np.cov(grid.T, aweights=weights, ddof=0), rel=0.1)
    assert peak.log_evidence == approx(special.logsumexp(logs) + 2 * np.log(0.005), abs=0.2)
