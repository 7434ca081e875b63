import numpy as np
import pytest
from pytest import approx

from service.core.adaptive.priors import RatePrior
from service.core.changes.steps import find_steps, tabulate
from tests.core.builders import after_shipping, monthly_fleet


def steps_in(levels, axis):
    """A repairable fleet with just the returns expected of it."""
    returns = 100 * after_shipping(24) * (levels[:, None] if axis == "shipped" else levels)
    fleet = monthly_fleet([10**5] * 24, returns, {"repairable": True})
    table = tabulate(fleet, RatePrior(np.log(1e-3), 2, np.log(6)), axis)
    return [(table.firsts[step.cut], np.exp(step.log_ratio)) for step in find_steps(table, 3, 0.05, 0.9)[0]]


@pytest.mark.parametrize("axis", ["shipped", "calendar"])
@pytest.mark.parametrize(
    "truth", [[], [(10, 1.5)], [(15, 0.5)], [(8, 3), (12, 1 / 3)]], ids=["steady", "up", "down", "spell"]
)
def test_steps_are_found_at_their_place_and_size(axis, truth):
    levels = np.ones(24)
    for first, ratio in truth:
        levels[first:] *= ratio
    assert steps_in(levels, axis) == [(first, approx(ratio, rel=0.02)) for first, ratio in truth]
