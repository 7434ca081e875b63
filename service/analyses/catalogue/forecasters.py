"""Each product's forecaster: its peers', its own alone, or a blend of the two."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from service.analyses.catalogue.products import Product
from service.analyses.forecast.forecasters import (
    NO_RETURNS,
    Forecaster,
    choose_forecaster,
    from_effects,
    remark_on_unused_fit_options,
)
from service.analyses.forecast.removals import with_projected_removals
from service.analyses.forecast.reserve import has_reserve, periods_of_cover
from service.base.notices import Notices
from service.base.progress import announce
from service.base.warnings import Warn
from service.core.catalogue.blending import blended, learn_weight, pooled_share, shuffled
from service.core.catalogue.peer_model import PeerModel, fit_peer_model
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.paths import Forecast

LEAST_IN_LINE = 5  # a smaller line learns from the whole catalogue
MOST_BLENDED = 128  # those with the most returns; a lone fit costs as much as all the rest of a product's work
PATHS = {100: 500, 400: 200, math.inf: 120}  # for up to so many products


@dataclass(frozen=True)
class Peers:
    model: PeerModel
    weight: float
    have_returns: bool


@dataclass(frozen=True)
class Forecasters:
    """They are made one at a time, so that memory does not grow with the catalogue."""

    products: Sequence[Product]

    @cached_property
    def _with_history(self) -> list[Product]:
        return [product for product in self.products if product.fleet.periods]

    @cached_property
    def _blended(self) -> set[str]:
        by_returns = sorted(self._with_history, key=lambda product: -product.fleet.fitted_returns)
        return {product.name for product in by_returns[:MOST_BLENDED] if product.fleet.fitted_returns}

    @cached_property
    def _peers(self) -> dict[str | None, Peers]:
        """By line, and under None for the products of no line that is large enough."""
        lines: dict[str | None, list[Fleet]] = defaultdict(list)
        for product in self._with_history:
            lines[product.item.product_line].append(product.fleet)
        groups: dict[str | None, list[Fleet]] = {
            line: fleets for line, fleets in lines.items() if line and len(fleets) >= LEAST_IN_LINE
        }
        if any(product.item.product_line not in groups for product in self.products):
            groups[None] = [product.fleet for product in self._with_history]
        found: dict[str | None, Peers] = {}
        for i, (line, fleets) in enumerate(groups.items(), 1):
            announce(f"Learn what products share: group {i} of {len(groups)}")
            if peer_model := fit_peer_model(fleets):
                found[line] = Peers(peer_model, learn_weight(fleets), any(each.fitted_returns for each in fleets))
        return found

    def of(self, product: Product, notices: Notices) -> tuple[Forecaster, float]:
        """With the pooled forecast's share in it."""
        fleet, options = product.fleet, product.options
        if len(self.products) == 1:
            return choose_forecaster(fleet.alone(), options, notices), 0.0
        paths = next(count for most, count in PATHS.items() if len(self._with_history) <= most)
        # Peers share a rate by age, which knows nothing of a meter or its limit.
        peers = None if options.usage else self._peers.get(product.item.product_line, self._peers.get(None))
        if peers is None:
            return _independent(choose_forecaster(fleet, options, notices), paths), 0.0
        pooled = replace(_pooled(peers.model, product, notices), usual_paths=paths)
        is_own_only_peer = len(self._with_history) == 1 and fleet.periods
        if options.model or options.prior or options.method != "adaptive" or is_own_only_peer:
            try:
                return _blend(pooled, choose_forecaster(fleet, options, notices), 0.0), 0.0
            except Refusal as refusal:
                if refusal.code != "insufficient_data":
                    raise
        remark_on_unused_fit_options(options, notices)
        if not peers.have_returns:
            notices.add(Warn.NO_RETURNS, NO_RETURNS)
        elif not fleet.periods:
            notices.add(
                Warn.FORECAST_FROM_PEERS, "It has only a plan, so it is forecast as a typical one of its peers."
            )
        if product.name not in self._blended:
            return pooled, 1.0
        share = pooled_share(peers.weight, fleet)
        return _blend(pooled, choose_forecaster(fleet, options, Notices()), share), share


def _pooled(peer_model: PeerModel, product: Product, notices: Notices) -> Forecaster:
    options = product.options
    fleet = with_projected_removals(product.fleet, options.project_removals, options.reach, notices)
    cover = periods_of_cover(fleet) if has_reserve(fleet, Notices()) else 0
    return from_effects(*peer_model.fit(fleet, max(options.reach, cover)))


def _blend(pooled: Forecaster, lone: Forecaster, share: float) -> Forecaster:
    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        return blended(pooled.simulate(periods, paths, covered), lone.simulate(periods, paths, covered), share)

    return replace(pooled, simulate=cache(simulate), cells=share * pooled.cells + (1 - share) * lone.cells)


def _independent(lone: Forecaster, usual_paths: int) -> Forecaster:
    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        return shuffled(lone.simulate(periods, paths, covered), paths)

    return replace(lone, simulate=cache(simulate), usual_paths=usual_paths)
