"""Each driver as a sentence and its figures, and the alerts that it explains."""

from collections.abc import Mapping, Sequence

import numpy as np

from schemas.catalogue import Alert, CatalogueRequest
from schemas.common import Estimate
from schemas.drivers import ClearedDriver, Driver, FactorLevel, KnownDriver
from service.analyses.catalogue.alerts import name_codes, periods_concerned, so_many_times
from service.analyses.catalogue.claim_notes import ClaimNotes
from service.analyses.catalogue.drivers.findings import Findings, Found, names_that_lead
from service.analyses.catalogue.drivers.reserve import cost_of_excess, so_far, to_come
from service.analyses.catalogue.products import Product
from service.analyses.common.estimates import estimates
from service.base.notices import listed, plural
from service.core.catalogue.drivers.excess import DRAWS
from service.core.forecast.amounts import Amounts, Price
from service.core.numerics.bounded import around_log, normal_reach
from service.core.numerics.streams import Stream, generator

EXPLAINED = 0.4  # the share of an alert's excess that a driver must account for


def _level(findings: Findings, key: tuple[int, int]) -> FactorLevel:
    factor, levels = findings.attributes.names[key[0]]
    return FactorLevel(factor=factor, level=levels[key[1]])


def describe_drivers(
    findings: Findings,
    request: CatalogueRequest,
    products: Mapping[str, Product],
    prices: Mapping[str, Price | None],
    notes: ClaimNotes,
    as_of: str,
) -> list[Driver]:
    """Dearest first, by what they have cost and will cost."""
    first_seen = {(each.factor, each.level): each.first_seen for each in _known(request)}
    drivers = [_driver(each, findings, request, products, prices, notes) for each in findings.drivers]
    for driver in drivers:
        driver.is_new = (driver.factor, driver.level) not in first_seen
        driver.first_seen = first_seen.get((driver.factor, driver.level), as_of)

    def worth(driver: Driver) -> tuple[float, float]:
        return (driver.excess_cost or 0) + (
            driver.cost_to_come.value if driver.cost_to_come else 0
        ), driver.excess_returns

    return sorted(drivers, key=worth, reverse=True)


def _known(request: CatalogueRequest) -> list[KnownDriver]:
    return request.previous.drivers if request.previous else []


def remember_drivers(
    drivers: Sequence[Driver], request: CatalogueRequest, searched: Sequence[str]
) -> tuple[list[KnownDriver], list[ClearedDriver]]:
    """Those for the next close, and those that have cleared. One whose factor was not searched is kept."""
    standing = [KnownDriver(**each.model_dump(include=set(KnownDriver.model_fields))) for each in drivers]
    found = {(each.factor, each.level) for each in drivers}
    missing = [each for each in _known(request) if (each.factor, each.level) not in found]
    cleared = [ClearedDriver(**each.model_dump()) for each in missing if each.factor in searched]
    return standing + [each for each in missing if each.factor not in searched], cleared


def _driver(
    found: Found,
    findings: Findings,
    request: CatalogueRequest,
    products: Mapping[str, Product],
    prices: Mapping[str, Price | None],
    notes: ClaimNotes,
) -> Driver:
    verdict, attributes = found.verdict, findings.attributes
    costs = {
        name: cost_of_excess(excess, products[name], price)
        for name, excess in found.excesses.items()
        if (price := prices[name])
    }
    returns_to_come, cost_to_come = _to_come(found, products, prices, costs, request.confidence)
    driver = Driver(
        **_level(findings, verdict.key).model_dump(),
        products=[attributes.products[place].name for place in np.flatnonzero(verdict.suspect.products).tolist()],
        units=found.units,
        ratio=estimates(around_log(np.log(verdict.ratio), normal_reach(request.confidence) * verdict.log_error))[0],
        excess_returns=max(sum(found.excess_returns.values()), 0),
        excess_cost=max(sum(cost * found.excess_returns[name] for name, cost in costs.items()), 0) if costs else None,
        returns_to_come=returns_to_come,
        cost_to_come=cost_to_come,
        codes=names_that_lead(found, findings, notes.codes),
        symptoms=names_that_lead(found, findings, notes.symptoms),
        alternatives=[_level(findings, key) for key in verdict.alternatives],
        message="",
        evidence=found.evidence,
    )
    driver.message = _in_words(driver)
    return driver


def _to_come(
    found: Found,
    products: Mapping[str, Product],
    prices: Mapping[str, Price | None],
    costs: Mapping[str, float],
    confidence: float,
) -> tuple[Estimate | None, Estimate | None]:
    """The returns, and their cost."""
    covered = {name: each for name, each in found.excesses.items() if products[name].fleet.rules.warranty}
    if not covered:
        return None, None
    returns, cost = Amounts.none(), Amounts.none()
    for name, excess in covered.items():
        fleet = products[name].fleet
        by_power = to_come(excess, fleet)
        counts = generator(Stream.DRIVERS, fleet.seed).poisson(np.minimum(excess.drawn(by_power, DRAWS), 1e17))
        own = Amounts(excess.expected(by_power), counts.astype(float))
        returns = returns.plus(own.total())
        if price := prices[name]:
            cost = cost.plus(Price(costs[name], price.scatter, price.error, price.growth).of(own, fleet.seed))
    return estimates(returns.bounded(confidence))[0], estimates(cost.bounded(confidence))[0] if costs else None


def _in_words(driver: Driver) -> str:
    where = listed(driver.products, 3) if len(driver.products) <= 3 else plural(len(driver.products), "product")
    words = (
        f"The {plural(driver.units, 'unit')} with {driver.factor} {driver.level}, in {where}, have come back at "
        f"{so_many_times(driver.ratio.value)} the rate of the others at the same age"
    )
    if driver.codes:
        words += f"; {name_codes(driver.codes)}"
    words += f". That is about {driver.excess_returns:,.0f} extra returns so far"
    if driver.excess_cost:
        words += f", which cost {driver.excess_cost:,.0f}"
    if driver.cost_to_come:
        words += f", with {driver.cost_to_come.value:,.0f} more to pay under cover"
    elif driver.returns_to_come:
        words += f", with {driver.returns_to_come.value:,.0f} more to come under cover"
    if driver.alternatives:
        others = " or ".join(f"{each.factor} {each.level}" for each in driver.alternatives)
        words += f". The cause could as well be {others}, as the data cannot tell them apart"
    return f"{words}."


def name_drivers(alerts: Sequence[Alert], findings: Findings, products: Mapping[str, Product]) -> None:
    """It gives each alert the driver, if any, that accounts for most of its excess."""
    for alert in alerts:
        fleet = products[alert.product].fleet
        cells = periods_concerned(alert, fleet) * fleet.recorded
        shares = [
            (float((so_far(each.excesses[alert.product], fleet) * cells).sum()), each.verdict.key)
            for each in findings.drivers
            if alert.product in each.excesses
        ]
        if shares and sum(excess for excess, _ in shares) >= EXPLAINED * alert.excess_returns:
            level = _level(findings, max(shares)[1])
            alert.driver, alert.driver_factor = level.level, level.factor
