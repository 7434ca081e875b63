"""Learning the usage rate beside the life. Its parameters are further coordinates, so every bound allows for them."""

from dataclasses import dataclass, replace

import numpy as np

from service.core.field.ages import ServiceRules
from service.core.field.meter import LEAST_SIGMA, Readings, UsageRate
from service.core.field.meter_evidence import MeteredLife, MeterEvidence
from service.core.life.coordinates import Coordinates
from service.core.life.fitting import MOST_VARIANCE, Fit, Surface, climb
from service.core.life.model import LifeModel
from service.core.numerics.arrays import Array, weighted_quantiles
from service.core.numerics.optimise import maximise


def guess_rate(rules: ServiceRules, readings: Readings) -> UsageRate:
    """Where a search starts, and no estimate: the returns are heavier users than the fleet."""
    ages = np.maximum(rules.typical_age(int(readings.lags.max()) + 1)[readings.lags], 1e-3)
    logs = np.log(readings.values / ages)
    order = np.argsort(logs)
    low, middle, high = weighted_quantiles(logs[order], readings.counts[order], np.array([0.16, 0.5, 0.84]))
    return UsageRate(np.array(middle), np.array(np.clip((high - low) / 2, 0.3, 3)))


@dataclass(frozen=True)
class RateCoordinates:
    """ln(median) and a signed sigma, each where it is learnt. A sigma of 0 is then a peak, not a plateau."""

    given: UsageRate
    learnt: tuple[bool, bool]

    @property
    def start(self) -> Array:
        return np.array([self.given.log_median, self.given.sigma])[list(self.learnt)]

    def rate(self, points: Array) -> UsageRate:
        def column(i: int) -> Array:
            return np.asarray(points[i] if points.ndim == 1 else points[..., i, None])

        return UsageRate(
            column(0) if self.learnt[0] else self.given.log_median,
            np.asarray(np.hypot(column(-1), LEAST_SIGMA)) if self.learnt[1] else self.given.sigma,
        )


@dataclass(frozen=True)
class MeterCoordinates(Coordinates):
    """The life's coordinates, and then the rate's."""

    usage: RateCoordinates

    def values(self, points: Array) -> Array:
        return super().values(points[..., : self.structure.size])

    def model(self, points: Array) -> LifeModel:
        return MeteredLife(
            self.structure, self.values(points), rate=self.usage.rate(points[..., self.structure.size :])
        )


def with_learnt_rate(fit: Fit, evidence: MeterEvidence) -> Fit | None:
    """From the fit at the guessed rate, climb on with the rate set free."""
    if not any(evidence.learnt):
        return fit
    own, usage = fit.surface.coordinates, RateCoordinates(evidence.rate, evidence.learnt)
    surface = Surface(evidence, MeterCoordinates(own.structure, own.reference_ages, usage))
    if (joint := climb(surface, np.r_[fit.peak, usage.start][None])) is None:
        return None
    return replace(joint, surface=replace(surface, evidence=replace(evidence, rate=evidence.rate_of(joint.model))))


def learn_rate_alone(life: LifeModel, evidence: MeterEvidence) -> tuple[Array, Array] | None:
    """For a life that is known: the rate's coordinates at the peak, and their covariance."""
    usage = RateCoordinates(evidence.rate, evidence.learnt)

    def height(points: Array, problems: Array) -> Array:
        values = np.broadcast_to(life.values, (*points.shape[:-1], life.structure.size))
        return evidence.log_likelihood(MeteredLife(life.structure, values, rate=usage.rate(points)))

    found = maximise(height, usage.start[None])
    if not found.converged[0] or np.linalg.eigvalsh(found.information[0])[0] < 1 / MOST_VARIANCE:
        return None
    return found.points[0], np.linalg.inv(found.information[0])
