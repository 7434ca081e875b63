"""Warnings about a life model that is put to use."""

import numpy as np

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.life.model import LifeModel
from service.core.numerics.arrays import Array
from service.core.numerics.counts import poisson_tail

MATERIAL_SHARE = 0.02  # of the lives that end by the oldest age


def has_negative_lives(model: LifeModel, oldest: float) -> bool:
    below = model.share_below_zero
    return below > 0 and bool(below > MATERIAL_SHARE * -np.expm1(-model.cumulative_hazard(np.array([oldest])))[0])


def remark_on_negative_lives(model: LifeModel, oldest: float, notices: Notices, least_share: float = 1.0) -> None:
    """`least_share` is the smallest failed share whose age is asked for."""
    if has_negative_lives(model, oldest) or model.share_below_zero >= least_share:
        notices.add(
            Warn.NEGATIVE_LIVES,
            f"The normal distribution puts {100 * model.share_below_zero:.3g}% of lives below age 0, and they count as "
            "failing at once.",
        )


def remark_on_agreement(fleet: Fleet, fitted: Array, notices: Notices) -> None:
    actual, expected = fleet.actual.sum(), fitted.sum()
    if poisson_tail(actual, expected) < 0.001 and not 2 / 3 < actual / max(expected, 1e-9) < 1.5:
        notices.add(
            Warn.MODEL_CONTRADICTED,
            f"The model expects {plural(expected, 'return')} so far, and the data has {actual:,.0f}. The forecast "
            "follows the model: check it, or leave it out to forecast from the data.",
        )
