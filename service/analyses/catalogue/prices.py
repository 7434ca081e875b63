"""Each product's cost of a return."""

from collections.abc import Sequence

import numpy as np

from service.analyses.catalogue.products import Product
from service.analyses.forecast.claims import read_price
from service.base.warnings import Warn
from service.core.forecast.amounts import Price

LEAST_ERROR = 0.3  # of the logarithm of a cost that is taken from other products


def read_prices(products: Sequence[Product]) -> dict[str, Price | None]:
    """One with no cost of its own gets the average of its line's or else the catalogue's, with their scatter."""
    prices = {p.name: read_price(p.options.cost_per_return, p.rows, p.fleet, p.notices) for p in products}
    known = [(product.item.product_line, price.mean) for product in products if (price := prices[product.name])]
    for product in (each for each in products if known and prices[each.name] is None):
        in_line = [mean for line, mean in known if line and line == product.item.product_line]
        costs = np.array(in_line or [mean for _, mean in known])
        error = max(float(costs.std() / max(costs.mean(), 1e-300)), LEAST_ERROR)
        prices[product.name] = Price(float(costs.mean()), error=min(error, 1.0))
        product.notices.add(
            Warn.COST_ASSUMED,
            f"No cost of a return is known, so it is taken to be {costs.mean():,.2f}, the average of "
            f"{'its line' if in_line else 'the other products'}. Give its cost_per_return.",
        )
    return prices
