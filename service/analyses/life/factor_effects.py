"""What each factor does to life: its effects, its line against stress, and the groups of a probability plot."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schemas.common import Estimate
from schemas.factors import Effect, FactorGroup, LinePoint, StressLine, StressPoint
from schemas.fit import PlotPoint
from service.analyses.common.estimates import estimates
from service.analyses.life.factor_data import Group
from service.analyses.life.factor_design import Design, Factor
from service.core.life.averaging import average_bounds
from service.core.life.evidence import Evidence
from service.core.life.profiles import Profiles
from service.core.life.rank_regression import plotting_positions
from service.core.life.shrinking import ShrunkProfiles
from service.core.numerics.arrays import Array, thin
from service.core.numerics.bounded import Bounded

_STRESS_POINTS = 6
_PLOT_POINTS = 50
_LINE_POINTS = 12
_TYPICAL = "the typical level"

Fitted = Profiles | ShrunkProfiles


@dataclass(frozen=True)
class Families:
    profiles: list[Fitted]  # best first
    weights: Array

    def bounds(self, of: Callable[[Fitted], Bounded]) -> Bounded:
        each = [of(one) for one in self.profiles]
        return average_bounds(each, self.weights, self.profiles[0].confidence) if len(each) > 1 else each[0]


def describe_effects(design: Design, families: Families) -> list[Effect]:
    best, effects = families.profiles[0], []
    coefficients = families.bounds(lambda each: each.coefficients()).times(1 / design.scales)
    for factor, columns in zip(design.factors, design.columns, strict=True):
        whole = best.p_value(columns)
        if factor.is_shrunk:
            effects += _shrunk_effects(factor, families, whole)
            continue
        for i, column in enumerate(columns):
            ends = np.array([0, i + 1] if factor.levels else [factor.values.min(), factor.values.max()])
            coefficient, change = coefficients[column : column + 1], np.diff(factor.measure(ends)[:, i])[0]
            logs = coefficient.times(change)
            ratio = _from_logs(Bounded(logs.value, np.fmin(logs.lower, logs.upper), np.fmax(logs.lower, logs.upper)))[0]
            effects.append(
                Effect(
                    factor=factor.name,
                    level=factor.levels[i + 1] if factor.levels else None,
                    coefficient=estimates(coefficient)[0],
                    p_value=whole if len(columns) == 1 else best.p_value(columns[i : i + 1]),
                    relation=factor.relation,
                    baseline=factor.shown(ends[0]),
                    compared=factor.shown(ends[1]),
                    life_ratio=ratio,
                    factor_p_value=whole,
                    summary=_sentence(factor, factor.words(ends[0]), factor.words(ends[1]), ratio, best.confidence),
                )
            )
    return effects


def _shrunk_effects(factor: Factor, families: Families, whole: float) -> list[Effect]:
    def level_effects(fitted: Fitted) -> Bounded:
        assert isinstance(fitted, ShrunkProfiles)
        return fitted.level_effects()

    best, logs = families.profiles[0], families.bounds(level_effects)
    assert isinstance(best, ShrunkProfiles)
    rows = zip(factor.levels, estimates(logs), _from_logs(logs), best.level_p_values().tolist(), strict=True)
    return [
        Effect(
            factor=factor.name,
            level=level,
            coefficient=coefficient,
            p_value=p_value,
            relation=factor.relation,
            baseline=_TYPICAL,
            compared=level,
            life_ratio=ratio,
            factor_p_value=whole,
            summary=_sentence(factor, _TYPICAL, f"{factor.name} {level}", ratio, best.confidence),
            shrunk=True,
        )
        for level, coefficient, ratio, p_value in rows
    ]


def _from_logs(logs: Bounded) -> list[Estimate]:
    return estimates(Bounded(logs.value, np.where(np.isinf(logs.lower), np.nan, logs.lower), logs.upper).map(np.exp))


def _sentence(factor: Factor, baseline: str, compared: str, ratio: Estimate, confidence: float) -> str:
    value, lower, upper = (
        "unknown" if each is None else f"{float(f'{each:.3g}'):,g}" for each in (ratio.value, ratio.lower, ratio.upper)
    )
    claim = (
        f"{compared}'s units last {value} times as long as {baseline}'s"
        if factor.levels
        else f"Units at {compared} last {value} times as long as at {baseline}"
    )
    doubt = " The difference may be chance." if (ratio.lower or 0) <= 1 <= (ratio.upper or np.inf) else ""
    return f"{claim} ({100 * confidence:g}% bounds: {lower} to {upper}).{doubt}"


def describe_stress_lines(design: Design, families: Families, at: Array, percent: float) -> list[StressLine]:
    tables = []
    for i, factor in enumerate(design.factors):
        values = np.unique(factor.values)
        if not factor.levels:
            spaced = np.linspace(values[0], values[-1], _STRESS_POINTS)
            values = np.union1d(spaced if len(values) > _STRESS_POINTS else values, at[i])
        tables.append(np.where(np.arange(len(at)) == i, values[:, None], at))
    conditions, level = design.encode(np.vstack(tables)), -np.log1p(-percent / 100)
    lives = iter(_from_logs(families.bounds(lambda each: each.log_lives(conditions, level))))
    return [
        StressLine(
            factor=factor.name,
            relation=factor.relation,
            percent=percent,
            points=[StressPoint(value=factor.shown(value), life=next(lives)) for value in table[:, i]],
        )
        for i, (factor, table) in enumerate(zip(design.factors, tables, strict=True))
    ]


def _plot_points(evidence: Evidence) -> list[PlotPoint]:
    if not evidence.failures or (observed := evidence.nonparametric()) is None:
        return []
    ages, shares, _ = plotting_positions(observed)
    return [PlotPoint(age=ages[i], failed_share=shares[i]) for i in thin(len(ages), _PLOT_POINTS)]


def describe_group(group: Group, design: Design, fitted: Fitted, oldest_of_all: float) -> FactorGroup:
    evidence, named = group.evidence, list(zip(design.factors, group.values.tolist(), strict=True))
    oldest = evidence.oldest or oldest_of_all
    ages = np.geomspace(min([oldest / 4, *evidence.failure_ages[0][:1]]), oldest, _LINE_POINTS)
    model = fitted.model_at(design.encode(group.values[None])[0])
    shares = -np.expm1(-model.cumulative_hazard(ages))
    return FactorGroup(
        label=", ".join(factor.words(value) for factor, value in named),
        factors={factor.name: factor.shown(value) for factor, value in named},
        units=group.units,
        failures=evidence.failures,
        plot_points=_plot_points(evidence),
        line=[LinePoint(age=age, failed_share=share) for age, share in zip(ages, shares, strict=True)],
    )
