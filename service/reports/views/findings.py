"""The month-end's drivers and alerts. One fault is one finding, so an alert stands under its driver."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from schemas.catalogue import Alert, CatalogueResponse
from schemas.close import AlertKind
from schemas.common import Estimate
from schemas.drivers import Driver, EvidenceRow, FactorLevel
from schemas.views import Fact, Finding, Series, ViewChart, ViewTable
from service.base.notices import plural
from service.reports.views.note_parts import quoted
from service.reports.views.parts import Column, asked_for, figure, table
from service.reports.words import clipped, number

_KINDS: dict[AlertKind, str] = {
    "high_rate": "High rate",
    "bad_batch": "Bad batch",
    "wearing_out": "Wearing out",
    "rising": "Recent rise",
}
_MOST_NAMED = 6  # of the alerts under a driver
_USUAL = "The usual is what the same units would have returned at the usual rate for their age."
_LEVELLING = "Both lines level off at ages that few units have reached, so that does not show that the fault is over."


@dataclass(frozen=True)
class Groups:
    """Alerts by their places in the answer."""

    under_drivers: list[list[int]]
    alone: list[int] = field(default_factory=list)


def group_alerts(response: CatalogueResponse) -> Groups:
    groups = Groups([[] for _ in response.drivers])
    by_level: dict[tuple[str | None, str | None], list[int]] = {}
    for driver, group in zip(response.drivers, groups.under_drivers, strict=True):
        by_level[driver.factor, driver.level] = group
    for place, alert in enumerate(response.alerts):
        by_level.get((alert.driver_factor, alert.driver), groups.alone).append(place)
    return groups


def level_name(level: FactorLevel) -> str:
    return f"{clipped(level.factor, 40)} {clipped(level.level, 60)}"


def searched(response: CatalogueResponse) -> list[Fact]:
    """So that an answer with no drivers says where it looked."""
    names = ", ".join(clipped(name, 40) for name in response.factors_searched)
    return [Fact(label="Searched for drivers", text=names)] if names else []


def _follows_a_close(response: CatalogueResponse) -> bool:
    return asked_for(response, "previous") is not None


def _how_many_new(response: CatalogueResponse, found: Sequence[Alert | Driver]) -> str:
    if not found or not _follows_a_close(response):
        return ""
    return f" ({sum(each.is_new for each in found) or 'none'} new)"


def _there_are(count: int, noun: str) -> str:
    if not count:
        return f"There are no {noun}s"
    return f"There {'is' if count == 1 else 'are'} {plural(count, noun)}"


def _dearest_driver(response: CatalogueResponse) -> str:
    driver = response.drivers[0]
    if len(response.drivers) > 1:
        opening = "The dearest driver of returns is" if driver.excess_cost is not None else "The first driver is"
    else:
        opening = "The one driver of returns is"
    words = f"{opening} {level_name(driver)}"
    if driver.is_new and _follows_a_close(response):
        words += " (new)"
    for other in driver.alternatives:
        words += f" or {level_name(other)}"
    words += f", in {plural(len(driver.products), 'product')}"
    if driver.excess_cost is None:
        return f"{words}, with {number(driver.excess_returns)} extra returns so far"
    words += f": it has cost {number(driver.excess_cost)}"
    if driver.cost_to_come:
        words += f", with {number(driver.cost_to_come.value)} to come"
    return words


def findings_in_words(response: CatalogueResponse) -> list[str]:
    sentences = []
    if response.drivers:
        sentences.append(_dearest_driver(response))
    if rest := response.drivers[1:]:
        sentences.append(_there_are(len(rest), "more driver") + _how_many_new(response, rest))
    if response.cleared_drivers:
        count = len(response.cleared_drivers)
        sentences.append(f"{plural(count, 'driver')} {'has' if count == 1 else 'have'} cleared")
    alone = [response.alerts[place] for place in group_alerts(response).alone]
    words = _there_are(len(alone), "other alert" if len(alone) < len(response.alerts) else "alert")
    words += _how_many_new(response, alone)
    if response.cleared_alerts:
        words += f", and {len(response.cleared_alerts):,} cleared"
    return [*sentences, words]


def evidence_chart(evidence: Sequence[EvidenceRow]) -> ViewChart | None:
    if not evidence:
        return None
    is_by_age = all(row.age is not None for row in evidence)
    returns = list(accumulate(row.returns for row in evidence))
    usual = list(accumulate(row.usual for row in evidence))
    return ViewChart(
        title="Returns so far, against the usual at equal age (units)",
        kind="scatter" if is_by_age else "line",
        across="Months since shipping" if is_by_age else "Period",
        places=[(row.age or 0.0) if is_by_age else (row.period or "") for row in evidence],
        series=[
            Series(label="Returns", role="actual", values=list(returns)),
            Series(label="Usual", role="estimate", values=list(usual)),
        ],
    )


def _said(found: Alert | Driver) -> str:
    """Its message, with any symptoms that the message does not quote."""
    symptoms = [quoted(each) for each in found.symptoms if each not in found.message]
    return f"{found.message} The notes say {' and '.join(symptoms)}." if symptoms else found.message


def _seen(found: Alert | Driver) -> str:
    return "New" if found.is_new else f"Since {found.first_seen}"


def _findings_table(
    response: CatalogueResponse, name: str, title: str, found: dict[int, Alert | Driver], *columns: Column
) -> list[ViewTable]:
    """`found` has each row by its place in the view's `findings`."""
    places = list(found)
    amounts: list[Column] = [("Cost so far", "excess_cost", "money"), ("Cost to come", "cost_to_come", "money")]
    amounts += [("Extra returns", "excess_returns"), ("Returns to come", _unpriced_to_come)]
    if _follows_a_close(response):
        title += ": new ones first, then the dearest"
        amounts.append(("Seen", _seen))
        places.sort(key=lambda place: not found[place].is_new)
    else:
        title += ", dearest first"
    tables = table(name, title, [found[place] for place in places], *columns, *amounts)
    for each in tables:
        each.findings = places
    return tables


def _unpriced_to_come(found: Alert | Driver) -> Estimate | None:
    return found.returns_to_come if isinstance(found, Driver) and not found.cost_to_come else None


def _alerts_table(response: CatalogueResponse, title: str, places: list[int]) -> list[ViewTable]:
    found: dict[int, Alert | Driver] = {len(response.drivers) + place: response.alerts[place] for place in places}
    finding: Column = ("Finding", lambda row: f"{_KINDS[row.kind]}. {_said(row)}")
    return _findings_table(response, "alerts", title, found, ("Product", "product"), finding)


def _with_its_alerts(driver: Driver, alerts: list[Alert]) -> str:
    if not alerts:
        return _said(driver)
    names = [f"{clipped(each.product, 40)} ({_KINDS[each.kind].lower()})" for each in alerts[:_MOST_NAMED]]
    if len(alerts) > len(names):
        names.append(f"and {len(alerts) - len(names):,} more")
    return f"{_said(driver)} It explains {plural(len(alerts), 'alert')}: {', '.join(names)}."


def _drivers_table(response: CatalogueResponse, groups: Groups) -> list[ViewTable]:
    sentences = {}
    for driver, places in zip(response.drivers, groups.under_drivers, strict=True):
        sentences[driver.factor, driver.level] = _with_its_alerts(driver, [response.alerts[each] for each in places])
    finding: Column = ("Finding", lambda row: sentences[row.factor, row.level])
    found: dict[int, Alert | Driver] = dict(enumerate(response.drivers))
    tables = _findings_table(response, "drivers", "Drivers", found, ("Driver", level_name), finding)
    for each in tables:
        each.note = "A driver's amounts are for all its products, and take in the alerts that it explains."
    return tables


def findings_tables(response: CatalogueResponse) -> list[ViewTable]:
    groups = group_alerts(response)
    title = "Other alerts" if any(groups.under_drivers) else "Alerts"
    since: Column = ("First seen", "first_seen")
    kind: Column = ("Kind", lambda row: _KINDS[row.kind])
    return [
        *_drivers_table(response, groups),
        *_alerts_table(response, title, groups.alone),
        *table("cleared_drivers", "Drivers that have cleared", response.cleared_drivers, ("Driver", level_name), since),
        *table(
            "cleared_alerts", "Alerts that have cleared", response.cleared_alerts, ("Product", "product"), kind, since
        ),
    ]


def _evidence_note(evidence: Sequence[EvidenceRow]) -> str:
    if not evidence:
        return ""
    return _USUAL if evidence[0].age is None else f"{_USUAL} {_LEVELLING}"


def _finding(found: Alert | Driver, title: str) -> Finding:
    return Finding(
        title=title,
        sentence=_said(found),
        figures=[
            *figure("Times the usual rate", found.ratio),
            *figure("Extra returns so far (units)", found.excess_returns),
            *figure("Cost so far", found.excess_cost, "money"),
            *figure("Cost to come", found.cost_to_come, "money"),
            *figure("Returns to come (units)", _unpriced_to_come(found)),
        ],
        chart=evidence_chart(found.evidence),
        note=_evidence_note(found.evidence),
    )


def findings(response: CatalogueResponse) -> list[Finding]:
    """The drivers and then the alerts, each in the answer's order."""
    shown = []
    for driver, places in zip(response.drivers, group_alerts(response).under_drivers, strict=True):
        finding = _finding(driver, level_name(driver))
        finding.tables = _alerts_table(response, "Alerts that it explains", places)
        finding.tables += table("products", "Its products", driver.products, ("Product", str))
        shown.append(finding)
    for place, alert in enumerate(response.alerts):
        finding = _finding(alert, f"{_KINDS[alert.kind]}: {alert.product}")
        finding.alert = place
        if alert.driver and alert.driver_factor:
            finding.sentence += (
                f" {level_name(FactorLevel(factor=alert.driver_factor, level=alert.driver))} explains it."
            )
        shown.append(finding)
    return shown
