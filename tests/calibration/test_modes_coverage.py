"""The bounds on the modes together hold about as often as they say."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from examples.modes import fleet_with_modes, lives_with_modes
from tests.calibration.trials import assert_share, holds, run

WEIBULL = {"distributions": ["weibull"]}
TWO = {"solder": (0.7, 150), "fan": (2.5, 30)}
WITH_RARE = TWO | {f"rare {i}": (1, 1000) for i in range(4)}


def assert_holds(bodies, modes, most):
    def level(age):
        return sum((age / scale) ** shape for shape, scale in modes.values())

    b20, hazard = optimize.brentq(lambda age: level(age) + np.log(0.8), 0, 99), (level(12.001) - level(12)) / 0.001
    answers = [run("/failure-modes", body | {"ages": [12], "b_lives": [20]}) for body in bodies]
    assert_share([holds(each.b_lives[0].age, b20) for each in answers], 0.9, most)
    assert_share([holds(each.curve[0].failed_share, -np.expm1(-level(12))) for each in answers], 0.9, most)
    assert_share([holds(each.curve[0].hazard, hazard) for each in answers], 0.9, most)


@pytest.mark.parametrize("modes", [TWO, WITH_RARE], ids=["two", "with rare modes"])
def test_life_data(modes):
    assert_holds((lives_with_modes(seed, 120, modes, 18) | WEIBULL for seed in range(200)), modes, 0.9)


def test_field_data():
    assert_holds((fleet_with_modes(seed, 30, 18, TWO) | WEIBULL for seed in range(200)), TWO, 0.9)


def test_with_the_family_unknown():
    """Bounds are never narrower than the best family's own, so they may hold a little more often."""
    assert_holds((lives_with_modes(seed, 120, TWO, 18) for seed in range(100)), TWO, 0.95)


def test_what_a_fix_saves():
    costs = {"solder": 10, "fan": 200}
    solder, fan = (stats.weibull_min(shape, scale=scale) for shape, scale in TWO.values())
    by_fan = integrate.quad(lambda age: fan.pdf(age) * solder.sf(age), 0, 12)[0]
    by_solder = 1 - solder.sf(12) * fan.sf(12) - by_fan
    options = WEIBULL | {"warranty": 12, "code_costs": costs}
    answers = [run("/failure-modes", lives_with_modes(seed, 120, TWO, 18) | options) for seed in range(150)]
    fans = [mode for answer in answers for mode in answer.modes if mode.code == "fan"]
    assert_share([holds(mode.warranty_returns, solder.sf(12) * fan.cdf(12)) for mode in fans], 0.9)
    assert_share([holds(mode.warranty_cost, 200 * by_fan + 10 * (by_solder - solder.cdf(12))) for mode in fans], 0.9)
