"""What products learn from each other: a model for each line that can stand alone, and one for the rest."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from service.analyses.catalogue.products import Product
from service.base.progress import announce
from service.core.catalogue.blending import learn_weight
from service.core.catalogue.peer_model import PeerModel, fit_peer_model
from service.core.catalogue.teachers import as_teachers, can_stand_alone
from service.core.field.early import apart_from_early
from service.core.field.fleet import Fleet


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


def learn_peers(products: Sequence[Product]) -> PeersByLine:
    groups = _groups(products) if len(products) > 1 else {}
    if not groups:
        return PeersByLine()
    announce("Learn how far to trust the peers")
    weight = learn_weight(list(groups.values()))
    lines = {}
    for i, (line, fleets) in enumerate(groups.items(), 1):
        announce(f"Learn what products share: group {i} of {len(groups)}")
        if model := fit_peer_model(fleets):
            lines[line] = Peers(model, weight, len(fleets), any(each.fitted_returns for each in fleets))
    return PeersByLine(lines)


def _groups(products: Sequence[Product]) -> dict[str | None, list[Fleet]]:
    # Peers share a rate by age, which knows nothing of a meter or its limit.
    by_age = [product for product in products if not product.options.usage]
    lines: dict[str | None, list[Fleet]] = defaultdict(list)
    everyone = []
    for product in by_age:
        if product.fleet.periods:
            everyone.append(apart_from_early(product.fleet_to_fit))
            lines[product.item.product_line].append(everyone[-1])
    if not everyone:
        return {}
    periods = max(fleet.periods for fleet in everyone)
    groups = {line: fleets for line, fleets in lines.items() if line and can_stand_alone(fleets, periods)}
    is_needed = any(product.item.product_line not in groups for product in by_age)
    whole: dict[str | None, list[Fleet]] = {None: everyone} if is_needed else {}
    return {line: as_teachers(fleets) for line, fleets in [*groups.items(), *whole.items()]}
