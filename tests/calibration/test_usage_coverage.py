"""With life on a meter, 90% bounds hold 90% of the time."""

import numpy as np
import pytest

from examples.driven import Driven
from tests.calibration.trials import assert_share, holds, run
from tests.support import WEIBULL

FLEET = Driven(months=12, units=2000, warranty=18, limit=25_000, scale=120_000, read_share=0.7)
TRIALS = 100


@pytest.mark.parametrize("rate", [{}, {"rate_median": 1400, "rate_sigma": 0.5}], ids=["learnt", "given"])
def test_the_fit_and_the_reserve(rate):
    held = {}
    for seed in range(TRIALS):
        body, to_come = FLEET.simulate(seed)
        body |= WEIBULL | {"usage": rate | {"limit": FLEET.limit}}
        fit = run("/fit-distribution", body | {"b_lives": [5], "ages": [10_000]})
        cases = {
            "shape": (fit.parameters[0], FLEET.shape),
            "B5": (fit.b_lives[0].age, FLEET.scale * (-np.log(0.95)) ** (1 / FLEET.shape)),
            "share": (fit.curve[0].failed_share, -np.expm1(-((10_000 / FLEET.scale) ** FLEET.shape))),
            "reserve": (run("/predict-returns", body | {"horizon": 1}).reserve.claims, to_come),
        }
        cases |= {name: (getattr(fit.usage, name), getattr(FLEET, name)) for name in fit.usage.learnt}
        for name, case in cases.items():
            held.setdefault(name, []).append(holds(*case))
    for outcomes in held.values():
        assert_share(outcomes, 0.9)
