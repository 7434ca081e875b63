"""log rate = common(age, period) + own(age, vintage, period), for fleets that are taken to be alike.

The Hessian is an arrow: a block for each fleet, and a border for the common terms. Each fleet is fitted given the
common terms and eliminated by its Schur complement, so a Newton step is linear in the number of fleets.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cache, cached_property, partial

import numpy as np
from scipy.special import ndtri, stdtrit

from service.core.adaptive.design import Design, vague_prior
from service.core.adaptive.draws import (
    Draw,
    Effects,
    Shocks,
    carry_on,
    draw_coefficients,
    draw_effects,
    peak_of_each_path,
)
from service.core.adaptive.likelihood import Expansion
from service.core.adaptive.posterior import DataEstimate, Peak, mix_volatilities, peak_of_expansion
from service.core.adaptive.priors import DEVIATIONS, TAIL_FREEDOM, TIME_SOURCES, RatePrior, Volatility
from service.core.adaptive.rates import Rates, fit_rates, rates_of
from service.core.catalogue.member import OWN_DEVIATIONS, Member
from service.core.catalogue.typical import KINDS, is_silent, own_variances, typical_log_rate, typical_variances
from service.core.catalogue.whole import whole_fleet
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, thin

COMMON_DEVIATIONS = np.array([0.35, 0.3, 0.15, 0.2, 0.08, 0.05, 0.4, 0.8])  # by `Source`; vintages share nothing
CALM, TROUBLED = 0.3, 0.7  # drift and noise, as shares of the usual
NORMAL_TO_T = float(ndtri(0.95) / stdtrit(TAIL_FREEDOM, 0.95))
ALONE = {"usual": Volatility(1.0, 1.0, None)}
LEVEL_DEVIATION = 3.0
# The common terms are learnt from a third of the fleets, within these bounds. Half of those are the largest, which
# have most of the returns, so more would barely move them.
LEAST_SAMPLED, MOST_SAMPLED = 40, 128
ROUNDS = 6
MOST_MOVE = 1.5  # of a common effect in one round


@dataclass(frozen=True)
class PeerModel:
    design: Design
    point: Array
    peaks: list[Peak]  # of the common terms, one for each volatility
    weights: Array
    typical: Array  # the variances of a typical fleet's own terms
    _drawn: dict[tuple[int, Shocks], tuple[Array, Effects]] = field(default_factory=dict, compare=False, repr=False)

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)} | {"_drawn": {}}

    def fit(self, fleet: Fleet, ahead: int) -> tuple[Rates, Draw]:
        """One of its fleets, or one with only a plan."""
        member = Member.of(fleet, self.design, self.point)
        peak = member.fit(self.point, self.typical)
        for _ in range(3):
            learnt = own_variances(DataEstimate.at_peak(member.belief, peak), peak.variances, self.typical)
            if np.abs(np.log(learnt / peak.variances)).max() < 0.4:
                break
            peak = member.fit(self.point, learnt, peak.expansion)

        def draw(periods: int, paths: int, central: bool) -> Effects:
            shocks = Shocks(paths, central, fleet.seed, fleet.is_one_of_many, self._shock_scale)
            return self._draw(member, peak, periods, shocks)

        rates = rates_of(member.setup, [peak], np.ones(1), peak.log_evidence)
        return rates, _drawn_once(draw, ahead)

    def fit_alone(self, fleet: Fleet, ahead: int) -> tuple[Rates, Draw] | None:
        """A fleet by its own returns, knowing of its peers only how steady they are."""
        if (prior := vague_prior(fleet)) is None:
            return None
        rates = fit_rates(fleet, prior, deviations=self._deviations, kinds=ALONE)
        return rates, _drawn_once(partial(draw_effects, rates, scale=self._shock_scale), ahead)

    @cached_property
    def _deviations(self) -> Array:
        """By source: of the common terms and a typical fleet's own, together."""
        common = self.weights @ [peak.variances for peak in self.peaks]
        return np.asarray(np.sqrt(common + self.typical[: len(common)]))

    @cached_property
    def _shock_scale(self) -> float:
        """Heavy tails widen a 90% range by a fifth, which troubled fleets need and calm ones do not."""
        unrest = np.linalg.norm(self._deviations[TIME_SOURCES]) / np.linalg.norm(DEVIATIONS[TIME_SOURCES])
        return float(np.interp(unrest, [CALM, TROUBLED], [NORMAL_TO_T, 1]))

    def _common(self, periods: int, shocks: Shocks) -> tuple[Array, Effects]:
        """The common coefficients' distances from `point`, and their effects. Every fleet's paths share these."""
        if (periods, shocks) not in self._drawn:
            owner = peak_of_each_path(self.weights, shocks.paths)
            coefficients = shocks.of_coefficients(len(self.point))
            for i, peak in enumerate(self.peaks):
                coefficients[:, owner == i] = peak.point[:, None] + peak.root.T @ coefficients[:, owner == i]
            variances = np.array([peak.variances for peak in self.peaks]).T[:, owner]
            effects = carry_on(self.design, coefficients, variances, periods, shocks)
            self._drawn[periods, shocks] = coefficients - self.point[:, None], effects
        return self._drawn[periods, shocks]

    def _draw(self, member: Member, peak: Peak, periods: int, shocks: Shocks) -> Effects:
        offsets, common = self._common(periods, Shocks(shocks.paths, shocks.central, scale=shocks.scale))
        coefficients = draw_coefficients(peak, shocks.of_coefficients(len(peak.point)))
        coefficients += _gives(member, peak) @ offsets[member.shared] - (member.link @ self.point)[:, None]
        own = carry_on(member.design, coefficients, peak.variances[:, None], periods, shocks)
        age = own.age + common.age[member.common_lags(len(own.age), len(common.age))]
        return Effects(age, own.vintage, own.calendar + common.calendar[member.first_period :])


def _drawn_once(draw: Draw, ahead: int) -> Draw:
    """One draw serves every forecast of up to `ahead` periods."""
    kept = cache(draw)
    return lambda periods, paths, central: kept(max(periods, ahead), paths, central)


def fit_peer_model(fleets: Sequence[Fleet]) -> PeerModel | None:
    """None where no unit has been watched."""
    watched = [(fleet, prior) for fleet in fleets if (prior := vague_prior(fleet))]
    if not watched:
        return None
    returns = np.array([fleet.fitted_returns for fleet, _ in watched])
    levels, centres = np.array([(prior.level, prior.centre) for _, prior in watched]).T
    exposure = (returns + 0.5) / np.exp(levels)
    level, voices = typical_log_rate(returns, exposure)
    prior = RatePrior(level, LEVEL_DEVIATION, float(np.average(centres, weights=voices)))
    design = Design(whole_fleet(fleets), prior)
    teaching = np.flatnonzero(~is_silent(returns, exposure))
    most = int(np.clip(len(teaching) // 3, LEAST_SAMPLED, MOST_SAMPLED))
    sampled = teaching[representatives(exposure[teaching], most)]
    return _learn(design, [watched[i][0] for i in sampled])


def representatives(sizes: Array, most: int) -> list[int]:
    """Half are the largest, and half are spread over the rest."""
    order = np.argsort(-sizes, kind="stable")
    rest = order[most // 2 :]
    return sorted([*order[: most // 2].tolist(), *rest[thin(len(rest), most // 2)].tolist()])


def _learn(design: Design, fleets: Sequence[Fleet]) -> PeerModel:
    usual_of = partial(design.source_variances, usual=COMMON_DEVIATIONS)
    find = partial(peak_of_expansion, design.belief)
    point, typical = design.means, OWN_DEVIATIONS**2
    from_totals = bool(design.fleet.unassigned.sum() > design.fleet.returns.sum())
    fits = _first_fits(design, fleets, typical)
    for done in range(1, ROUNDS + 1):
        linked = [_Linked.of(member, peak) for member, peak in fits]
        near = _common_expansion(point, linked)
        if done == 1:  # the fleets' own terms still stand in for the common ones
            peaks, weights = [find(usual_of(KINDS["usual"]), near)], np.ones(1)
        else:
            peaks, weights, _ = mix_volatilities(find, design.belief, usual_of, near, KINDS)
        step = weights @ [peak.point for peak in peaks] - point
        step *= min(1, MOST_MOVE / max(*(np.abs(each).max() for each in design.effects(step)), 1e-9))
        point = point + step
        if done == ROUNDS:
            break
        root = peaks[weights.argmax()].root
        estimates = [_own_estimate(each, step, root) for each in linked]
        if done > 1 and fits:
            typical = typical_variances(estimates, typical, from_totals=from_totals)
        own = [own_variances(each, typical, typical) for each in estimates]
        fits = [(m, m.fit(point, each, peak.expansion)) for (m, peak), each in zip(fits, own, strict=True)]
    return PeerModel(design, point, peaks, weights, typical)


def _first_fits(design: Design, fleets: Sequence[Fleet], variances: Array) -> list[tuple[Member, Peak]]:
    fits = []
    for fleet in fleets:
        try:
            member = Member.of(fleet, design, design.means)
            fits.append((member, member.fit(design.means, variances)))
        except Refusal:  # nothing is learnt from it, and is refused again when its own forecast is due
            continue
    return fits


@dataclass(frozen=True)
class _Linked:
    member: Member
    peak: Peak
    gives: Array
    skew: Array

    @classmethod
    def of(cls, member: Member, peak: Peak) -> "_Linked":
        return cls(member, peak, _gives(member, peak), _skew(peak))


def _common_expansion(point: Array, fits: Sequence[_Linked]) -> Expansion:
    """What the returns say of the common terms, with each fleet's own terms eliminated."""
    gradient, information = np.zeros(len(point)), np.zeros((len(point), len(point)))
    if fits:
        shared = fits[0].member.shared
        of_shared = np.zeros((len(shared), len(shared)))
        for each in fits:
            link, peak = each.member.shared_link, each.peak
            gradient[shared] += (peak.point - peak.prior_means - each.skew) / peak.prior_variances @ link
            of_shared += (peak.expansion.information @ link).T @ (each.gives + link)
        information[np.ix_(shared, shared)] = (of_shared + of_shared.T) / 2
    return Expansion(point, 0.0, gradient, information, np.zeros(0))


def _skew(peak: Peak) -> Array:
    """How far a fleet's coefficients lie, on average, below their peak.

    Without it, the chance returns of many small fleets would be put down to a higher common rate.
    """
    row = peak.expansion.information[0]
    if not row[0] > 0:
        return np.zeros(len(row))
    return np.asarray(peak.share_from_data / 2 * (peak.root.T @ (peak.root @ row)) / row[0])


def _own_estimate(linked: _Linked, step: Array, root: Array) -> DataEstimate:
    """Of its own terms, once the common ones have moved by `step`, and allowing for their uncertainty."""
    member, peak = linked.member, linked.peak
    spread = linked.gives @ root[:, member.shared].T
    variances = np.minimum(peak.posterior_variances + np.einsum("ij,ij->i", spread, spread), peak.prior_variances)
    distances = peak.point - peak.prior_means - linked.skew + linked.gives @ step[member.shared]
    return DataEstimate.of(member.belief, distances, peak.prior_variances, variances)


def _gives(member: Member, peak: Peak) -> Array:
    """How a fleet's own terms give way to a move of the shared ones, where its returns pin their sum down."""
    link = member.shared_link
    return np.asarray(peak.root.T @ (peak.root @ (link / peak.prior_variances[:, None])) - link)
