"""The level of a period whose returns are partly on record, which those still to be reported will share."""

from dataclasses import dataclass

import numpy as np

from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array

USUAL_VARIANCE = 0.1**2  # of a period's log rate about the fit, before any is seen
WORTH_PERIODS = 2  # what that counts for
TAIL_FREEDOM = 5


@dataclass(frozen=True)
class PeriodLevels:
    """By period: a gamma posterior of its rate ÷ the fitted one."""

    shape: Array
    rate: Array
    from_own: Array  # the share of it that the period's own returns decide

    @property
    def mean(self) -> Array:
        return np.asarray(self.shape / self.rate)


def period_levels(fleet: Fleet, fitted: Array) -> PeriodLevels:
    """`fitted` are the returns expected to be on record. The prior has heavy tails, so a bad period is believed."""
    noise = 1 / (np.maximum(fleet.actual, fitted) + 0.5)
    excess = np.log((fleet.actual + 0.5) / (fitted + 0.5)) ** 2 - noise
    weights = (fleet.recorded == 1) * (USUAL_VARIANCE / (USUAL_VARIANCE + noise)) ** 2
    usual = (WORTH_PERIODS * USUAL_VARIANCE + max(weights @ excess, 0)) / (WORTH_PERIODS + weights.sum())
    # Only a miss of over two standard errors widens it.
    variance = (TAIL_FREEDOM * usual + np.maximum(excess - 3 * noise, 0)) / TAIL_FREEDOM
    strength = np.where(fitted > 0, 1 / variance, 1 / usual)
    return PeriodLevels(strength + fleet.actual * (fitted > 0), strength + fitted, fitted / (strength + fitted))
