"""QMP's input as columns, and reading it from labelled records."""

from dataclasses import dataclass

import numpy as np

from schemas.qmp import GROUP_KEYS, QmpOptions, QmpRankingRequest
from service.analyses.common.columns import Columns, Names, Rows
from service.analyses.common.labels import MISSING, Labels, default_resolution
from service.analyses.common.unused_options import remark_on_unused_options
from service.analyses.monitoring.qmp_period import ranked_period, remark_on_incomplete, remark_on_later_returns
from service.base.notices import Notices
from service.core.numerics.arrays import Array
from service.core.periods import FIT_HOURS, HOURS, Period, Resolution


@dataclass(frozen=True)
class Records:
    resolution: Resolution
    periods: Array
    returns: Array
    predicted: Array
    units: Array  # NaN where not given
    unrated: Array  # the units that have no rate, and so no part in `predicted`
    costs: Array  # of a return; NaN where not given
    names: dict[str, Names]


def returns_a_unit(rate_fit: Array | float, options: QmpOptions, resolution: Resolution) -> Array:
    """Predicted for one unit in service through one period."""
    hours = options.hours_per_period or HOURS[resolution]
    return np.asarray(rate_fit / FIT_HOURS * hours / (1 - options.no_fault_share))


def read_records(rows: Rows, name: str, options: QmpOptions, resolution: Resolution | None) -> Records:
    """Records that must each have a prediction."""
    table = Columns(rows, name)
    records = _read(table, table.labels("period"), options, resolution)
    table.refuse(records.unrated != 0, "invalid_request", "Give it `predicted`, or `units` and a failure_rate_fit.")
    return records


def _read(
    table: Columns, labels: Labels, options: QmpOptions, resolution: Resolution | None, cost: float | None = None
) -> Records:
    resolution = resolution or default_resolution(labels)
    periods, given, units = labels.numbers(resolution), table.numbers("predicted"), table.numbers("units")
    # Units in service are a level, not a flow: where finer rows are grouped, each counts for its part of the period.
    names = {key: table.names(key) for key in GROUP_KEYS}
    covered = [
        HOURS[each.resolution] / HOURS[resolution] if each and each.resolution != "day" else 1
        for each in labels.distinct
    ]
    units = units * np.array(covered)[labels.places] / _dates_a_period(labels, periods, names)
    derived = units * returns_a_unit(table.numbers("failure_rate_fit", options.failure_rate_fit), options, resolution)
    predicted = np.where(np.isnan(given), np.where(units == 0, 0, derived), given)
    return Records(
        resolution=resolution,
        periods=periods,
        returns=table.counts("returns"),
        predicted=np.nan_to_num(predicted),
        units=units,
        unrated=np.where(np.isnan(predicted), units, 0),
        costs=table.numbers("cost_per_return", cost),
        names=names,
    )


def _dates_a_period(labels: Labels, periods: Array, names: dict[str, Names]) -> Array:
    """For each dated row, how many dates the rows with all the same names have in its period. 1 for other rows."""
    days, counts = labels.days(), np.ones(len(periods))
    if len(dated := np.flatnonzero(days != MISSING)):
        series = np.unique(periods[dated], return_inverse=True)[1]
        for known, places in names.values():
            series = np.unique(series * len(known) + places[dated], return_inverse=True)[1]
        span = days.max() + 1
        counts[dated] = np.bincount(np.unique(series * span + days[dated]) // span)[series]
    return counts


def read_catalogue(request: QmpRankingRequest, notices: Notices) -> tuple[Records, int]:
    """A ranking's records, and the period to rank."""
    table = Columns(request.records, "records")
    labels = table.labels("period")
    records = _read(table, labels, request, request.resolution, request.cost_per_return)
    table.refuse(np.isnan(records.unrated), "invalid_request", "Give it `predicted` or `units`.")
    remark_on_unused_options(request, notices)
    latest = int(records.periods.max())
    now = ranked_period(request, records.resolution, latest)
    # Other rows are predicted for their own part of the period, so an early end does not lower their indices.
    # A row with the only date of its names in a period stands for all of that period.
    several = _dates_a_period(labels, records.periods, records.names) > 1
    dated = labels.places[several & np.isnan(table.numbers("predicted"))]
    dates = [labels.distinct[place] for place in np.unique(dated)]
    remark_on_incomplete(request, Period(records.resolution, now), latest, dates, notices)
    remark_on_later_returns(request, records.resolution, records.periods, records.returns, notices)
    return records, now
