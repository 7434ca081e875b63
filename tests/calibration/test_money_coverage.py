"""The reserve's 90% range in money, where costs are learnt from scattered claims that rise in price."""

import numpy as np

from examples.synthetic import simulate_fleet
from tests.calibration.trials import assert_share, holds, run

SEEN, COVER, FLEETS, RISE = 24, 12, 200, 1.08


def trial(seed):
    random = np.random.default_rng([25, seed])
    table = simulate_fleet(random, [600] * SEEN + [0] * COVER, lambda age: 0.002 * np.minimum(age, COVER))
    shipped, periods = np.repeat(np.argwhere(table.returned), table.returned[table.returned > 0], axis=0).T
    costs = random.lognormal(4, 0.8, len(periods)) * RISE ** (periods / 12)
    returns = [
        {"shipped": table.month(cohort), "period": table.month(period), "cost": cost}
        for cohort, period, cost in zip(shipped, periods, costs, strict=True)
        if period < SEEN
    ]
    body = table.request(SEEN) | {"returns": returns, "warranty": COVER, "horizon": 1, "inflation_percent": 8}
    return holds(run("/predict-returns", body).reserve.cost, costs[periods >= SEEN].sum())


def test_the_range_in_money_holds():
    assert_share([trial(seed) for seed in range(FLEETS)], 0.88, 0.94)
