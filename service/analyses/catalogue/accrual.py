"""The rate to accrue: the whole warranty cost of the units sold last."""

from dataclasses import dataclass

import numpy as np

from schemas.close import Accrual
from schemas.common import Estimate
from service.analyses.catalogue.products import Product
from service.analyses.common.estimates import estimates
from service.analyses.fleet.currencies import Currencies
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.reserve import claims_to_come, periods_of_cover
from service.core.forecast.amounts import Amounts, Price
from service.core.numerics.arrays import Array
from service.core.numerics.streams import Stream, generator


@dataclass(frozen=True)
class LatestSales:
    period: int
    units: float
    cost: Amounts
    revenue: float
    cost_with_revenue: Amounts  # of those units whose revenue is known

    def plus(self, other: "LatestSales") -> "LatestSales":
        """A product that is no longer sold has no weight."""
        if self.period != other.period:
            return max(self, other, key=lambda each: each.period)
        return LatestSales(
            self.period,
            self.units + other.units,
            self.cost.plus(other.cost),
            self.revenue + other.revenue,
            self.cost_with_revenue.plus(other.cost_with_revenue),
        )

    def describe(self, confidence: float) -> Accrual:
        def scaled(cost: Amounts, factor: float) -> Estimate:
            return estimates(cost.times(np.array([factor])).bounded(confidence))[0]

        percent = scaled(self.cost_with_revenue, 100 / self.revenue) if self.revenue > 1e-9 else None
        return Accrual(per_unit=scaled(self.cost, 1 / self.units), revenue_percent=percent)


def latest_sales(product: Product, forecaster: Forecaster, price: Price, currencies: Currencies) -> LatestSales | None:
    """The claims that the last cohort was expected to make so far, and those that it is yet to."""
    fleet = forecaster.fleet
    if not len(shipped := np.flatnonzero((fleet.shipped_at < fleet.periods) & (fleet.units > 0))):
        return None
    last = int(shipped[-1])
    to_come = claims_to_come(forecaster, price)
    so_far = float((forecaster.cells * fleet.covered_cells)[last].sum())
    future_price = to_come.cost_by_period.sum() / to_come.future.sum() if to_come.future.any() else 0
    value = so_far * price.mean + to_come.future[last] * future_price
    levels = _levels(forecaster, last, product.options.confidence)
    price_error = price.error * generator(Stream.COSTS, fleet.seed).standard_normal(len(levels))
    cost = Amounts(np.array([value]), (value * levels * np.exp(price_error))[:, None])
    period, units = fleet.start.number + int(fleet.shipped_at[last]), float(fleet.units[last])
    revenue, units_with_revenue = _revenue(product, period, currencies)
    return LatestSales(period, units, cost, revenue, cost.times(np.array([units_with_revenue / units])))


def _levels(forecaster: Forecaster, cohort: int, confidence: float) -> Array:
    """Along each path: the cohort's rate ÷ the central one. A rate has no counting noise."""
    fleet = forecaster.fleet
    if periods := periods_of_cover(fleet):
        place = cohort - fleet.scope(True)[1].start
        central = forecaster.run(periods, covered=True).by_cohort[place]
        if central > 1e-12:
            spread = forecaster.run(periods, (1 - confidence) / 2, covered=True)
            return np.asarray(spread.expected.by_cohort[:, place] / central, dtype=float)
    seen = fleet.actual.sum() + 0.5  # its cover is over, so all that is known is in its past
    return generator(Stream.ACCRUAL, fleet.seed).gamma(seen, 1 / seen, forecaster.usual_paths)


def _revenue(product: Product, period: int, currencies: Currencies) -> tuple[float, float]:
    """Of one period's sales, with the units that it is for."""
    rows, revenue, units = product.rows, 0.0, 0.0
    for place in np.flatnonzero((rows.shipment_periods == period) & (rows.shipment_units > 0)).tolist():
        row = product.options.shipments[place]
        amount, rate = row.get("revenue"), currencies.rates.get(currencies.key(row.get("currency")))
        if amount is not None and rate is not None:
            revenue += amount * rate
            units += row["units"]
    return revenue, units
