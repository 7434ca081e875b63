"""Failures by band of age, in the Poisson form in which a search over change points is cheap."""

from dataclasses import dataclass, replace

import numpy as np

from service.core.field.ages import lag_grid
from service.core.field.fleet import Fleet
from service.core.field.likelihood import CountEvidence, SurvivalEvidence, gather_evidence
from service.core.life.observations import Observations
from service.core.numerics.arrays import Array, divide, thin, weighted_quantiles
from service.core.numerics.counts import significant_dispersion

LagTerms = SurvivalEvidence | CountEvidence
AgeEvidence = LagTerms | Observations

MOST_BANDS = 64


def evidence_by_age(fleet: Fleet) -> LagTerms:
    """The returns that name their cohort, with a likelihood in which each lag stands alone."""
    evidence, rules = gather_evidence(fleet), fleet.rules
    lags = np.arange(fleet.periods)
    whole = np.ones(fleet.periods, dtype=bool)
    if rules.timing == "spread" and rules.warranty is not None:  # records are rarely cut exactly at the warranty's end
        whole = np.abs(lags - rules.install_delay - rules.warranty) >= 1
    size = int(lags[whole & (evidence.exposure > 0)].max(initial=0)) + 1
    grid, returns, exposure = (
        lag_grid(rules, size),
        (evidence.returns * whole)[:size],
        (evidence.exposure * whole)[:size],
    )
    if isinstance(evidence, CountEvidence):
        if rules.repairable:
            return replace(evidence, grid=grid, returns=returns, exposure=exposure, mixed_exposure=None)
        shares = divide(evidence.returns, evidence.exposure)[:size]
        exposure = np.maximum(exposure * (1 - np.cumsum(shares) + shares), returns)
    return SurvivalEvidence(grid, returns, exposure)


@dataclass(frozen=True)
class AgeTable:
    """A band expects H(`ages`) @ `weights` failures, for any cumulative hazard H."""

    ages: Array
    weights: Array
    failures: Array
    edges: Array  # one more than the bands

    @property
    def time_at_risk(self) -> Array:
        return np.asarray(self.ages @ self.weights)

    @property
    def middles(self) -> Array:
        return np.asarray(self.ages**2 @ self.weights / (2 * self.time_at_risk))

    @property
    def substance(self) -> Array:
        """What each band can tell: its failures or, where it has none, part of those that a constant rate expects."""
        expected = self.time_at_risk * self.failures.sum() / self.time_at_risk.sum()
        return np.where(self.failures < 0.5, expected / 2, self.failures)

    @classmethod
    def of(cls, evidence: AgeEvidence, most: int = MOST_BANDS) -> "AgeTable":
        table = _of_lives(evidence, most) if isinstance(evidence, Observations) else _of_lags(evidence, most)
        keep = table.time_at_risk > 1e-12 * table.time_at_risk.max()
        return cls(table.ages, table.weights[:, keep], table.failures[keep], np.r_[0, table.edges[1:][keep]])


def _of_lags(evidence: LagTerms, most: int) -> AgeTable:
    grid, watched = evidence.grid, np.flatnonzero(evidence.exposure > 0)
    lasts = (
        watched
        if len(watched) <= most
        else watched[np.unique((np.linspace(0, 1, most) ** 1.3 * (len(watched) - 1)).astype(int))]
    )
    band = np.minimum(np.searchsorted(lasts, np.arange(len(evidence.returns) + 1)), len(lasts) - 1)
    at_risk = np.append(evidence.exposure - evidence.returns / 2 * (not grid.rules.repairable), 0)
    weights, nodes = np.zeros((len(grid.ages), len(lasts))), np.arange(len(grid.ages))
    weights[nodes, band[grid.owners]] += grid.weights * at_risk[grid.owners]
    weights[nodes, band[grid.owners + 1]] -= grid.weights * at_risk[grid.owners + 1]
    failures = np.bincount(band[:-1], evidence.returns, len(lasts))
    return AgeTable(
        np.r_[0, grid.ages], np.vstack([-weights.sum(0), weights]), failures, np.r_[0, evidence.end_ages[lasts]]
    )


def _of_lives(lives: Observations, most: int) -> AgeTable:
    """A failure in an interval is spread evenly over it."""
    ages, counts = lives.failure_ages
    ends = weighted_quantiles(ages, counts, np.linspace(0, 1, most + 1)[1:]) if len(ages) > most else ages
    edges = np.unique(np.r_[0, ends[:-1], lives.oldest])
    nodes = np.interp(np.arange(4 * len(edges) - 3) / 4, np.arange(len(edges)), edges)
    time = lives.running.time_before(nodes) + lives.failed.time_before(nodes) - lives.entered.time_before(nodes)
    failed = lives.failed.counts.sum() - lives.failed.count_from(np.nextafter(edges, np.inf))
    if len(lives.interval_ends):
        some = thin(len(lives.interval_ends), 5000)
        starts, stops = lives.interval_starts[some], lives.interval_ends[some]
        weight = lives.interval_counts[some] * lives.interval_counts.sum() / lives.interval_counts[some].sum()
        through = np.clip((nodes[:, None] - starts) / (stops - starts), 0, 1)
        time = time + (np.minimum(nodes[:, None], starts) + (stops - starts) * through * (1 - through / 2)) @ weight
        failed = failed + through[::4] @ weight
    at_risk = np.maximum(divide(np.diff(time), np.diff(nodes)), 0)
    weights, steps = np.zeros((len(nodes), len(edges) - 1)), np.arange(len(nodes) - 1)
    weights[steps + 1, steps // 4] += at_risk
    weights[steps, steps // 4] -= at_risk
    return AgeTable(nodes, weights, np.diff(failed), edges)


def without_silence(evidence: LagTerms) -> LagTerms:
    """A long run of ages with no failure gets half of one, so that its phase has a rate above zero."""
    due = evidence.exposure * evidence.grid.rules.time_in_service(len(evidence.exposure))
    due = due * evidence.failures / due.sum() * (evidence.returns == 0)
    runs = np.cumsum(evidence.returns > 0)
    in_run = np.bincount(runs, due)[runs]
    return replace(evidence, returns=evidence.returns + 0.5 * divide(due, in_run) * (in_run >= 10))


def levelled(evidence: LagTerms, fleet: Fleet) -> LagTerms:
    """With exposure in units of an average vintage and period, where those clearly differ.

    Only the first cohorts reach the oldest ages, so their own quality would pass for a change with age.
    """
    watched = fleet.known_at_risk * fleet.fitted_cells * fleet.recorded * fleet.assigned_share
    returns, multipliers = (
        fleet.returns * fleet.fitted_cells,
        [np.ones((len(fleet.units), 1)), np.ones((1, fleet.periods))],
    )
    spreads = [0.0, 0.0]
    for turn in range(24):
        axis, weighted = turn % 2, watched * multipliers[0] * multipliers[1]
        cells = weighted * fleet.by_cell(divide(fleet.by_lag(returns), fleet.by_lag(weighted)))
        seen, due = returns.sum(1 - axis), cells.sum(1 - axis) / multipliers[axis].ravel()
        if turn < 2 and significant_dispersion(seen, due, 1, 0.01) > 1:
            spreads[axis] = max(((seen - due) ** 2 - due).sum() / (due @ due), 0)
        multipliers[axis] = ((1 + spreads[axis] * seen) / (1 + spreads[axis] * due)).reshape(multipliers[axis].shape)
        if turn and not any(spreads):
            return evidence
    weighted = watched * multipliers[0] * multipliers[1]
    ratio = divide(fleet.by_lag(weighted) * watched.sum() / weighted.sum(), fleet.by_lag(watched))
    return replace(evidence, exposure=np.maximum(evidence.exposure * ratio[: len(evidence.exposure)], evidence.returns))
