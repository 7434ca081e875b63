"""log rate = common(age, period) + own(age, vintage, period), for fleets that are taken to be alike.

The Hessian is an arrow: a block for each fleet, and a border for the common terms. Each fleet is fitted given the
common terms and eliminated by its Schur complement, so a Newton step is linear in the number of fleets.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from service.core.adaptive import priors
from service.core.adaptive.design import Design, vague_prior
from service.core.adaptive.draws import Draw, Effects, Shocks, carry_on, draw_coefficients
from service.core.adaptive.posterior import DataEstimate, Peak, discarding_rises
from service.core.adaptive.priors import Belief, RatePrior, Source
from service.core.adaptive.rates import Rates, rates_of
from service.core.catalogue.member import OWN_DEVIATIONS, OWN_WEIGHTS, Member
from service.core.catalogue.whole import whole_fleet
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, thin

COMMON_DEVIATIONS = np.array([0.35, 0.3, 0.15, 0.2, 0.08, 0.05, 0.4, 0.8])  # by `Source`; vintages share nothing
LEVEL_DEVIATION = 3.0
MOST_SAMPLED = 128  # the common terms are learnt from so many fleets: more would barely move them
ROUNDS = 6
MOST_MOVE = 1.5  # of a common effect in one round


@dataclass(frozen=True)
class PeerModel:
    design: Design
    point: Array
    root: Array  # the covariance is rootᵀ · root
    variances: Array  # of the common terms, by source
    own_variances: Array  # a typical fleet's

    def fit(self, fleet: Fleet, ahead: int) -> tuple[Rates, Draw]:
        """One of its fleets, or one with only a plan. One draw serves every forecast of up to `ahead` periods."""
        member = Member.of(fleet, self.design, self.point)
        peak = member.fit(self.point, self.own_variances)
        for _ in range(3):
            learnt = DataEstimate.at_peak(member.belief, peak).learn_variances(peak.variances, self.own_variances)
            if np.abs(np.log(learnt / peak.variances)).max() < 0.4:
                break
            peak = member.fit(self.point, learnt, peak.expansion)

        @cache
        def draw(periods: int, paths: int, central: bool) -> Effects:
            return self._draw(member, peak, periods, Shocks(paths, central, fleet.seed, fleet.is_one_of_many))

        rates = rates_of(member.setup, [peak], np.ones(1), peak.log_evidence)
        return rates, lambda periods, paths, central: draw(max(periods, ahead), paths, central)

    @cached_property
    def _common(self) -> Callable[[int, Shocks], tuple[Array, Effects]]:
        """Every fleet's paths share these."""

        @cache
        def draw(periods: int, shocks: Shocks) -> tuple[Array, Effects]:
            offsets = self.root.T @ shocks.of_coefficients(len(self.point))
            coefficients = self.point[:, None] + offsets
            return offsets, carry_on(self.design, coefficients, self.variances[:, None], periods, shocks)

        return draw

    def _draw(self, member: Member, peak: Peak, periods: int, shocks: Shocks) -> Effects:
        offsets, common = self._common(periods, Shocks(shocks.paths, shocks.central))
        coefficients = draw_coefficients(peak, shocks.of_coefficients(len(peak.point)))
        coefficients += _gives(member, peak) @ offsets - (member.link @ self.point)[:, None]
        own = carry_on(member.design, coefficients, peak.variances[:, None], periods, shocks)
        age = own.age + common.age[member.common_lags(len(own.age), len(common.age))]
        return Effects(age, own.vintage, own.calendar + common.calendar[member.first_period :])


def fit_peer_model(fleets: Sequence[Fleet]) -> PeerModel | None:
    """None where no unit has been watched."""
    watched = [(fleet, prior) for fleet in fleets if (prior := vague_prior(fleet))]
    if not watched:
        return None
    returns = np.array([fleet.fitted_returns for fleet, _ in watched])
    levels, centres = np.array([(prior.level, prior.centre) for _, prior in watched]).T
    exposure = (returns + 0.5) / np.exp(levels)
    level = np.log((returns.sum() + 0.5) / exposure.sum())
    prior = RatePrior(float(level), LEVEL_DEVIATION, float(np.average(centres, weights=exposure)))
    design = Design(whole_fleet(fleets), prior)
    return _learn(design, [watched[i][0] for i in representatives(exposure, MOST_SAMPLED)])


def representatives(sizes: Array, most: int) -> list[int]:
    """Half are the largest, and half are spread over the rest."""
    order = np.argsort(-sizes, kind="stable")
    rest = order[most // 2 :]
    return sorted([*order[: most // 2].tolist(), *rest[thin(len(rest), most // 2)].tolist()])


def _learn(design: Design, fleets: Sequence[Fleet]) -> PeerModel:
    usual = COMMON_DEVIATIONS**2
    if design.too_young_to_discard:
        usual[Source.DISCARD] *= priors.RULED_OUT**2
    point, variances, typical = design.means, usual.copy(), OWN_DEVIATIONS**2
    fits = _first_fits(design, fleets, typical)
    for done in range(1, ROUNDS + 1):
        spread = design.belief.spread(variances)
        step, root = _newton_step(design, point, spread, fits)
        step *= min(1, MOST_MOVE / max(*(np.abs(each).max() for each in design.effects(step)), 1e-9))
        point, posterior = point + step, np.einsum("ij,ij->j", root, root)
        if done == ROUNDS:
            break
        own = [typical] * len(fits)
        if done > 1 and fits:  # until then the fleets' own terms stand in for the common ones
            if discarding_rises(point, posterior):
                usual[Source.DISCARD] = variances[Source.DISCARD] = priors.RULED_OUT**2
            common = DataEstimate.of(design.belief, point - design.means, spread, posterior)
            variances = common.learn_variances(variances, usual)
            estimates = [_own_estimate(member, peak, step, root) for member, peak in fits]
            typical = _together(estimates).learn_variances(typical, OWN_DEVIATIONS**2, weight=OWN_WEIGHTS, steps=10)
            own = [each.learn_variances(typical, typical) for each in estimates]
        fits = [(m, m.fit(point, each, peak.expansion)) for (m, peak), each in zip(fits, own, strict=True)]
    return PeerModel(design, point, root, variances, typical)


def _first_fits(design: Design, fleets: Sequence[Fleet], variances: Array) -> list[tuple[Member, Peak]]:
    fits = []
    for fleet in fleets:
        try:
            member = Member.of(fleet, design, design.means)
            fits.append((member, member.fit(design.means, variances)))
        except Refusal:  # nothing is learnt from it, and is refused again when its own forecast is due
            continue
    return fits


def _newton_step(design: Design, point: Array, spread: Array, fits: list[tuple[Member, Peak]]) -> tuple[Array, Array]:
    """For the common terms, with the root of their covariance."""
    gradient, precision = (design.means - point) / spread, np.diag(1 / spread)
    for member, peak in fits:
        weighted = member.link / peak.prior_variances[:, None]
        explained = peak.root @ weighted
        gradient = gradient + (peak.point - peak.prior_means) @ weighted
        precision += member.link.T @ weighted - explained.T @ explained
    cholesky = cho_factor(precision, lower=True)
    return cho_solve(cholesky, gradient), solve_triangular(cholesky[0], np.eye(len(point)), lower=True)


def _own_estimate(member: Member, peak: Peak, step: Array, root: Array) -> DataEstimate:
    """Of its own terms, once the common ones have moved by `step`, and allowing for their uncertainty."""
    gives = _gives(member, peak)
    variances = np.minimum(peak.posterior_variances + ((gives @ root.T) ** 2).sum(1), peak.prior_variances)
    return DataEstimate.of(member.belief, peak.point - peak.prior_means + gives @ step, peak.prior_variances, variances)


def _gives(member: Member, peak: Peak) -> Array:
    """How a fleet's own terms give way to a move of the common ones, where its returns pin their sum down."""
    return np.asarray(peak.root.T @ (peak.root @ (member.link / peak.prior_variances[:, None])) - member.link)


def _together(estimates: Sequence[DataEstimate]) -> DataEstimate:
    beliefs = [(each.belief.means, each.belief.fixed, each.belief.loadings) for each in estimates]
    belief = Belief(*map(np.concatenate, zip(*beliefs, strict=True)))
    precision, pull = (np.concatenate([getattr(each, name) for each in estimates]) for name in ("precision", "pull"))
    return DataEstimate(belief, precision, pull)
