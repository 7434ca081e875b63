"""What products learn from each other: a model for each line that can stand alone, and one for the rest."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from service.analyses.catalogue.products import Product
from service.base.cores import Spread
from service.base.progress import announce
from service.core.catalogue.blending import learn_weight, sample_to_try
from service.core.catalogue.peer_model import PeerModel, fit_peer_model, representatives
from service.core.catalogue.teachers import as_teachers, can_stand_alone
from service.core.field.early import apart_from_early
from service.core.field.fleet import Fleet

MOST_GROUPS_TRIED = 12
MOST_TEACHERS = 1000


@dataclass(frozen=True)
class Peers:
    model: PeerModel
    weight: float  # of the pooled forecast
    products: int
    have_returns: bool


@dataclass(frozen=True)
class PeersByLine:
    lines: Mapping[str | None, Peers] = field(default_factory=dict)  # None is the whole catalogue

    def of(self, product: Product) -> Peers | None:
        if product.options.usage:
            return None
        return self.lines.get(product.item.product_line, self.lines.get(None))


def learn_peers(products: Sequence[Product], spread: Spread = map) -> PeersByLine:
    return start_learning(products, spread)()


def start_learning(products: Sequence[Product], spread: Spread) -> Callable[[], PeersByLine]:
    """It gives the way to wait for the result, so that the caller can do other work meanwhile."""
    groups = _groups(products) if len(products) > 1 else {}
    if not groups:
        return PeersByLine
    largest = sorted(groups.values(), key=len, reverse=True)[:MOST_GROUPS_TRIED]
    weights = spread(_learn_weight, [[sample_to_try(fleets) for fleets in largest]])
    models = spread(_fit_model, map(_enough_to_learn_from, groups.values()))

    def wait() -> PeersByLine:
        announce("Learn how far to trust the peers")
        [weight] = weights
        lines = {}
        for i, (line, fleets) in enumerate(groups.items(), 1):
            announce(f"Learn what products share: group {i} of {len(groups)}")
            if model := next(models):
                lines[line] = Peers(model, weight, len(fleets), any(map(_has_returns, fleets)))
        return PeersByLine(lines)

    return wait


def _has_returns(fleet: Fleet) -> bool:
    return bool(fleet.actual.any() and fleet.fitted_returns)


def _learn_weight(samples: Sequence[Sequence[Fleet]]) -> float:
    return learn_weight([as_teachers(fleets) for fleets in samples])


def _fit_model(fleets: Sequence[Fleet]) -> PeerModel | None:
    return fit_peer_model(as_teachers(fleets))


def _enough_to_learn_from(fleets: Sequence[Fleet]) -> list[Fleet]:
    """With the oldest and the soonest in service, which set the common calendar and ages."""
    places = set(representatives(np.array([fleet.units.sum() for fleet in fleets]), MOST_TEACHERS))
    places.add(max(range(len(fleets)), key=lambda i: fleets[i].periods))
    places.add(min(range(len(fleets)), key=lambda i: fleets[i].rules.install_delay))
    return [fleets[i] for i in sorted(places)]


def _groups(products: Sequence[Product]) -> dict[str | None, list[Fleet]]:
    # Peers share a rate by age, which knows nothing of a meter or its limit.
    by_age = [product for product in products if not product.options.usage]
    lines: dict[str | None, list[Fleet]] = defaultdict(list)
    everyone = []
    for product in by_age:
        if product.fleet.periods:
            everyone.append(copy(apart_from_early(product.fleet_to_fit)))  # whose tables go with it
            lines[product.item.product_line].append(everyone[-1])
    if not everyone:
        return {}
    periods = max(fleet.periods for fleet in everyone)
    groups = {line: fleets for line, fleets in lines.items() if line and can_stand_alone(fleets, periods)}
    is_needed = any(product.item.product_line not in groups for product in by_age)
    whole: dict[str | None, list[Fleet]] = {None: everyone} if is_needed else {}
    return groups | whole
