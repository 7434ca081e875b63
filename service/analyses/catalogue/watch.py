"""What is going wrong: the products' alerts, the drivers behind them, and what the notes say."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from schemas.catalogue import Alert
from schemas.close import KnownAlert
from schemas.common import Estimate
from schemas.drivers import KnownDriver
from service.analyses.catalogue.alerts import find_alerts
from service.analyses.catalogue.claim_notes import ClaimNotes, read_claim_notes
from service.analyses.catalogue.closing import Closing
from service.analyses.catalogue.drivers.describe import describe_drivers, name_drivers, remember_drivers
from service.analyses.catalogue.drivers.search import Searched
from service.analyses.catalogue.known_alerts import known_alerts, remember
from service.analyses.catalogue.prices import Prices
from service.base.notices import Notices, listed
from service.base.progress import announce
from service.base.warnings import Warn


@dataclass(frozen=True)
class Watch:
    alerts: list[Alert]
    searched: Searched
    notes: ClaimNotes


@dataclass(frozen=True)
class Watched:
    fields: dict[str, Any]  # of the answer
    alerts: list[KnownAlert]  # for the next close
    drivers: list[KnownDriver]


def watch(closing: Closing, priced: Prices, searched: Searched, notices: Notices) -> Watch:
    request, products = closing.request, closing.catalogue.products
    notes = read_claim_notes(request, closing.catalogue, notices)
    announce("Look for alerts")
    costs = {name: price.mean if price else None for name, price in priced.by_product.items()}
    alerts = find_alerts(products, costs, request.confidence, known_alerts(closing.previous), notes)
    return Watch(alerts, searched, notes)


def describe_watch(
    found: Watch,
    closing: Closing,
    priced: Prices,
    costs_to_come: Mapping[str, Sequence[Estimate | None]],
    unseen: Collection[str],
    notices: Notices,
) -> Watched:
    """`costs_to_come` are by product, in the order of its alerts. `unseen` are the products that have no forecast."""
    request, as_of, findings = closing.request, closing.catalogue.as_of.label, found.searched.findings
    costs = {name: iter(own) for name, own in costs_to_come.items()}
    for alert in found.alerts:
        alert.cost_to_come = next(costs.get(alert.product, iter(())), None)
    drivers, searched = [], []
    if findings:
        products = {each.name: each for each in found.searched.products}
        drivers = describe_drivers(findings, request, products, priced.by_product, found.notes, as_of)
        searched = [name for name, _ in findings.attributes.names]
        name_drivers(found.alerts, findings, products)
    known_drivers, cleared_drivers = remember_drivers(drivers, request, searched)
    if lacking := sorted({each.factor for each in known_drivers} - set(searched)):
        message = (
            f"The last close found a driver in {listed(lacking)}, which this data lacks. The reserve now allows for "
            "it only as each product's own claims show it. Give the build records again."
        )
        notices.add(Warn.FACTOR_NOT_SEARCHED, message)
    remembered = remember(found.alerts, known_alerts(closing.previous), unseen, as_of)
    fields = {
        "alerts": remembered.alerts,
        "cleared_alerts": remembered.cleared,
        "drivers": drivers,
        "cleared_drivers": cleared_drivers,
        "factors_searched": searched,
        "codes": found.notes.pareto,
        "emerging": found.notes.emerging,
    }
    return Watched(fields, remembered.standing, known_drivers)
