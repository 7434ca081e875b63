"""A fit's parameters, B-lives and curve, with their bounds."""

import numpy as np
from pydantic import TypeAdapter

from schemas.common import Estimate
from schemas.fit import BLife, CurvePoint, Parameter, PlotPoint
from service.analyses.common.estimates import estimates, finite, finite_list, optional_estimates
from service.core.distributions.base import is_logged
from service.core.field.likelihood import LagEvidence
from service.core.life.averaging import AveragedRegion
from service.core.life.bounds import Region
from service.core.life.competing import CompetingRegion
from service.core.life.evidence import Evidence, Nonparametric
from service.core.life.model import LifeModel
from service.core.life.rank_regression import plotting_positions
from service.core.numerics.arrays import Array, safe_log
from service.core.numerics.bounded import Bounded
from service.core.periods import FIT_HOURS

_CURVE, _PLOT = TypeAdapter(list[CurvePoint]), TypeAdapter(list[PlotPoint])
_CURVE_POINTS = 40
_LARGEST = np.finfo(float).max
_NO_AGE = 1e-299  # an age of 0 comes back from its logarithm as less than this


def _exp(bounded: Bounded) -> Bounded:
    """Back from logarithms. An open lower bound stays open, not 0."""
    lower = np.where(np.isneginf(bounded.lower), np.nan, bounded.lower)
    return Bounded(bounded.value, lower, bounded.upper).map(np.exp)


def describe_parameters(region: Region) -> list[Parameter]:
    structure = region.fit.model.structure
    names = [(name, i) for i, each in enumerate(structure.distributions) for name in each.parameter_names]
    count, shares = len(names), 0 if structure.is_single or structure.phased else len(structure.distributions)
    names += [("share", i) for i in range(shares)] + [("after_warranty_ratio", 0)] * (structure.step_age is not None)

    def working(model: LifeModel) -> Array:
        share = model.shares[..., :shares]
        return np.concatenate(
            [model.values[..., :count], np.log(share / (1 - share)), model.values[..., structure.joints.stop :]], -1
        )

    bounded, rows = region.bounds(working), []
    for i, (name, component) in enumerate(names):
        one = bounded[i : i + 1]
        one = (
            one.map(lambda odds: 1 / (1 + np.exp(-odds))) if name == "share" else _exp(one) if is_logged(name) else one
        )
        rows.append(
            Parameter(
                name=name,
                component=component,
                value=one.value[0],
                lower=finite(one.lower[0]),
                upper=finite(one.upper[0]),
            )
        )
    return rows


def describe_b_lives(region: Region | AveragedRegion | CompetingRegion, percents: list[float]) -> list[BLife]:
    if not percents:
        return []
    levels = -np.log1p(-np.array(percents) / 100)
    if isinstance(region, CompetingRegion):
        bounded = _exp(region.log_ages_at(levels))
    else:
        bounded = _exp(region.bounds(lambda model: safe_log(model.age_at(levels))))
    ages = optional_estimates(bounded.map(lambda age: np.where(age < _NO_AGE, 0, age)))
    return [BLife(percent=percent, age=age) for percent, age in zip(percents, ages, strict=True)]


def describe_mean_life(region: Region | AveragedRegion) -> Estimate | None:
    if not 0 < region.fit.model.mean_life()[0] < np.inf:
        return None
    return optional_estimates(_exp(region.bounds(lambda model: safe_log(model.mean_life()))))[0]


def describe_average_rate(region: Region | AveragedRegion, oldest: float, hours: float | None) -> Estimate | None:
    if hours is None:
        return None
    level = _exp(region.bounds(lambda model: safe_log(model.cumulative_hazard(np.array([oldest]))), profile=False))
    return optional_estimates(level.map(lambda each: each / oldest * FIT_HOURS / hours))[0]


def default_ages(evidence: Evidence) -> Array:
    """Whole periods for field data; else evenly spaced in log age, as on a probability plot."""
    oldest = evidence.oldest
    if isinstance(evidence, LagEvidence) and oldest >= 2:
        whole = np.arange(1, np.floor(oldest) + 1)
        return whole if len(whole) <= _CURVE_POINTS else np.unique(np.geomspace(1, whole[-1], _CURVE_POINTS).round())
    youngest = min(float(evidence.failure_ages[0][0]), oldest / 4)
    ratio = oldest / youngest
    return np.array(sorted({*(float(f"{youngest * ratio ** (step / 24):.3g}") for step in range(24)), oldest}))


def describe_curve(
    region: Region | AveragedRegion | CompetingRegion,
    ages: Array,
    observed: Nonparametric | None,
    hours: float | None,
    rivals: LifeModel | None = None,
) -> list[CurvePoint]:
    """The bounds are stretched to hold a batch of `rivals` too."""

    def logs(model: LifeModel) -> Array:
        return np.concatenate([safe_log(model.cumulative_hazard(ages)), np.clip(model.log_hazard(ages), -690, 600)], -1)

    bounded = region.bounds(logs, profile=False)
    if rivals:
        others = logs(rivals)
        bounded = Bounded(bounded.value, np.fmin(bounded.lower, others.min(0)), np.fmax(bounded.upper, others.max(0)))
    bounded = bounded.map(np.exp)
    bounded = Bounded(
        np.where(np.isnan(bounded.value), np.exp(600), np.minimum(bounded.value, _LARGEST)),
        bounded.lower,
        bounded.upper,
    )
    shares, hazards = bounded[: len(ages)].map(lambda level: -np.expm1(-level)), bounded[len(ages) :]
    in_fit = optional_estimates(hazards.map(lambda each: each * FIT_HOURS / hours)) if hours else [None] * len(ages)
    seen = finite_list(observed.at(ages) if observed else np.full(len(ages), np.nan))
    rows = zip(ages.tolist(), estimates(shares), estimates(hazards), in_fit, seen, strict=True)
    return _CURVE.validate_python(
        [{"age": a, "failed_share": s, "hazard": h, "hazard_fit": f, "observed": o} for a, s, h, f, o in rows]
    )


def describe_plot_points(observed: Nonparametric | None) -> list[PlotPoint]:
    if observed is None:
        return []
    ages, shares, _ = plotting_positions(observed, 200)
    rows = zip(ages.tolist(), shares.tolist(), strict=True)
    return _PLOT.validate_python([{"age": age, "failed_share": share} for age, share in rows])
