"""On simulated truth, the bounds of /fit-factors hold 90% of the time, and its tests keep their size."""

import numpy as np

from examples import lots
from examples.stress import ENERGY, SHAPE, SUPPLIER_B, simulate_oven_test, true_scale
from examples.synthetic import simulate_fleet, weibull_life
from tests.calibration.trials import assert_share, holds, run
from tests.support import WEIBULL

B10 = (-np.log(0.9)) ** (1 / SHAPE)


def test_effects_and_lives_from_an_oven_test():
    fits = [run("/fit-factors", simulate_oven_test(seed, 90) | WEIBULL) for seed in range(200)]
    assert_share([holds(fit.effects[0].coefficient, ENERGY) for fit in fits], 0.9)
    assert_share([holds(fit.effects[1].life_ratio, SUPPLIER_B) for fit in fits], 0.9)
    assert_share([holds(fit.b_lives[0].age, B10 * true_scale(70)) for fit in fits], 0.9)
    assert_share([holds(fit.life_against_stress[0].points[-1].life, B10 * true_scale(125)) for fit in fits], 0.9)
    assert_share([fit.shape_p_value < 0.05 for fit in fits], 0.05)


def test_a_sound_plant_in_field_data():
    effects = []
    for seed in range(150):
        body = {"shipments": [], "returns": []}
        for i, plant in enumerate("AB"):
            own = simulate_fleet(2 * seed + i, [2000 * (i + 1)] * 12, weibull_life(0.9, 800)).request()
            for kind, rows in body.items():
                rows += [row | {"factors": {"plant": plant}} for row in own[kind]]
        effects += run("/fit-factors", body | WEIBULL).effects
    assert_share([holds(effect.coefficient, 0) for effect in effects], 0.9)
    assert_share([effect.p_value < 0.1 for effect in effects], 0.1)


def test_shrunk_lots():
    levels, spreads, lives = [], [], []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        truth = rng.normal(0, 0.4, 60)
        fit = run("/fit-factors", lots.lives_by_lot(rng, truth, 40, 20) | WEIBULL | {"at": {"lot": lots.lot_name(0)}})
        levels.append(holds(fit.effects[1].coefficient, truth[1]))
        spreads.append(holds(fit.shrinkage.spread, 0.4))
        lives.append(holds(fit.b_lives[0].age, lots.SCALE * np.exp(truth[0]) * (-np.log(0.9)) ** (1 / lots.SHAPE)))
    for outcomes in (levels, spreads, lives):
        assert_share(outcomes, 0.9)
