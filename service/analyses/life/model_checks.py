"""Warnings about a life model that is put to use."""

import numpy as np

from service.base.notices import Notices, plural
from service.core.field.fleet import Fleet
from service.core.life.model import LifeModel
from service.core.numerics.arrays import Array
from service.core.numerics.counts import poisson_tail


def remark_on_negative_lives(model: LifeModel, oldest: float, notices: Notices) -> None:
    at_once, by_then = -np.expm1(-model.cumulative_hazard(np.array([1e-12 * oldest, oldest])))
    if any(each.name == "normal" for each in model.structure.distributions) and at_once > 0.02 * by_then:
        notices.add(
            "negative_lives",
            f"The normal distribution puts {at_once:.2%} of lives below age 0, and they count as failing at once.",
        )


def remark_on_agreement(fleet: Fleet, fitted: Array, notices: Notices) -> None:
    actual, expected = fleet.actual.sum(), fitted.sum()
    if poisson_tail(actual, expected) < 0.001 and not 2 / 3 < actual / max(expected, 1e-9) < 1.5:
        notices.add(
            "model_contradicted",
            f"The model expects {plural(expected, 'return')} so far, and the data has {actual:,.0f}. The forecast "
            "follows the model: check it, or leave it out to forecast from the data.",
        )
