"""What designing out each failure mode saves on one new unit over its cover."""

from collections.abc import Sequence

import numpy as np

from service.core.life.averaging import AveragedRegion
from service.core.life.bounds import Region
from service.core.numerics.arrays import Array, divide, safe_log
from service.core.numerics.bounded import Bounded, normal_reach
from service.core.numerics.streams import Stream, generator

_SHARES_OF_COVER = np.r_[0, np.geomspace(1e-6, 0.02, 16, endpoint=False), np.linspace(0.02, 1, 50)]
_DRAWS = 2000
_FAR = 30.0  # a log ratio that stands for an open bound
_MOST_LEVEL = 1e12  # keeps the differences of cumulative hazards finite


def mode_savings(
    regions: Sequence[Region | AveragedRegion],
    cover: float,
    repairable: bool,
    costs: Array,
    cost_errors: Array,
    confidence: float,
) -> tuple[Bounded, Bounded]:
    """The returns and the money, by mode. `cost_errors` are the standard errors of the log costs.

    Each mode's hazard is scaled at random, so that it has its own bounds at the end of the cover.
    """
    random, reach = generator(Stream.MODE_SAVINGS), normal_reach(confidence)
    ages = cover * _SHARES_OF_COVER
    hazards = np.diff([np.fmin(each.fit.model.cumulative_hazard(ages), _MOST_LEVEL) for each in regions])
    ends = [each.bounds(lambda model: safe_log(model.cumulative_hazard(ages[-1:]))) for each in regions]
    below = np.fmin([(each.value - each.lower)[0] for each in ends], _FAR)
    above = np.fmin([(each.upper - each.value)[0] for each in ends], _FAR)

    half = random.standard_normal((2, _DRAWS // 2, len(regions)))
    for_hazard, for_cost = np.concatenate([np.zeros_like(half[:, :1]), half, -half], 1)  # the estimate comes first
    scales = np.exp(np.minimum(for_hazard / reach * np.where(for_hazard < 0, below, above), _FAR))
    drawn = scales[..., None] * np.maximum(hazards, 0)
    prices = costs * np.exp(for_cost * cost_errors)

    def bounded(amounts: Array) -> Bounded:
        tail = (1 - confidence) / 2
        lower, upper = np.quantile(amounts[1:], [tail, 1 - tail], axis=0)
        upper = np.where(repairable & (above == _FAR), np.inf, upper)
        return Bounded(amounts[0], np.minimum(lower, amounts[0]), np.maximum(upper, amounts[0]))

    if repairable:  # a repaired unit stays at risk of every mode, so none hides another
        return bounded(drawn.sum(-1)), bounded(drawn.sum(-1) * prices)
    levels = drawn.sum(-1)
    others = levels @ (1 - np.eye(len(regions)))
    return bounded(np.exp(-others) * -np.expm1(-levels)), bounded(_money_saved(drawn, prices))


def _money_saved(hazards: Array, prices: Array) -> Array:
    """A unit that is spared one mode may fail of another, at that one's price. Hazards are (draws, modes, steps)."""

    def cost_with(kept: Array) -> Array:
        steps = kept @ hazards
        priced = np.einsum("dm,dms->ds", prices * kept, hazards)
        failing = np.exp(steps - steps.cumsum(1)) * -np.expm1(-steps)
        return np.asarray((failing * divide(priced, steps)).sum(1))

    modes = hazards.shape[1]
    whole = cost_with(np.ones(modes))
    return np.column_stack([whole - cost_with(kept) for kept in 1 - np.eye(modes)])
