"""Each product's cost of a return."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.analyses.catalogue.products import Product
from service.analyses.forecast.prices import CostPattern, Settled, has_given_price, read_price, with_inflation
from service.base.notices import Notices, setting
from service.base.warnings import Warn
from service.core.forecast.amounts import Price

LEAST_ERROR = 0.3  # of the logarithm of a cost that is taken from other products
STALE = 0.08  # how far the given costs may be from the latest claims', over all products
LEAST_CLAIMS = 30


@dataclass(frozen=True)
class Prices:
    by_product: dict[str, Price | None]
    pattern: CostPattern


def read_prices(products: Sequence[Product], notices: Notices) -> Prices:
    """One with no cost of its own gets the average of its line's or else the catalogue's, with their scatter."""
    settled = {product.name: Settled.of(product.rows, product.fleet) for product in products}
    pattern = CostPattern.of(list(settled.values()))
    prices = {p.name: read_price(p.options, settled[p.name], pattern, p.notices) for p in products}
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
    given = [p for p in products if has_given_price(p.options, settled[p.name])]
    _remark_on_stale_costs([(p.options.cost_per_return or 0.0, settled[p.name]) for p in given], notices)
    return Prices({p.name: with_inflation(prices[p.name], p.options, p.fleet) for p in products}, pattern)


def _remark_on_stale_costs(given: Sequence[tuple[float, Settled]], notices: Notices) -> None:
    """A gap that is too small to see in any one product."""
    recent = [(cost, own.costs[own.is_recent], own.counts[own.is_recent]) for cost, own in given]
    priced = sum(cost * counts.sum() for cost, _, counts in recent)
    if len(given) < 2 or not priced or sum(counts.sum() for *_, counts in recent) < LEAST_CLAIMS:
        return
    gap = sum(costs @ counts for _, costs, counts in recent) / priced - 1
    error = np.sqrt(sum((costs - cost * (1 + gap)) ** 2 @ counts for cost, costs, counts in recent)) / priced
    if abs(gap) > max(STALE, 3 * error):
        notices.add(
            Warn.COST_CONTRADICTED,
            f"Over all products, the latest claims cost {abs(gap):.0%} {'more' if gap > 0 else 'less'} than the costs "
            'that are given. If those are old, set costs_from to "claims".',
            setting("Learn the costs from the claims", costs_from="claims"),
        )
