"""Where one product stands at a close: what is kept for next month, and what has moved since the last."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.catalogue import ProductForecast
from schemas.close import PERIODS_KEPT, BookedProduct
from service.analyses.catalogue.adjustments import Factor, combined
from service.analyses.catalogue.products import Product
from service.analyses.common.columns import Columns
from service.analyses.fleet.currencies import Currencies
from service.analyses.forecast.claims import paid_by
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.reserve import claims_to_come
from service.analyses.forecast.roll_forward import Movements, Position, movements_since, position_of
from service.core.forecast.amounts import Price
from service.core.numerics.arrays import Array


@dataclass(frozen=True)
class PaidSoFar:
    claims: float
    unpriced: float  # those with no cost of their own
    costs: dict[str, float]  # in their own currencies, so that a new rate of exchange does not restate them


@dataclass(frozen=True)
class Standing:
    booked: BookedProduct  # with its factors, and not yet with any sums
    effects: dict[int, float]  # of the factors, by their places among the adjustments
    moved: Movements
    paid_then: PaidSoFar  # by the last close, as today's data has it
    units_then: float
    cost_per_unit: float
    refitted: Position | None = None


def standing_of(
    product: Product,
    forecast: ProductForecast,
    forecaster: Forecaster,
    price: Price,
    since: int,
    factors: Sequence[Factor],
    currencies: Currencies,
) -> Standing:
    rows, fleet = product.rows, forecaster.fleet
    position = position_of(forecaster, rows, price)
    effects, adjusted = _effects(factors, claims_to_come(forecaster, price).cost_by_period, fleet.as_of)
    paid = _paid_so_far(product, paid_by(fleet.as_of, rows, fleet), currencies)
    booked = BookedProduct(
        product=product.name,
        product_line=product.item.product_line,
        as_of=rows.label(fleet.as_of),
        reserve=position.cost + adjusted.sum(),
        adjusted=adjusted.sum(),
        warranty=forecast.warranty,
        units=forecast.units,
        first_shipped=rows.label(rows.cohorts[0][0]),
        covered_until=rows.label(fleet.as_of + position.periods),
        claims_happened=max(position.happened, 0),
        claims_to_happen=position.to_happen,
        expected=[float(f"{each:.6g}") for each in position.expected],
        expected_adjusted=adjusted[:PERIODS_KEPT].round(2).tolist() if factors else [],
        paid=paid.costs,
        claims_paid=paid.claims,
        claims_unpriced=paid.unpriced,
    )
    return Standing(
        booked,
        effects,
        movements_since(since, forecaster, rows, price),
        _paid_so_far(product, paid_by(since, rows, fleet), currencies),
        units_by(product, since),
        forecast.accrual.per_unit.value if forecast.accrual else 0.0,
    )


def units_by(product: Product, period: int) -> float:
    rows = product.rows
    return float(rows.shipment_units[rows.shipment_periods <= period].sum())


def _effects(factors: Sequence[Factor], costs: Array, as_of: int) -> tuple[dict[int, float], Array]:
    """That of each, on top of those before it; and that of all, by period."""
    effects, before = {}, costs
    for count, factor in enumerate(factors, 1):
        after = costs * combined(factors[:count], as_of, len(costs))
        effects[factor.place] = float((after - before).sum())
        before = after
    return effects, before - costs


def _paid_so_far(product: Product, counts: Array, currencies: Currencies) -> PaidSoFar:
    table = Columns(product.options.returns, "returns")
    costs = table.numbers("cost")
    names, places = table.names("currency")
    sums = np.bincount(places, counts * np.nan_to_num(costs), len(names)).tolist()
    by_currency: dict[str, float] = defaultdict(float)
    for name, amount in zip(names, sums, strict=True):
        by_currency[currencies.key(name)] += amount
    # Rounding hides the order in which the rows were added.
    kept = {name: round(amount, 4) for name, amount in sorted(by_currency.items()) if amount}
    return PaidSoFar(float(counts.sum()), float(counts[np.isnan(costs)].sum()), kept)
