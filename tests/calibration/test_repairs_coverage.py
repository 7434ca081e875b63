"""90% bounds on repairs, where units are alike and where they differ."""

import numpy as np
import pytest

from examples.repairs import simulate_repairs
from schemas.repairs import RepairRateRequest
from service.analyses.life.repair_rate import repair_rate
from tests.calibration.trials import assert_share


def outcomes(units, shape, spread, trials=400):
    random, mean = np.random.default_rng(1), 1.75**shape
    for _ in range(trials):
        body = simulate_repairs(random, units, shape, 400, spread)
        for row in body["repairs"][::3]:
            del row["cost"]
        answer = repair_rate(RepairRateRequest(**body, ages=[700]))
        (point,), law = answer.curve, answer.power_law
        found = point.mean_repairs, point.mean_cost, point.fitted_repairs, law.shape, law.scale
        truths = mean, 200 * mean, mean, shape, 400
        held = [each.lower <= truth <= each.upper for each, truth in zip(found, truths, strict=True)]
        yield *held, answer.trend != "not_shown"


@pytest.mark.parametrize(("units", "shape", "spread"), [(30, 1.5, 0), (60, 1, 0.5), (200, 0.7, 2)])
def test_bounds_hold_and_a_steady_rate_is_seldom_called_a_trend(units, shape, spread):
    *held, trends = np.array(list(outcomes(units, shape, spread))).T
    for each in held:
        assert_share(each, 0.9)
    if shape == 1:
        assert_share(trends, 0.1)
