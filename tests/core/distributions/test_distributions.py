import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from service.core.distributions import DISTRIBUTIONS
from service.core.field.ages import ServiceRules, lag_grid
from service.core.life.model import LifeModel, Structure

AGES = np.array([0.01, 0.5, 3, 10, 40])
CASES = {
    "exponential": ([np.log(8)], stats.expon(scale=8)),
    "weibull": (np.log([0.7, 8]), stats.weibull_min(0.7, scale=8)),
    "gamma": (np.log([2.5, 8]), stats.gamma(2.5, scale=8)),
    "loglogistic": (np.log([2.5, 8]), stats.fisk(2.5, scale=8)),
    "lognormal": ([2, np.log(0.8)], stats.lognorm(0.8, scale=np.exp(2))),
    "normal": ([12, np.log(4)], stats.norm(12, 4)),
}


def single(name):
    return LifeModel(Structure((DISTRIBUTIONS[name],)), np.array(CASES[name][0], dtype=float))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_family_equals_scipy(name):
    model, truth = single(name), CASES[name][1]
    assert model.cumulative_hazard(AGES) == approx(-truth.logsf(AGES), rel=1e-7)
    assert model.log_hazard(AGES) == approx(truth.logpdf(AGES) - truth.logsf(AGES))
    assert model.age_at(-truth.logsf(AGES)) == approx(AGES, rel=1e-5)
    assert model.mean_life()[0] == approx(truth.mean())


@pytest.mark.parametrize("delay", [0, 1.4])
def test_spread_timing_is_the_integral_over_the_shipping_period(delay):
    cdf = CASES["weibull"][1].cdf
    want = [integrate.quad(lambda u, k=k: cdf(k + 1 - u - delay), 0, 1, points=[0.6])[0] for k in range(20)]
    with np.errstate(divide="ignore"):
        levels = lag_grid(ServiceRules(install_delay=delay), 20).levels(single("weibull"))
    assert -np.expm1(-levels) == approx(want, rel=1e-5)


def test_blended_phases_integrate_their_hazard():
    structure = Structure((DISTRIBUTIONS["weibull"], DISTRIBUTIONS["exponential"]), phased=True, sharpness=0.8)
    model = LifeModel(structure, np.log([0.7, 80, 20, 6]))

    def hazard(age):
        blend = special.expit(0.8 * (age - 6))
        return (1 - blend) * 0.7 / 80 * (age / 80) ** -0.3 + blend / 20

    with np.errstate(all="ignore"):
        assert np.exp(model.log_hazard(AGES)) == approx(hazard(AGES))
        assert model.cumulative_hazard(AGES) == approx([integrate.quad(hazard, 0, age)[0] for age in AGES], rel=2e-3)
