"""A product's forecaster: its peers', its own alone, or a blend of the two."""

import zlib
from dataclasses import replace
from functools import cache

from schemas.forecast import ForecastOptions
from service.analyses.catalogue.drivers.reserve import with_excess
from service.analyses.catalogue.peers import Peers
from service.analyses.catalogue.products import Product
from service.analyses.forecast.early import with_early_returns
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.forecasters import (
    NO_RETURNS,
    choose_forecaster,
    from_effects,
    remark_on_unused_fit_options,
)
from service.analyses.forecast.removals import with_projected_removals
from service.analyses.forecast.reserve import has_reserve, periods_of_cover
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.catalogue.blending import blended, pooled_share, shuffled
from service.core.errors import Refusal
from service.core.field.early import apart_from_early
from service.core.field.fleet import Fleet
from service.core.forecast.paths import Forecast

PATHS = 200


def forecaster_among(peers: Peers | None, product: Product, notices: Notices) -> tuple[Forecaster, float]:
    """With the pooled forecast's share in it."""
    fleet = product.fleet_to_fit
    if not fleet.is_one_of_many:
        return with_excess(choose_forecaster(fleet, product.options, notices), product), 0.0
    forecaster, share = _in_service(peers, apart_from_early(fleet), product.options, notices)
    return with_excess(with_early_returns(replace(forecaster, usual_paths=PATHS), fleet), product), share


def _in_service(
    peers: Peers | None, fleet: Fleet, options: ForecastOptions, notices: Notices
) -> tuple[Forecaster, float]:
    given = options.model or (None if fleet.periods else options.prior)
    if given:  # its error is the same for every product that has it
        seed = zlib.crc32(given.model_dump_json().encode())
        return _shuffled(choose_forecaster(fleet, options, notices), seed), 0.0
    if peers is None:
        return _shuffled(choose_forecaster(fleet, options, notices), fleet.seed), 0.0
    projected = with_projected_removals(fleet, options.project_removals, options.reach, notices)
    ahead = max(options.reach, periods_of_cover(fleet) if has_reserve(fleet, Notices()) else 0)
    pooled = from_effects(*peers.model.fit(projected, ahead))
    is_own_only_peer = peers.products == 1 and fleet.periods
    if options.prior or options.method != "adaptive" or is_own_only_peer:
        try:
            return _blend(pooled, choose_forecaster(fleet, options, notices), 0.0), 0.0
        except Refusal as refusal:
            if refusal.code != "insufficient_data":
                raise
    remark_on_unused_fit_options(options, notices)
    if not peers.have_returns:
        notices.add(Warn.NO_RETURNS, NO_RETURNS)
    elif not fleet.periods:
        notices.add(Warn.FORECAST_FROM_PEERS, "It has only a plan, so it is forecast as a typical one of its peers.")
    share = pooled_share(peers.weight, fleet)
    if share == 1 or (alone := peers.model.fit_alone(projected, ahead)) is None:
        return pooled, 1.0
    return _blend(pooled, from_effects(*alone), share), share


def _blend(pooled: Forecaster, lone: Forecaster, share: float) -> Forecaster:
    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        return blended(pooled.simulate(periods, paths, covered), lone.simulate(periods, paths, covered), share)

    return replace(pooled, simulate=cache(simulate), cells=share * pooled.cells + (1 - share) * lone.cells)


def _shuffled(lone: Forecaster, seed: int) -> Forecaster:
    def simulate(periods: int, paths: int, covered: bool) -> Forecast:
        return shuffled(lone.simulate(periods, paths, covered), paths, seed)

    return replace(lone, simulate=cache(simulate))
