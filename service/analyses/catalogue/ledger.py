"""What is added up over products, path by path."""

from dataclasses import dataclass, replace
from typing import Any

from schemas.forecast import ForecastOptions
from service.analyses.catalogue.accrual import LatestSales
from service.analyses.forecast.claims import Sum
from service.analyses.forecast.outlook import describe_cost, describe_periods
from service.analyses.forecast.reserve import RunOff, describe_reserve
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Amounts


@dataclass(frozen=True)
class Ledger:
    returns: Amounts
    cost: Amounts | None
    reserve: RunOff | None
    sales: LatestSales | None = None
    products: int = 1

    @classmethod
    def empty(cls, horizon: int) -> "Ledger":
        """For a line that has only balances that are carried."""
        nothing = Amounts.none()
        return cls(Amounts.none(horizon), None, RunOff(nothing, nothing, nothing, nothing.values, Sum()), products=0)

    def plus(self, other: "Ledger | None") -> "Ledger":
        if other is None:
            return self
        return Ledger(
            self.returns.plus(other.returns),
            self.cost.plus(other.cost) if self.cost and other.cost else self.cost or other.cost,
            self.reserve.plus(other.reserve) if self.reserve and other.reserve else self.reserve or other.reserve,
            self.sales.plus(other.sales) if self.sales and other.sales else self.sales or other.sales,
            self.products + other.products,
        )

    def describe(self, fleet: Fleet, options: ForecastOptions) -> dict[str, Any]:
        """The fields of `Sums`."""
        returns, cost, reserve = self.returns, self.cost, self.reserve
        if self.products > 1:
            returns, cost = returns.lowered(), cost and cost.lowered(whole=False)
            reserve = reserve and replace(
                reserve, claims=reserve.claims.lowered(), cost=reserve.cost and reserve.cost.lowered(whole=False)
            )
        periods = describe_periods(returns, fleet, options.confidence)
        return {
            "total": periods[-1].cumulative,
            "forecast": periods,
            "cost": cost and describe_cost(cost, options.confidence),
            "reserve": reserve and describe_reserve(reserve, None, fleet, options),
            "accrual": self.sales and self.sales.describe(options.confidence),
        }
