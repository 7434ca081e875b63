"""A prior that may be wrong: the fit under it and the fit without it, mixed by their evidence."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from service.core.adaptive.design import vague_prior
from service.core.adaptive.draws import Effects, draw_effects
from service.core.adaptive.overall_rate import OverallRate
from service.core.adaptive.priors import RatePrior
from service.core.adaptive.rates import Rates, Scatter, fit_rates
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide

TRUST = 0.97  # before any return, that the prior's range and shapes are about right
SOME_RETURNS = 3  # expected, of which to see none begins to tell


@dataclass(frozen=True)
class AdaptiveFit:
    main: Rates
    rival: Rates | None = None  # the fit without the prior, where the main one has it
    trust: float = 1.0  # in the main one
    expected_by_prior: float = 0.0
    surprise: float = 0.0  # how far the returns are from that, in standard deviations

    @property
    def likelier(self) -> Rates:
        return self.rival if self.rival and self.trust < 0.5 else self.main

    @property
    def returns(self) -> float:
        return self.main.design.fleet.fitted_returns

    @property
    def is_contradicted(self) -> bool:
        return self.trust < 0.5 or self.surprise > 2

    @property
    def prior_weight(self) -> float:
        """How far the fleet's log rate at the prior's typical age would follow a move of the prior's."""
        follows = []
        for peak in self.main.peaks:
            level = divide(peak.expansion.information[0], peak.expansion.information[0, 0])
            level[:4] = 1, 0, 0, 0
            follows.append((peak.root @ level) @ peak.root[:, 0] / peak.prior_variances[0])
        return self.trust * float(np.clip(self.main.weights @ follows, 0, 1).round(6))

    def draw(self, periods: int, paths: int, central: bool = False) -> Effects:
        own = draw_effects(self.main, periods, paths, central=central)
        if self.rival is None:
            return own
        other = draw_effects(self.rival, periods, paths, central=central)
        trusting = np.repeat((0.5 + np.arange(paths // 2) * np.sqrt(2)) % 1 < self.trust, 2)

        def mixed(name: str) -> Array:
            return np.asarray(np.where(trusting, getattr(own, name), getattr(other, name)))

        return Effects(mixed("age"), mixed("vintage"), mixed("calendar"))


def _fit_with(prior: RatePrior, fleet: Fleet, scatter: Scatter | None = None) -> Rates:
    """The rate that a user gives is the one that they expect."""
    return replace(fit_rates(fleet, prior, scatter), overall=OverallRate.known())


def fit_adaptive(fleet: Fleet, prior: RatePrior | None) -> AdaptiveFit | None:
    """None with neither a prior nor any time in service."""
    vague = vague_prior(fleet)
    if vague is None:
        return AdaptiveFit(_fit_with(prior, fleet)) if prior else None
    plain = fit_rates(fleet, vague)
    if prior is None:
        return AdaptiveFit(plain)
    informed, returns = _fit_with(prior, fleet, plain.scatter), fleet.fitted_returns
    design = informed.design
    cells = informed.design.hazards(*design.effects(design.means)) * fleet.known_at_risk * fleet.recorded
    expected = float((cells * (fleet.fitted_cells | fleet.unassigned.any())).sum())
    variance = prior.level_deviation**2 + (prior.slope_deviation * (vague.centre - prior.centre)) ** 2
    surprise = abs(np.log((returns + 0.5) / (expected + 0.5))) / np.sqrt(variance + 0.05 + 2 / (returns + expected + 1))
    if not returns and expected < SOME_RETURNS:  # the plain fit then knows nothing, and would only add wild paths
        return AdaptiveFit(informed, expected_by_prior=expected)
    return AdaptiveFit(
        informed, plain, float(expit(logit(TRUST) + informed.log_evidence - plain.log_evidence)), expected, surprise
    )
