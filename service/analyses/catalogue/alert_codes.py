"""An alert's returns by code or by symptom, beside the returns that it was compared with."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from service.analyses.catalogue.products import Product
from service.analyses.common.labels import MISSING
from service.core.catalogue.alerts.codes import leading_codes
from service.core.catalogue.alerts.finding import Finding
from service.core.catalogue.alerts.search import Case
from service.core.numerics.arrays import Array


@dataclass
class Codes:
    products: Sequence[Product]
    cases: Sequence[Case]
    names: Sequence[str | None]  # a code or a symptom for each of the request's returns; empty for none
    _by_line: dict[str | None, Counter[str]] = field(default_factory=dict)

    def leading(self, place: int, finding: Finding) -> list[str]:
        product, case = self.products[place], self.cases[place]
        if not self.names or not (own := _tally(product, self.names)):
            return []
        if finding.kind == "high_rate":
            return leading_codes(finding.ratio, finding.dispersion, own, self._of_peers(case) - own)
        fleet, returns, steps = product.fleet, product.rows.returns, case.table.steps
        traced, period = returns.shipped != MISSING, steps.holding(returns.period - fleet.start.number)
        if finding.kind == "rising":
            inside, compared = period >= finding.first, np.ones_like(traced)
        elif finding.kind == "bad_batch":
            cohort = steps.holding(returns.shipped - fleet.start.number)
            inside, compared = (cohort >= finding.first) & (cohort <= finding.last), traced
        else:
            age = (returns.period - returns.shipped - fleet.rules.install_delay) / steps.size
            inside, compared = age > finding.from_age - 0.5, traced & (age >= finding.usual_from_age)
        return leading_codes(
            finding.ratio,
            finding.dispersion,
            _tally(product, self.names, compared & inside),
            _tally(product, self.names, compared & ~inside),
        )

    def _of_peers(self, case: Case) -> Counter[str]:
        if case.line not in self._by_line:
            self._by_line[case.line] = Counter()
            for i in case.peers:
                self._by_line[case.line].update(_tally(self.products[i], self.names))
        return self._by_line[case.line]


def _tally(product: Product, names: Sequence[str | None], among: Array | bool = True) -> Counter[str]:
    """The counted returns that have a name."""
    fleet, returns = product.fleet, product.rows.returns
    age = returns.period - returns.shipped - fleet.rules.install_delay
    in_cover = (returns.shipped == MISSING) | (age < fleet.rules.last_age + 1)
    counts = (returns.count * (in_cover & (returns.period <= fleet.as_of) & among)).tolist()
    tally: Counter[str] = Counter()
    excluded = set(product.options.exclude_codes)
    for row, place, count in zip(product.options.returns, product.places["returns"], counts, strict=True):
        if count and (name := names[place]) and row.get("code") not in excluded:
            tally[name] += count
    return tally
