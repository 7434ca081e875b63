"""The catalogue as it stood at the last close, for the roll-forward."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from schemas.reserve import RollForward
from service.analyses.catalogue.forecasters import Forecasters
from service.analyses.catalogue.products import Product, as_known_at
from service.analyses.forecast.forecasters import Forecaster
from service.analyses.forecast.roll_forward import opening_reserve, roll_forward
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.forecast.amounts import Price


@dataclass(frozen=True)
class LastClose:
    since: int
    products: dict[str, Product]  # as they were then
    forecasters: Forecasters

    @classmethod
    def of(cls, products: Sequence[Product], since: int) -> "LastClose":
        then = as_known_at(products, since)
        return cls(since, {product.name: product for product in then}, Forecasters(then))

    def roll_forward(self, product: Product, forecaster: Forecaster, price: Price) -> RollForward:
        then = None
        if product.rows.cohorts[0][0] <= self.since:
            if product.name in self.products:
                with suppress(Refusal):
                    then = self.forecasters.of(self.products[product.name], Notices())[0]
            if then is None:
                message = (
                    f"What was on record by {product.rows.label(self.since)} gives no reserve, so the roll-forward "
                    "opens at 0, and change_in_estimate holds the difference."
                )
                product.notices.add(Warn.OPENING_UNKNOWN, message)
        opening = opening_reserve(then, product.rows, product.fleet.as_of, product.options.cost_per_return, price)
        return roll_forward(self.since, opening, forecaster, product.rows, price)
