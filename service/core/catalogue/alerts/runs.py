"""Runs of shipping months (a bad batch) or of the latest months (a rise), against a product's others at equal age."""

from dataclasses import dataclass, replace

import numpy as np

from service.core.catalogue.alerts.finding import WORTH_A_LOOK, Finding, Kind, Known, scatter, upper_tail
from service.core.catalogue.alerts.table import BANDS, Table
from service.core.numerics.arrays import Array, divide

NULL_RATIO = 1.5
# In months: the longest run that is tested, and the longest that a run which passes may grow to.
BATCH_MONTHS, RISE_MONTHS = (3, 12), (12, 18)
_LEAST_HISTORY = 6  # months before a rise in totals


@dataclass(frozen=True)
class Run:
    finding: Finding
    deviance: float  # says which of two runs explains the returns better


@dataclass(frozen=True)
class _Scan:
    """Rows are steps, and columns are strata."""

    kind: Kind
    returns: Array
    time: Array
    dispersion: float

    def compare(self, firsts: Array, lasts: Array) -> tuple[Array, Array, Array, Array]:
        """Each run's ratio, deviance from the null ratio, information and returns, given each stratum's total."""
        returns, time = (np.vstack([0 * each[:1], each.cumsum(0)]) for each in (self.returns, self.time))
        inside, share = returns[lasts + 1] - returns[firsts], divide(time[lasts + 1] - time[firsts], time[-1])
        compared = (share > 0) & (share < 1 - 1e-9)
        seen, totals = (inside * compared).sum(1), returns[-1] * compared
        # Mantel and Haenszel's ratio. Half a return among the others keeps it finite.
        usual = ((totals - inside) * share * compared).sum(1)
        mean_share = divide((totals * share).sum(1), totals.sum(1), 1.0)
        ratio = divide((inside * (1 - share)).sum(1), np.maximum(usual, mean_share / 2))
        ratio = np.maximum(ratio, NULL_RATIO)
        fitted, null = 1 + (ratio[:, None] - 1) * share, 1 + (NULL_RATIO - 1) * share
        deviance = 2 * (seen * np.log(ratio / NULL_RATIO) - (totals * np.log(fitted / null)).sum(1))
        chance = ratio[:, None] * share / fitted
        return ratio, deviance, (totals * chance * (1 - chance)).sum(1), inside.sum(1)

    def best(self, firsts: Array, lasts: Array, longest: int) -> Run | None:
        """Test the runs up to `longest`. The one that passes is then moved to the likeliest of all that overlap it."""
        tested = np.flatnonzero(lasts - firsts < longest)
        if not len(tested):
            return None
        _, deviance, information, _ = self.compare(firsts[tested], lasts[tested])
        if len(tested) * upper_tail(deviance.max() / self.dispersion) > WORTH_A_LOOK:
            return None
        found = tested[deviance.argmax()]
        near = (firsts <= lasts[found]) & (lasts >= firsts[found])
        ratios, deviances, informations, returns = self.compare(firsts[near], lasts[near])
        i = deviances.argmax()
        first, last = int(firsts[near][i]), int(lasts[near][i])
        scaled = deviance / (self.dispersion + self._scatter_outside(first, last) * information)
        p_value = len(tested) * upper_tail(scaled.max())
        error = np.sqrt(self.dispersion / max(informations[i], 0.5))
        finding = Finding(self.kind, p_value, first, last, ratios[i], error, returns[i], self.dispersion)
        return Run(finding, deviances[i])

    def _scatter_outside(self, first: int, last: int) -> float:
        returns, time = (np.delete(each, slice(first, last + 1), 0) for each in (self.returns, self.time))
        return scatter(returns.sum(1), time @ divide(returns.sum(0), time.sum(0)), self.dispersion)


def _traced_scan(kind: Kind, table: Table, steps: Array) -> _Scan:
    strata = int(table.stratum.max()) + 1
    returns, time = (
        np.bincount(steps * strata + table.stratum, each, table.steps.count * strata).reshape(-1, strata)
        for each in (table.returns, table.traced_time)
    )
    return _Scan(kind, returns, time, table.dispersion)


def _bad_batch(table: Table) -> Run | None:
    scan = _traced_scan("bad_batch", table, table.cohort)
    tested, longest = map(table.steps.within, BATCH_MONTHS)
    shipped = np.flatnonzero(scan.time.any(1))
    firsts, lasts = np.repeat(shipped, longest), (shipped[:, None] + np.arange(longest)).ravel()
    ends_on_a_cohort = np.isin(lasts, shipped, kind="table")
    return scan.best(firsts[ends_on_a_cohort], lasts[ends_on_a_cohort], tested)


def _latest(scan: _Scan, table: Table, least_before: int) -> Run | None:
    tested, longest = map(table.steps.within, RISE_MONTHS)
    firsts = np.flatnonzero(scan.time.any(1))[least_before:]
    firsts = firsts[firsts >= table.steps.count - longest]
    return scan.best(firsts, np.full(len(firsts), table.steps.count - 1), tested)


def totals_dispersion(seen: Array, expected: Array) -> float:
    """From neighbouring periods, so that a trend or a step hardly counts."""
    seen, expected = seen[expected > 0], expected[expected > 0]
    pairs, share = seen[1:] + seen[:-1], expected[1:] / (expected[1:] + expected[:-1])
    squares = np.sort(((seen[1:] - pairs * share) ** 2)[pairs > 0] / (pairs * share * (1 - share) + 1e-9)[pairs > 0])
    kept = squares[:-1] if len(squares) > 5 else squares  # the greatest may be the start of a rise
    return max(float(kept.mean()), 1.0) if len(kept) else 1.0


def rise_in_totals(table: Table, shape: Array) -> Finding | None:
    """It must hold under the peers' rates by age, and under those that fit the product's own earlier totals."""
    seen = table.by_step(table.period, table.returns) + table.unassigned
    time = np.bincount(table.period * BANDS + table.band, table.time, table.steps.count * BANDS).reshape(-1, BANDS)

    def test(rates: Array) -> Run | None:
        scan = _Scan("rising", seen[:, None], (time @ rates)[:, None], totals_dispersion(seen, time @ rates))
        return _latest(scan, table, table.steps.within(_LEAST_HISTORY))

    if not (run := test(shape)):
        return None
    before, earlier = time[: run.finding.first], seen[: run.finding.first]
    usual = shape * (earlier.sum() + 0.5) / (before @ shape).sum()
    own = usual
    for _ in range(100):  # expectation-maximisation, with half a return in each band at the peers' rate
        own = (own * (divide(earlier, before @ own) @ before) + 0.5) / (before.sum(0) + 0.5 / usual)
    if not (again := test(own)):
        return None
    return max(run.finding, again.finding, key=lambda each: each.p_value)


def worst_run(table: Table, shape: Array) -> Finding | None:
    """A bad batch or a rise, whichever explains the returns better. `shape` is the peers' rate by band of age."""
    if not table.total:
        return None
    if table.is_traced:
        runs = (_bad_batch(table), _latest(_traced_scan("rising", table, table.period), table, 1))
        if likeliest := max(filter(None, runs), key=lambda run: run.deviance, default=None):
            return _with_untraced(likeliest.finding, table)
    return rise_in_totals(table, shape) if table.unassigned.any() else None


def look_again(known: Known, table: Table) -> Finding | None:
    """A run that was found before needs no allowance for a search, and is tested against the usual rate itself."""
    if known.kind not in ("bad_batch", "rising") or not table.is_traced:
        return None
    is_batch, now = known.kind == "bad_batch", table.steps.count - 1
    first, last = max(known.first, 0), min(known.last, now) if is_batch else now
    if first > last:
        return None
    scan = _traced_scan(known.kind, table, table.cohort if is_batch else table.period)
    [ratio], _, [information], [returns] = scan.compare(np.array([first]), np.array([last]))
    error = float(np.sqrt(scan.dispersion / max(information, 0.5)))
    p_value = upper_tail((np.log(ratio) / error) ** 2)
    found = Finding(known.kind, p_value, first, last, ratio, error, returns, scan.dispersion)
    return _with_untraced(found, table) if returns else None


def _with_untraced(run: Finding, table: Table) -> Finding:
    cells = cells_of(run, table)
    return replace(run, returns=run.returns * table.time[cells].sum() / table.traced_time[cells].sum())


def cells_of(run: Finding, table: Table) -> Array:
    steps = table.cohort if run.kind == "bad_batch" else table.period
    return np.asarray((steps >= run.first) & (steps <= run.last))
