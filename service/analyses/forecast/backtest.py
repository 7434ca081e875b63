"""/backtest."""

import numpy as np

from schemas.backtest import BacktestRequest, BacktestResponse, Origin, Score
from schemas.common import Estimate
from schemas.forecast import ForecastOptions
from service.analyses.common.estimates import estimates
from service.analyses.common.labels import read_period
from service.analyses.common.unused_options import remark_on_unused_options
from service.analyses.fleet.as_of import known_at
from service.analyses.fleet.build import build_fleet, observed_fleet, read_checked_rows, require_history
from service.analyses.fleet.evidence import fleet_evidence
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.fleet.history import describe_basis
from service.analyses.forecast.forecasters import choose_forecaster, from_model
from service.base.limits import check_horizon, check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.distributions import WEIBULL
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.life.fitting import fit_single
from service.core.life.model import Structure
from service.core.numerics.arrays import thin

DEFAULT_ORIGINS = 12
ENOUGH_RETURNS = 5
ENOUGH_PERIODS = 3


def backtest(request: BacktestRequest) -> BacktestResponse:
    """Check the forecast on your own history. It forecasts from earlier dates with only the returns known then, and
    sets each forecast beside what happened and beside the usual method, one Weibull with counting noise."""
    notices = Notices()
    check_horizon(request.horizon, "horizon")
    rows = read_checked_rows(request, request.planned_shipments)
    whole = observed_fleet(rows, notices)
    require_history(whole)
    origins, refusals = [], []
    chosen = choose_origins(whole, request.horizon, request.origins, DEFAULT_ORIGINS)
    cells = len(whole.units) * sum(origin + 12 * request.horizon for origin in chosen)
    check_limit(
        "max_cells",
        cells / 3,
        "origins",
        "for shipping periods × (periods + 12 × horizon) × origins ÷ 3",
        "Name fewer, or use a coarser resolution.",
    )
    for origin in chosen:
        try:
            origins.append(_look_back(rows, whole, origin, request, notices))
        except Refusal as refusal:
            if refusal.code not in ("insufficient_data", "no_maximum", "impossible_data"):
                raise
            refusals.append(refusal)
            notices.add(Warn.ORIGIN_SKIPPED, f"No forecast could be made as of {whole.label(origin)}.")
    if not origins:
        raise refusals[-1]
    remark_on_backtest(request, [each.as_of for each in origins], notices)
    if missing := [each.as_of for each in origins if each.baseline is None]:
        notices.add(
            Warn.BASELINE_MISSING,
            f"No Weibull fits as of {', '.join(missing)}, so the baseline's score is of the rest.",
        )
    ours = score([(each.forecast, each.actual) for each in origins])
    return BacktestResponse(
        origins=origins,
        horizon=request.horizon,
        coverage=ours.coverage or 0,
        error=ours.error,
        baseline=score([(each.baseline, each.actual) for each in origins if each.baseline]),
        basis=describe_basis(whole, request.method_used),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def choose_origins(whole: Fleet, horizon: int, named: list[str] | None, most: int) -> list[int]:
    complete = np.flatnonzero(whole.recorded == whole.recorded.max())
    first, last = int(complete[0]), int(complete[-1]) - horizon
    if last < first:
        known = plural(len(complete), "fully recorded period")
        message = f"With {known}, none has {horizon} more after it to check against. Shorten the horizon."
        raise Refusal("insufficient_data", "horizon", message)
    if named is None:
        possible = np.arange(first, last + 1)
        informed = (whole.actual.cumsum()[possible] >= ENOUGH_RETURNS) & (possible >= first + ENOUGH_PERIODS - 1)
        possible = possible[informed] if informed.any() else possible
        if most == 1:  # the latest is the most like today's forecast
            return [int(possible[-1])]
        return [int(each) for each in possible[thin(len(possible), most)]]
    chosen = set()
    for i, label in enumerate(named):
        origin = read_period(label, f"origins[{i}]").span(whole.start.resolution)[1] - whole.start.number
        if not first <= origin <= last:
            message = (
                f"An origin needs a full horizon on record after it. Choose from {whole.label(first)} to "
                f"{whole.label(last)}."
            )
            raise Refusal("insufficient_data", f"origins[{i}]", message)
        chosen.add(origin)
    return sorted(chosen)


def _look_back(rows: FieldRows, whole: Fleet, origin: int, request: BacktestRequest, notices: Notices) -> Origin:
    then, horizon, own = whole.start.number + origin, request.horizon, Notices()
    fleet = build_fleet(known_at(rows, then, whole.as_of), then, Notices())
    [forecast] = estimates(choose_forecaster(fleet, request, own).total(horizon, request.confidence))
    notices.take(own, Warn.OPTION_IGNORED, Warn.TIME_UNIT_ASSUMED, Warn.USAGE_CONTRADICTED)
    actual = float(whole.actual[origin + 1 : origin + 1 + horizon].sum())
    evidence = fleet_evidence(fleet)
    fit = fit_single(evidence, Structure((WEIBULL,))) if evidence.failures else None
    baseline = fit and estimates(from_model(fleet, fit.model, None).total(horizon, request.confidence))[0]
    return Origin(
        as_of=whole.label(origin), actual=actual, forecast=forecast, baseline=baseline, held=holds(forecast, actual)
    )


def holds(forecast: Estimate, actual: float) -> bool:
    return (forecast.lower or 0) <= actual <= (np.inf if forecast.upper is None else forecast.upper)


def score(cases: list[tuple[Estimate, float]]) -> Score:
    actual = sum(happened for _, happened in cases)
    return Score(
        coverage=sum(holds(*case) for case in cases) / len(cases) if cases else None,
        error=sum(abs(forecast.value - happened) for forecast, happened in cases) / actual if actual else None,
    )


def remark_on_backtest(request: ForecastOptions, origins: list[str], notices: Notices) -> None:
    first, last = (read_period(origins[i], "origins").number for i in (0, -1))
    if (separate := min((last - first) // request.horizon + 1, len(origins))) < 3:
        notices.add(
            Warn.FEW_ORIGINS,
            f"The forecasts cover only {plural(separate, 'separate horizon')}, so coverage and error are rough. "
            f"A shorter horizon gives more.",
        )
    if request.model:
        notices.add(Warn.MODEL_MAY_KNOW_FUTURE, "If the model was fitted to this history, the backtest flatters it.")
    remark_on_unused_options(request, notices)
