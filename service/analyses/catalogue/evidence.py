"""The returns behind a finding, beside those that the usual rate gives for the same units."""

import numpy as np

from schemas.drivers import EvidenceRow
from service.core.catalogue.alerts.finding import Finding
from service.core.catalogue.alerts.runs import cells_of
from service.core.catalogue.alerts.search import Case
from service.core.catalogue.alerts.table import tabulate
from service.core.numerics.arrays import Array, divide


def evidence_by_age(months: Array, returns: Array, usual: Array) -> list[EvidenceRow]:
    ages = (months + 1e-6).astype(int)
    rows = enumerate(zip(np.bincount(ages, returns).tolist(), np.bincount(ages, usual).tolist(), strict=True))
    return [
        EvidenceRow(age=age, period=None, returns=seen, usual=due) for age, (seen, due) in rows if seen or due > 1e-3
    ]


def evidence_of(finding: Finding, case: Case) -> list[EvidenceRow]:
    """The usual returns have the peers' shape by age, at the level that the finding was measured against."""
    fleet = case.subject.fleet
    table = tabulate(fleet)
    months = (table.period - table.cohort) * table.steps.months
    if finding.kind == "wearing_out":
        cells = table.covered & (table.age >= finding.usual_from_age)
        is_young = cells & (table.age < finding.from_age)
        rate = divide(table.returns[is_young].sum(), table.traced_time[is_young].sum())
        return evidence_by_age(months[cells], table.returns[cells], rate * table.traced_time[cells])
    is_flat = finding.kind == "high_rate" and case.subject.predicted_fit
    shape = np.ones(len(months)) if is_flat else case.shape.rates[table.band]
    if finding.kind != "rising" and table.is_traced:
        cells = cells_of(finding, table) if finding.kind == "bad_batch" else np.ones(len(months), dtype=bool)
        returns, weights = table.returns[cells], (shape * table.traced_time)[cells]
        return evidence_by_age(months[cells], returns, weights * divide(returns.sum() / finding.ratio, weights.sum()))
    steps = slice(finding.first, finding.last + 1)
    returns = (table.by_step(table.period, table.returns) + table.unassigned)[steps]
    weights = table.by_step(table.period, shape * table.time)[steps]
    usual = weights * divide(returns.sum() / finding.ratio, weights.sum())
    return [
        EvidenceRow(age=None, period=fleet.label(table.steps.span(step, step)[1]), returns=seen, usual=due)
        for step, (seen, due) in enumerate(zip(returns.tolist(), usual.tolist(), strict=True), finding.first)
    ]
