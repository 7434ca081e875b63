"""The products that need a look, each with a sentence that says why."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from schemas.catalogue import Alert
from schemas.close import KnownAlert
from schemas.common import Estimate
from service.analyses.catalogue.alert_codes import Codes
from service.analyses.catalogue.claim_notes import ClaimNotes
from service.analyses.catalogue.evidence import evidence_of
from service.analyses.catalogue.previous import number_of
from service.analyses.catalogue.products import Product
from service.base.notices import listed
from service.core.catalogue.alerts.finding import Finding, Known
from service.core.catalogue.alerts.search import Case, Subject, examine
from service.core.catalogue.alerts.table import Steps
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array


def find_alerts(
    products: Sequence[Product],
    prices: Mapping[str, float | None],
    confidence: float,
    known: Sequence[KnownAlert] = (),
    notes: ClaimNotes | None = None,
) -> list[Alert]:
    """Dearest first; then those with no cost, by their excess returns."""
    products = sorted((each for each in products if each.fleet.periods), key=lambda each: each.name)
    by_product = defaultdict(list)
    for alert in known:
        by_product[alert.product].append(alert)
    cases = examine([_subject(each, by_product[each.name]) for each in products])
    codes = Codes(products, cases, notes.codes if notes else ())
    symptoms = Codes(products, cases, notes.symptoms if notes else ())
    alerts = [
        _alert(
            product,
            case,
            finding,
            codes.leading(i, finding),
            symptoms.leading(i, finding),
            prices.get(product.name),
            confidence,
        )
        for i, (product, case) in enumerate(zip(products, cases, strict=True))
        for finding in case.findings
    ]
    return sorted(alerts, key=lambda each: (-(each.excess_cost or 0), -each.excess_returns))


def _subject(product: Product, alerts: Sequence[KnownAlert]) -> Subject:
    fleet, steps = product.fleet, Steps.of(product.fleet)

    def step(label: str) -> int:
        return int(steps.holding(np.asarray(number_of(label) - fleet.start.number)))

    known = [Known(each.kind, step(each.start), step(each.end)) for each in alerts]
    return Subject(fleet, product.item.product_line, product.item.failure_rate_fit, known)


def _alert(
    product: Product,
    case: Case,
    finding: Finding,
    codes: list[str],
    symptoms: list[str],
    price: float | None,
    confidence: float,
) -> Alert:
    fleet = product.fleet
    first, last = case.table.steps.span(finding.first, finding.last)
    if finding.kind == "bad_batch":
        first, last = fleet.shipped_at[(fleet.shipped_at >= first) & (fleet.shipped_at <= last)][[0, -1]].tolist()
    start, end = fleet.label(first), fleet.label(last)
    lower, upper = finding.bounds(confidence)
    cost = None if price is None else float(price * finding.excess)
    harm = f"That is about {finding.excess:,.0f} extra returns so far"
    harm += f", which cost {cost:,.{0 if cost >= 100 else 2}f}" if cost else ""
    if codes:
        harm += f"; {name_codes(codes)}"
    return Alert(
        product=product.name,
        kind=finding.kind,
        start=start,
        end=end,
        ratio=Estimate(value=float(finding.ratio), lower=float(lower), upper=float(upper)),
        excess_returns=float(finding.excess),
        excess_cost=cost,
        codes=codes,
        symptoms=symptoms,
        message=f"{_what(product.name, case, finding, start, end)}. {harm}.",
        evidence=evidence_of(finding, case),
    )


def periods_concerned(alert: Alert, fleet: Fleet) -> Array:
    """A flag for each cohort and past period."""
    first, last = (number_of(label) - fleet.start.number for label in (alert.start, alert.end))
    periods = fleet.shipped_at[:, None] if alert.kind == "bad_batch" else np.arange(fleet.periods)
    return np.asarray((periods >= first) & (periods <= last) & (fleet.lags >= 0))


def so_many_times(ratio: float) -> str:
    return f"{ratio:,.{1 if ratio < 10 else 0}f} times"


def name_codes(codes: Sequence[str]) -> str:
    return f"the codes {listed(codes)} stand out" if len(codes) > 1 else f"the code {listed(codes)} stands out"


def _what(name: str, case: Case, finding: Finding, start: str, end: str) -> str:
    times = so_many_times(finding.ratio)
    if finding.kind == "bad_batch":
        when = f"in {start}" if start == end else f"from {start} to {end}"
        return f"Units of {name} shipped {when} have come back at {times} the rate of its others at the same age"
    if finding.kind == "rising":
        return f"Since {start}, {name} has come back at {times} the rate that its earlier returns predict"
    if finding.kind == "wearing_out":
        young, old = (round(age * case.table.steps.months) for age in (finding.usual_from_age, finding.from_age))
        return (
            f"{name} is wearing out: since {start}, units aged {old} months or more have come back at {times} the "
            f"rate of those aged {young} to {old} months"
        )
    if fit := case.subject.predicted_fit:
        return f"Since {start}, {name} has come back at {times} its predicted rate of {fit:,.10g} FIT"
    peers = "the catalogue" if case.line is None else f"the line {case.line}"
    return f"Since {start}, {name} has come back at {times} the rate of a typical product of {peers} at the same age"
