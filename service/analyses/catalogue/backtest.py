"""/backtest-catalogue."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schemas.catalogue import CatalogueBacktestRequest, CatalogueBacktestResponse, CatalogueOrigin, ProductScore
from schemas.common import Estimate
from service.analyses.catalogue.chunks import MOST_IN_A_CHUNK
from service.analyses.catalogue.forecasters import forecaster_among
from service.analyses.catalogue.journal import line_order
from service.analyses.catalogue.peers import Peers, learn_peers
from service.analyses.catalogue.products import (
    Product,
    as_known_at,
    read_catalogue,
    remark_on_left_out,
    remark_on_products,
)
from service.analyses.catalogue.work import LARGE_CATALOGUE, default_origins
from service.analyses.common.estimates import estimates
from service.analyses.fleet.build import require_history
from service.analyses.fleet.gaps import remark_on_gaps
from service.analyses.fleet.history import describe_basis
from service.analyses.forecast.backtest import choose_origins, holds, remark_on_backtest, score
from service.analyses.forecast.forecasters import choose_forecaster
from service.base.cores import Spread, spreading
from service.base.limits import check_limit
from service.base.notices import Notices, listed
from service.base.progress import announce
from service.base.warnings import Warn
from service.core.catalogue.whole import whole_fleet
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Amounts
from service.core.numerics.arrays import Array


@dataclass(frozen=True)
class Case:
    product: str
    actual: float
    together: Estimate
    alone: Estimate


@dataclass(frozen=True)
class Trial:
    """A product as it was known at an origin, and what then happened."""

    product: Product
    peers: Peers | None
    actual: float
    recorded: Array  # by period of the horizon
    confidence: float


@dataclass(frozen=True)
class Tried:
    total: Amounts
    actuals: dict[str, float]  # of the products that could be forecast
    cases: list[Case]


def backtest_catalogue(request: CatalogueBacktestRequest) -> CatalogueBacktestResponse:
    """Check the catalogue's forecast on your own history. It forecasts from earlier dates with only the returns known
    then, and sets each forecast beside what happened and beside that of each product alone."""
    with spreading(len({row["product"] for row in request.shipments}) >= LARGE_CATALOGUE) as spread:
        return _backtest(request, spread)


def _backtest(request: CatalogueBacktestRequest, spread: Spread) -> CatalogueBacktestResponse:
    notices = Notices()
    catalogue = read_catalogue(request, notices)
    products = catalogue.products
    whole = whole_fleet([product.fleet for product in products])
    require_history(whole)
    remark_on_gaps(whole, [product.fleet for product in products], notices)
    # The latest periods' returns are no test while they are still being reported.
    waiting = max(int((product.fleet.unreported_share > 0).sum()) for product in products)
    reported = whole.earlier(min(waiting, whole.periods - 1))
    chosen = choose_origins(reported, request.horizon, request.origins, default_origins(len(products)))
    check_limit("max_products", len(products) * len(chosen), "origins", "for products × origins", "Name fewer origins.")

    origins, by_product = [], defaultdict(list)
    for origin in chosen:
        row, cases = _look_back(products, whole.start.number + origin, request, spread, notices)
        origins.append(row)
        for case in cases:
            by_product[case.product].append(case)
    remark_on_left_out(catalogue.left_out, notices)
    remark_on_backtest(request, [each.as_of for each in origins], notices)
    remark_on_products({product.name: product.notices for product in products}, notices)
    return CatalogueBacktestResponse(
        **_compare([case for cases in by_product.values() for case in cases]),
        horizon=request.horizon,
        origins=origins,
        products=[ProductScore(product=name, **_compare(by_product[name])) for name in sorted(by_product)],
        left_out=catalogue.left_out,
        basis=describe_basis(whole, request.method_used),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _look_back(
    products: Sequence[Product], then: int, request: CatalogueBacktestRequest, spread: Spread, notices: Notices
) -> tuple[CatalogueOrigin, list[Case]]:
    confidence, label = request.confidence, products[0].rows.label(then)
    earlier, today = as_known_at(products, then), {product.name: product for product in products}
    peers, trials = learn_peers(earlier, spread), []
    for product in earlier:
        actual, recorded = _after(today[product.name].fleet, then, request.horizon)
        trials.append(Trial(product, peers.of(product), actual, recorded, confidence))
        if not recorded.all():
            message = "Its periods that are not on record are left out of both sides of the comparison."
            today[product.name].notices.add(Warn.RETURNS_OUTSIDE_RECORDS, message)
    total, cases = Amounts.none(), []
    actuals: dict[str, float] = {}
    for tried in spread(_try_chunk, _chunks(trials)):
        total = total.plus(tried.total)
        actuals |= tried.actuals
        cases += tried.cases
        announce(f"Forecast as of {label}: {len(actuals):,} of {len(trials):,}")
    if not actuals:
        raise Refusal("insufficient_data", "origins", f"No product can be forecast as of {label}. Name later origins.")
    if skipped := [name for name in today if name not in actuals]:
        message = f"As of {label}, {listed(skipped)} could not be forecast, so both sides of the comparison lack them."
        notices.add(Warn.ORIGIN_SKIPPED, message)
    total = total.lowered() if len(actuals) > 1 else total
    forecast, actual = _total(total, confidence), sum(actuals.values())
    row = CatalogueOrigin(
        as_of=label, actual=actual, forecast=forecast, held=holds(forecast, actual), **_compare(cases)
    )
    return row, cases


def _chunks(trials: Sequence[Trial]) -> Iterator[list[Trial]]:
    """By line, so that few models of peers travel with each. They do not depend on the cores, so nor does a sum."""
    in_order = sorted(trials, key=lambda each: line_order(each.product.item.product_line))
    for first in range(0, len(in_order), MOST_IN_A_CHUNK):
        yield in_order[first : first + MOST_IN_A_CHUNK]


def _try_chunk(trials: Sequence[Trial]) -> Tried:
    total, actuals, cases = Amounts.none(), {}, []
    for trial in trials:
        product = replace(trial.product, fleet=copy(trial.product.fleet))  # whose tables go when it is done
        recorded, horizon, confidence = trial.recorded, len(trial.recorded), trial.confidence
        with suppress(Refusal):
            forecaster, _ = forecaster_among(trial.peers, product, Notices())
            returns = forecaster.returns(horizon, confidence).on_record(recorded)
            actuals[product.name] = trial.actual
            total = total.plus(returns)
            if recorded.any():
                alone = choose_forecaster(product.fleet.alone(), product.options, Notices())
                by_itself = _total(alone.returns(horizon, confidence).on_record(recorded), confidence)
                cases.append(Case(product.name, trial.actual, _total(returns, confidence), by_itself))
    return Tried(total, actuals, cases)


def _after(fleet: Fleet, then: int, horizon: int) -> tuple[float, Array]:
    """The returns of the periods after an origin, and the share of each that is on record."""
    periods = then + 1 - fleet.start.number + np.arange(horizon)
    has_shipped = (periods >= 0) & (periods < fleet.periods)
    recorded = np.ones(horizon)
    recorded[has_shipped] = fleet.recorded[periods[has_shipped]]
    return float(fleet.actual[periods[has_shipped]].sum()), recorded


def _total(returns: Amounts, confidence: float) -> Estimate:
    return estimates(returns.total().bounded(confidence))[0]


def _compare(cases: Sequence[Case]) -> dict[str, Any]:
    """The fields of `Comparison`."""
    alone = score([(case.alone, case.actual) for case in cases])
    return dict(score([(case.together, case.actual) for case in cases]), forecasts=len(cases), alone=alone)
