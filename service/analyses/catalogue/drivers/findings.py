"""Each driver with its excess in each product, its evidence, and what it has cost and will cost."""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.drivers import EvidenceRow, KnownDriver
from service.analyses.catalogue.drivers.attributes import Attributes
from service.analyses.catalogue.evidence import evidence_by_age
from service.analyses.catalogue.products import Product
from service.analyses.fleet.terms import read_terms
from service.analyses.forecast.prices import Settled, has_given_price
from service.analyses.forecast.reserve import periods_of_cover
from service.base.notices import Notices
from service.base.settings import settings
from service.core.catalogue.alerts.codes import leading_codes
from service.core.catalogue.drivers.excess import Excess, Exposed, fit_excess
from service.core.catalogue.drivers.search import Search, Verdict
from service.core.catalogue.drivers.study import UNKNOWN, Study, Suspect
from service.core.catalogue.drivers.usual import UsualRates, share_apart_from
from service.core.forecast.costs import HUGE
from service.core.numerics.arrays import Array, divide

COSTED_CLAIMS = 5.0  # that it takes to move the cost of a driver's claim half way from that of the others


@dataclass(frozen=True)
class Found:
    verdict: Verdict
    units: float
    claims: Array  # a flag for each of the study's; those that two drivers share are the first's
    excess_returns: dict[str, float]  # so far, by product
    excesses: dict[str, Excess]
    evidence: list[EvidenceRow]


@dataclass(frozen=True)
class Findings:
    attributes: Attributes
    drivers: list[Found]
    usual: Array  # by cell: the claims to expect of one unit, were there no driver

    def among_others(self, found: Found) -> Array:
        """A flag for each claim of its products that is no driver's."""
        is_other = found.verdict.suspect.products[self.attributes.study.claims.product]
        for each in self.drivers:
            is_other = is_other & ~each.claims
        return np.asarray(is_other)


def find_drivers(attributes: Attributes, known: Sequence[KnownDriver], cost_trend: float) -> Findings:
    study, rates = attributes.study, UsualRates(attributes.study)
    names = {(each.factor, each.level) for each in known}
    keys = {
        (place, levels.index(level))
        for place, (factor, levels) in enumerate(attributes.names)
        for name, level in names
        if name == factor and level in levels
    }
    verdicts = Search(study, rates, keys).drivers()
    if not verdicts:
        return Findings(attributes, [], np.zeros(0))
    suspects = [each.suspect for each in verdicts]
    all_to_placed = _all_to_placed(study)
    usual = rates.apart_from(suspects) * all_to_placed[study.cell_product]
    drivers = [_found(attributes, each, suspects[:i], usual, all_to_placed) for i, each in enumerate(verdicts)]
    findings = Findings(attributes, drivers, usual)
    costs = _relative_costs(findings, cost_trend)
    return replace(findings, drivers=[_with_cost(each, study, costs) for each in drivers])


def _all_to_placed(study: Study) -> Array:
    """By product: all its claims ÷ those whose cohort is known."""
    claims, size = study.claims, len(study.lines)
    placed = np.bincount(claims.product, claims.count * (claims.cell != UNKNOWN), size)
    return divide(np.bincount(claims.product, claims.count, size), placed, 1)


def _found(
    attributes: Attributes, verdict: Verdict, earlier: Sequence[Suspect], usual: Array, all_to_placed: Array
) -> Found:
    study, suspect, cells = attributes.study, verdict.suspect, attributes.study.cells
    claims = suspect.claims(study)
    for each in earlier:
        claims = claims & ~each.claims(study)
    units = study.cohort_units * (share_apart_from(study, earlier) - share_apart_from(study, [*earlier, suspect]))
    is_placed = claims & (study.claims.cell != UNKNOWN)
    counts = study.claims.count * all_to_placed[study.claims.product] / suspect.matched_share(study)
    seen = np.bincount(study.claims.cell[is_placed], counts[is_placed], len(usual))
    expected = usual * units[cells.cohort]
    exposed = {}
    for place in np.flatnonzero(suspect.products).tolist():
        cohorts, own = attributes.spans_of(place)
        if (units[cohorts] > 1e-6).any():
            product = attributes.products[place]
            exposed[product.name] = _exposed(product, units[cohorts], cells.lag[own], seen[own], expected[own])
    name, levels = attributes.names[suspect.factor]
    seed = zlib.crc32(f"{name}={levels[suspect.level]}".encode(errors="replace"))
    excesses = fit_excess(list(exposed.values()), study.dispersion, seed) if exposed else []
    months = attributes.products[0].fleet.period_months
    return Found(
        verdict,
        float(study.factors[suspect.factor].population.units[suspect.rows(study)].sum()),
        claims,
        {name: float(each.seen.sum() - each.usual.sum()) for name, each in exposed.items()},
        dict(zip(exposed, excesses, strict=True)),
        evidence_by_age(cells.lag * months, seen, expected),
    )


def _exposed(product: Product, units: Array, lags: Array, seen: Array, usual: Array) -> Exposed:
    fleet = product.fleet
    terms = read_terms(product.rows, fleet.as_of, Notices())
    cohorts = np.flatnonzero(units > 1e-6)
    ahead = min(periods_of_cover(fleet), settings().max_horizon) if len(terms.covers) else product.options.reach
    size = fleet.periods + max(ahead, 0)
    if len(terms.covers):
        size = min(size, max(fleet.last_covered_lag, int(lags.max(initial=0))) + 1)
    shares = terms.units[cohorts] / terms.units[cohorts].sum(1, keepdims=True)
    is_covered = lags <= (fleet.last_covered_lag if len(terms.covers) else size)
    seen, usual = (np.bincount(lags, each * is_covered, size) for each in (seen, usual))
    return Exposed(fleet, cohorts, units[cohorts], terms.covers, shares, terms.waits, seen, usual, size)


def _relative_costs(findings: Findings, trend: float) -> Array:
    """By claim: its cost at today's prices ÷ the average of its product's claims that are no driver's, or NaN."""
    study, products = findings.attributes.study, findings.attributes.products
    costs = np.concatenate([_todays_costs(each, trend) for each in products])
    weights = study.claims.count * ~np.isnan(costs)
    for each in findings.drivers:
        weights = weights * ~each.claims
    sums = np.bincount(study.claims.product, weights * np.nan_to_num(costs), len(products))
    means = divide(sums, np.bincount(study.claims.product, weights, len(products)))[study.claims.product]
    return np.where(means > 0, np.minimum(divide(costs, means), HUGE), np.nan)


def _todays_costs(product: Product, trend: float) -> Array:
    """None is known where the cost of a return is given, which then holds for every claim."""
    returns, fleet = product.rows.returns, product.fleet
    if has_given_price(product.options, Settled.of(product.rows, fleet)):
        return np.full(len(returns.cost), np.nan)
    years_ago = (fleet.as_of + 0.5 - returns.period) * fleet.period_months / 12
    return np.where(returns.paid_from <= fleet.as_of, returns.cost * np.exp(trend * years_ago), np.nan)


def _with_cost(found: Found, study: Study, relative: Array) -> Found:
    """Its claims are a mix of the excess and the usual ones."""
    counts = study.claims.count * found.claims * ~np.isnan(relative)
    share = sum(found.excess_returns.values()) / max(sum(each.returns for each in found.evidence), 1)
    beyond = counts @ (np.nan_to_num(relative) - 1)
    cost = max(1 + beyond / (max(share, 0) * counts.sum() + COSTED_CLAIMS), 0.05)
    return replace(found, excesses={name: replace(each, relative_cost=cost) for name, each in found.excesses.items()})


def names_that_lead(found: Found, findings: Findings, names: Sequence[str | None]) -> list[str]:
    """The codes or symptoms that carry its excess. `names` has one for each of the request's returns."""
    attributes = findings.attributes
    counts = attributes.study.claims.count

    def tally(among: Array) -> Counter[str]:
        sums = Counter[str]()
        for place in np.flatnonzero(among & (counts > 0)).tolist():
            if name := names[attributes.claim_rows[place]]:
                sums[name] += counts[place]
        return sums

    inside, others = tally(found.claims), tally(findings.among_others(found))
    return leading_codes(found.verdict.ratio, attributes.study.dispersion, inside, others)
