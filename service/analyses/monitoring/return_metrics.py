"""/return-metrics."""

from dataclasses import replace

import numpy as np

from schemas.vintages import MetricsRequest, MetricsResponse, MetricsRow
from service.analyses.common.estimates import finite_list, open_estimates, optional_estimates
from service.analyses.fleet.build import build_fleet, observed_fleet, read_checked_rows, require_history
from service.analyses.fleet.history import describe_basis
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.monitoring.vintages import RATES, yearly_percents
from service.core.numerics.counts import poisson_rate
from service.core.periods import FIT_HOURS


def return_metrics(request: MetricsRequest) -> MetricsResponse:
    """TL 9000-style early, yearly and long-term return rates by month, and the return rate in FIT with exact Poisson
    bounds and its MTBF. A rate with no units behind it is null."""
    notices = Notices()
    rows = read_checked_rows(request)
    if rows.resolution == "week" and request.resolution is None:
        rows = read_checked_rows(request.model_copy(update={"resolution": "month"}))
    fleet = observed_fleet(rows, notices)
    require_history(fleet)
    hours = fleet.service_by_period()[1]
    if delay := request.install_delay:  # it bears on the hours, but these rates go by the months since shipping
        limits = {name: age + delay for name in ("warranty", "service_life") if (age := getattr(request, name))}
        undelayed = replace(rows, request=request.model_copy(update={"install_delay": 0} | limits))
        fleet = build_fleet(undelayed, fleet.start.number + fleet.periods - 1, Notices())
    returns = fleet.service_by_period()[0]
    rate = poisson_rate(np.append(returns, returns.sum()), np.append(hours, hours.sum()), request.confidence)
    *by_period, overall = optional_estimates(rate.map(lambda each: each * FIT_HOURS))
    percents = _percents(fleet, notices)
    if not returns.any():
        notices.add(Warn.NO_RETURNS, "There are no returns yet, so the MTBF has only a lower bound.")
    return MetricsResponse(
        rate_fit=overall,
        mtbf_hours=open_estimates(rate[-1:].inverse())[0],
        unit_hours=hours.sum(),
        periods=[
            MetricsRow(
                period=fleet.label(i),
                returns=returns[i] if fleet.recorded[i] else None,
                unit_hours=hours[i],
                rate_fit=by_period[i],
                **{f"{name}_return_percent": column[i] for name, column in percents.items()},
            )
            for i in range(fleet.periods)
        ],
        basis=describe_basis(fleet, "counts"),
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _percents(fleet: Fleet, notices: Notices) -> dict[str, list[float | None]]:
    if fleet.start.resolution != "month":
        notices.add(
            Warn.RATES_NEED_MONTHS, "The early, yearly and long-term rates are by month, so here they are null."
        )
        return {name: [None] * fleet.periods for name in RATES}
    if fleet.unassigned.any():
        notices.add(
            Warn.TOTALS_NOT_USED,
            "Returns with no shipping period are taken to be spread like their month's others; where there are none, "
            "the early, yearly and long-term rates are null.",
        )
    return {name: finite_list(percents) for name, percents in yearly_percents(fleet).items()}
