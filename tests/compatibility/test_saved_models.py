"""Models as users have kept them. Add files to models/; never change or remove one."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats

from schemas.model import DistributionName

MODELS = {path.stem: json.loads(path.read_text()) for path in sorted((Path(__file__).parent / "models").glob("*.json"))}
FAMILIES = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "normal": lambda mu, sigma: stats.norm(mu, sigma),
}
IN_A_MONTH = {"month": 1, "hour": 730, None: 1}
UNITS, AGE = 100_000, 24
# With `interval` timing, the shipping month and the next 24 cover the ages from 0 to 24 months.
PLAN = {"planned_shipments": [{"period": "2026-01", "units": UNITS}], "horizon": AGE + 1, "timing": "interval"}


def family(part):
    return FAMILIES[part["distribution"]](**part["parameters"])


def cumulative_hazard(model, age):
    if model.get("modes"):
        return -sum(family(part).logsf(age) for part in model["modes"])
    if model.get("components"):
        failed = sum(part.get("share", 1) * family(part).cdf(age) for part in model["components"])
        return -math.log1p(-failed)
    lives, starts = [family(part) for part in model["phases"]], [part["start"] for part in model["phases"]]
    if not model.get("sharpness"):
        edges = np.minimum([*starts, age], age)
        return sum(life.logsf(edges[i]) - life.logsf(edges[i + 1]) for i, life in enumerate(lives))

    def hazard(at):
        weights = -np.diff([1, *special.expit(model["sharpness"] * (at - np.array(starts[1:]))), 0])
        return weights @ [life.pdf(at) / life.sf(at) for life in lives]

    return integrate.quad(hazard, 0, age, points=starts[1:], epsrel=1e-6, limit=200)[0]


def expected_returns(model):
    age, step = AGE * IN_A_MONTH[model.get("time_unit")], model.get("after_warranty")
    level = cumulative_hazard(model, age)
    if step:
        covered = cumulative_hazard(model, step["age"])
        level = covered + step["ratio"] * (level - covered)
    return -UNITS * math.expm1(-level)


def forecast(api, model):
    return api.post("/predict-returns", PLAN | {"model": model})["total"]


@pytest.mark.parametrize("name", MODELS)
def test_a_saved_model_forecasts_what_its_formula_gives(api, name):
    total = forecast(api, MODELS[name])
    blended = MODELS[name].get("sharpness")  # the service integrates the sigmoid on a grid
    assert total["value"] == pytest.approx(expected_returns(MODELS[name]), rel=1e-3 if blended else 1e-6)
    assert total["lower"] < total["value"] < total["upper"]


@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if model.get("covariance")])
def test_a_saved_covariance_widens_the_bounds(api, name):
    saved, bare = forecast(api, MODELS[name]), forecast(api, MODELS[name] | {"covariance": None})
    assert saved["lower"] < bare["lower"] < bare["upper"] < saved["upper"]


def test_every_kind_is_kept():
    kinds = {"mixture", "defective_share", "phases_sigmoid", "phases_step", "after_warranty", "typed_in_hours"}
    assert {*DistributionName.__args__, *kinds, "modes", "typed_modes"} <= set(MODELS)
