"""/cohort-analysis."""

import re
from collections import Counter

import numpy as np

from schemas.common import Estimate
from schemas.vintages import CodeShare, CohortRequest, CohortResponse, Vintage, VintageAge
from service.analyses.common.estimates import estimates, finite_list, optional_estimates
from service.analyses.fleet.build import observed_fleet, read_checked_rows, require_history
from service.analyses.fleet.calendar_step import remark_on_calendar_step
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.fleet.history import describe_basis, remark_on_totals
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.adaptive.knots import graded_edges
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.monitoring.trend import find_breaks, fit_trend
from service.core.monitoring.vintages import accumulated_share, by_vintage_and_lag
from service.core.numerics.arrays import Array, divide
from service.core.numerics.counts import binomial_share, poisson_rate
from service.core.periods import FIT_HOURS, HOURS, Period

MOST_VINTAGES = 400
MOST_TREND_AGES = 120
NO_FAULT = re.compile(r"nff|ntf|nfd|ndf|npf|cnd|no\W*_?(fault|trouble|defect|problem|failure)(\W*_?found)?", re.I)


def cohort_analysis(request: CohortRequest) -> CohortResponse:
    """Compare vintages at equal age (MYFY): each one's return rate and accumulated share by age, the yearly
    improvement, the vintages that break that trend, and the shares of the return codes."""
    notices = Notices()
    rows = read_checked_rows(request)
    fleet = observed_fleet(rows, notices)
    require_history(fleet)
    remark_on_totals(fleet, "returns", "Give each return its manufacturing year as `shipped`.", notices)
    periods, vintage_of = _vintages(fleet, request)
    returns, exposure = by_vintage_and_lag(fleet, vintage_of)
    years = np.array([each.number for each in periods]) * HOURS[request.vintage] / HOURS["year"]
    factor, breaks, to_trend = _judge_trend(returns, exposure, years, request.confidence, notices)
    if len(periods) > 1:
        remark_on_calendar_step(fleet, "any difference between vintages", notices)
    units = np.bincount(vintage_of, fleet.units[: len(vintage_of)])
    codes, no_fault_share = _describe_codes(rows, fleet, request)
    return CohortResponse(
        improvement_factor=factor,
        vintages=[
            Vintage(
                shipped=period.label,
                units=units[i],
                returns=returns[i].sum(),
                ratio_to_trend=to_trend[i],
                breaks_trend=bool(breaks[i]),
                ages=_describe_ages(fleet, returns[i], exposure[i], request),
            )
            for i, period in enumerate(periods)
        ],
        codes=codes,
        no_fault_share=no_fault_share,
        basis=describe_basis(fleet, "myfy"),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _vintages(fleet: Fleet, request: CohortRequest) -> tuple[list[Period], Array]:
    """The vintages, and that of each cohort shipped so far."""
    if fleet.start.is_coarser_than(request.vintage):
        message = (
            f"The data is by {fleet.start.resolution}, so a vintage can be no shorter. Set it to that, or lower "
            f"resolution."
        )
        raise Refusal("invalid_request", "vintage", message)
    shipped = fleet.shipped_at[fleet.shipped_at < fleet.periods].tolist()
    numbers, vintage_of = np.unique(
        [(fleet.start + at).within(request.vintage).number for at in shipped], return_inverse=True
    )
    if len(numbers) > MOST_VINTAGES:
        raise Refusal(
            "limit_exceeded",
            "vintage",
            f"It gives {len(numbers):,} vintages, past the limit of {MOST_VINTAGES}. Make it longer.",
        )
    return [Period(request.vintage, number) for number in numbers.tolist()], vintage_of


def _judge_trend(
    returns: Array, exposure: Array, years: Array, confidence: float, notices: Notices
) -> tuple[Estimate | None, Array, list[float | None]]:
    bands = graded_edges(returns.shape[1], MOST_TREND_AGES)[:-1]
    returns, exposure = (np.add.reduceat(each, bands, axis=1) for each in (returns, exposure))
    breaks = find_breaks(returns, exposure, years)
    trend = fit_trend(returns, exposure, years, exposure.any(1) & ~breaks)
    if trend is None or (improvement := trend.improvement(confidence)) is None:
        notices.add(
            Warn.NO_TREND, "The improvement factor is null: it needs two vintages with returns at the same age."
        )
        return None, breaks, [None] * len(years)
    [factor] = estimates(improvement)
    return factor, breaks, finite_list(divide((returns * (trend.expected > 0)).sum(1), trend.expected.sum(1), np.nan))


def _describe_ages(fleet: Fleet, returns: Array, exposure: Array, request: CohortRequest) -> list[VintageAge]:
    """A row spans as many lags as a vintage does."""
    rules = fleet.rules
    lags = slice(rules.first_lag, int(np.flatnonzero(exposure).max(initial=-1)) + 1)
    returns, exposure, time = returns[lags], exposure[lags], rules.time_in_service(fleet.periods)[lags]
    if not len(returns):
        return []
    starts = np.arange(0, len(returns), round(HOURS[request.vintage] / fleet.period_hours))
    lasts = np.r_[starts[1:], len(returns)] - 1
    counts, hours = np.add.reduceat(returns, starts), np.add.reduceat(exposure, starts) * fleet.period_hours
    rate = poisson_rate(counts, hours, request.confidence)
    accumulated = accumulated_share(returns, exposure, time, request.confidence, rules.repairable)[lasts]
    ages = rules.mean_age(lasts + rules.first_lag)
    columns = {
        "age": ages.tolist(),
        "age_years": (ages * fleet.period_hours / HOURS["year"]).tolist(),
        "unit_hours": hours.tolist(),
        "returns": counts.tolist(),
        "rate_fit": optional_estimates(rate.map(lambda each: each * FIT_HOURS)),
        "yearly_rate_percent": optional_estimates(rate.map(lambda each: each * HOURS["year"] * 100)),
        "accumulated_share": optional_estimates(accumulated),
    }
    return [
        VintageAge.model_validate(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)
    ]


def _describe_codes(rows: FieldRows, fleet: Fleet, request: CohortRequest) -> tuple[list[CodeShare], Estimate | None]:
    counter = Counter[str | None]()
    for row, known in zip(
        request.returns, (rows.returns.period < fleet.start.number + fleet.periods).tolist(), strict=True
    ):
        counter[row.get("code") or None] += row["count"] * known
    ranked = sorted((+counter).items(), key=lambda pair: (-pair[1], pair[0] or ""))
    if not any(code for code, _ in ranked):
        return [], None
    given = request.no_fault_codes
    no_fault = np.array(
        [bool(code and (NO_FAULT.fullmatch(code.strip()) if given is None else code in given)) for code, _ in ranked]
    )
    counts = np.array([count for _, count in ranked], dtype=float)
    shares = estimates(binomial_share(counts, counts.sum(keepdims=True), request.confidence))
    coded = np.array([counts.sum() - counter[None]])
    [overall] = estimates(binomial_share(np.array([counts @ no_fault]), coded, request.confidence))
    codes = [
        CodeShare(code=code, returns=count, share=share, no_fault=bool(flag))
        for (code, count), share, flag in zip(ranked, shares, no_fault, strict=True)
    ]
    return codes, overall if no_fault.any() or given else None
