"""One fleet's place among its peers: its own coefficients, whose prior means are the common effects."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from service.core.adaptive.age_axis import Ages, Axis, age_axis
from service.core.adaptive.design import PLAIN_AGE_TERMS, Design
from service.core.adaptive.knots import Knots
from service.core.adaptive.likelihood import Expansion
from service.core.adaptive.posterior import Peak, find_peak
from service.core.adaptive.priors import PRIOR_OBSERVATIONS, Belief, Source
from service.core.adaptive.rates import FitSetup, set_up_fit
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array

# By `Source`, and then of the level, the slope and the first period in service, which peers can show too.
OWN_DEVIATIONS = np.array([0.3, 0.3, 0.15, 0.25, 0.1, 0.02, 0.2, 0.15, 0.8, 0.3, 0.4])
LEARNT_TERMS = PLAIN_AGE_TERMS - 1
# What they count for, in observations. Peers' levels are plain to see; their other terms can stand in for each other.
OWN_WEIGHTS = np.where(np.arange(len(OWN_DEVIATIONS)) == len(Source), 1, PRIOR_OBSERVATIONS)


@dataclass(frozen=True)
class Member:
    common: Design
    design: Design
    guess: Array  # of the common coefficients

    @classmethod
    def of(cls, fleet: Fleet, common: Design, guess: Array) -> "Member":
        return cls(common, Design(fleet, common.prior), guess)

    @cached_property
    def setup(self) -> FitSetup:
        return set_up_fit(self.design, guess=self.belief.means + self.link @ self.guess)

    def common_lags(self, lags: int, known: int) -> Array:
        return _common_lags(self.design.ages, self.common.ages, lags, known)

    @property
    def first_period(self) -> int:
        """On the common calendar."""
        return self.common.fleet.periods - self.design.fleet.periods

    @cached_property
    def link(self) -> Array:
        """(own, common coefficients): the common effects, written in the fleet's own drifting shapes."""
        own, common = self.design, self.common
        link = np.zeros((len(own.means), len(common.means)))
        link[own.drifts[0], common.parts[0]] = _age_link(own.ages, common.ages)
        link[own.drifts[2], common.parts[2]] = _calendar_link(
            own.calendar, own.calendar_knots, common.calendar, common.calendar_knots
        )
        return link

    @cached_property
    def shared(self) -> Array:
        """The common coefficients that it has any link to: vintages share nothing."""
        age, _, calendar = self.common.parts
        return np.r_[age, calendar]  # type: ignore[no-any-return]

    @cached_property
    def shared_link(self) -> Array:
        return np.ascontiguousarray(self.link[:, self.shared])

    @cached_property
    def belief(self) -> Belief:
        """About its distance from the common effects."""
        alone = self.design.belief
        is_learnt = np.eye(len(alone.means), LEARNT_TERMS)
        kept = 1 - is_learnt.sum(1)
        return Belief(alone.means * kept, alone.fixed * kept, np.hstack([alone.loadings, is_learnt]))

    def fit(self, common_point: Array, variances: Array, near: Expansion | None = None) -> Peak:
        belief = Belief(self.belief.means + self.link @ common_point, self.belief.fixed, self.belief.loadings)
        return find_peak(self.setup.likelihood, variances, near or self.setup.near, belief)


def _common_lags(own: Ages, common: Ages, lags: int, known: int) -> Array:
    """The common lag of the same age in service as each of the fleet's."""
    later = own.rules.first_lag - common.rules.first_lag
    return np.clip(np.arange(lags) - later, 0, known - 1)


@lru_cache(maxsize=128)
def _age_link(own: Ages, common: Ages) -> Array:
    """Fleets of one age and cover have the same."""
    axis, served = age_axis(own), own.rules.time_in_service(own.lags) > 0
    by_lag = age_axis(common).columns[_common_lags(own, common, own.lags, common.lags)]
    return np.asarray(np.linalg.pinv(axis.columns[served, -len(axis.strengths) :]) @ by_lag[served])


@lru_cache(maxsize=128)
def _calendar_link(own: Axis, own_knots: Knots, common: Axis, common_knots: Knots) -> Array:
    shapes = own.columns[own_knots.of_period, -len(own.strengths) :]
    by_period = common.columns[common_knots.of_period[len(common_knots.of_period) - len(shapes) :]]
    return np.asarray(np.linalg.pinv(shapes) @ by_period)
