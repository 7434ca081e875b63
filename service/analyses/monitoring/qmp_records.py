"""QMP's input as columns: from labelled records, or derived from dated shipments of new and repaired units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.qmp import GROUP_KEYS, QmpOptions, QmpRankingRequest
from service.analyses.common.columns import Columns, Names, Rows
from service.analyses.common.labels import default_resolution, factorise, read_period
from service.base.limits import check_limit
from service.core.numerics.arrays import Array
from service.core.periods import FIT_HOURS, HOURS, Resolution

PROCESSES: list[str | None] = ["new", "repaired", "steady_state"]


@dataclass(frozen=True)
class Records:
    resolution: Resolution
    periods: Array
    returns: Array
    predicted: Array
    units: Array  # NaN where not given
    costs: Array  # of a return; NaN where not given
    names: dict[str, Names]


def returns_a_unit(rate_fit: Array | float, options: QmpOptions, resolution: Resolution) -> Array:
    """Predicted for one unit in service through one period."""
    hours = options.hours_per_period or HOURS[resolution]
    return np.asarray(rate_fit / FIT_HOURS * hours / (1 - options.no_fault_share))


def read_records(
    rows: Rows, name: str, options: QmpOptions, resolution: Resolution | None, cost: float | None = None
) -> Records:
    table = Columns(rows, name)
    labels = table.labels("period")
    resolution = resolution or default_resolution(labels)
    periods, given, units = labels.numbers(resolution), table.numbers("predicted"), table.numbers("units")
    # Units in service are a level, not a flow: where finer rows are grouped, each counts for its part of the period.
    wholes = [each.within(resolution).number if each else 0 for each in labels.distinct]
    _, whole, parts = np.unique(wholes, return_inverse=True, return_counts=True)
    covered = [
        HOURS[each.resolution] / HOURS[resolution] if each and each.resolution != "day" else np.nan
        for each in labels.distinct
    ]
    units = units * np.where(np.isnan(covered), 1 / parts[whole], covered)[labels.places]
    derived = units * returns_a_unit(table.numbers("failure_rate_fit", options.failure_rate_fit), options, resolution)
    predicted = np.where(np.isnan(given), np.where(units == 0, 0, derived), given)
    table.refuse(np.isnan(predicted), "invalid_request", "Give it `predicted`, or `units` and a failure_rate_fit.")
    names = {key: table.names(key) for key in GROUP_KEYS}
    return Records(
        resolution, periods, table.counts("returns"), predicted, units, table.numbers("cost_per_return", cost), names
    )


def current_period(request: QmpRankingRequest, resolution: Resolution, periods: Array) -> int:
    return int(periods.max()) if request.period is None else read_period(request.period, "period").span(resolution)[1]


def derive_records(request: QmpRankingRequest) -> Records:
    """A record for each shipment and each period of the window. A returned unit leaves service."""
    sent, back = Columns(request.shipments, "shipments"), Columns(request.returns, "returns")
    labels = [sent.labels("period"), back.labels("period"), back.labels("shipped")]
    resolution = request.resolution or default_resolution(*labels)
    shipped, returned, origin = (each.numbers(resolution) for each in labels)
    units, counts = sent.counts("units"), back.counts("count")
    rates = returns_a_unit(sent.numbers("failure_rate_fit", request.failure_rate_fit), request, resolution)
    sent.refuse(np.isnan(rates), "invalid_request", "Give it a failure_rate_fit, or give one for all.")

    def keys(table: Columns, periods: Array) -> list[tuple[Any, ...]]:
        return list(
            zip(*(table.values(key) for key in ("product", "customer", "process")), periods.tolist(), strict=True)
        )

    _, places = factorise(keys(sent, shipped) + keys(back, origin))
    lots, lot_of_return = places[: len(units)], places[len(units) :]
    size = int(lots.max()) + 1
    message = "No shipment has its product, customer, process and shipping period. Add one, or correct the row."
    back.refuse(lot_of_return >= size, "impossible_data", message)
    back.refuse(returned < origin, "impossible_data", "It came back before it was shipped. Correct one of the two.")
    lot_units = np.bincount(lots, units, size)
    surplus = np.bincount(lot_of_return, counts, size) > lot_units
    back.refuse(surplus[lot_of_return], "impossible_data", "More came back of its shipment than were shipped.")

    check_limit(
        "max_rows", size * request.window, "shipments", "shipments × periods of the window", "Shorten the window."
    )
    first = current_period(request, resolution, np.r_[shipped, returned]) - request.window + 1
    column = np.clip(returned - first + 1, 0, request.window + 1)  # with one before the window, and one after
    table = np.bincount(lot_of_return * (request.window + 2) + column, counts, size * (request.window + 2)).reshape(
        size, -1
    )
    row = np.unique(lots, return_index=True)[1]
    lags = first + np.arange(request.window) - shipped[row, None]
    left = lot_units[:, None] - table.cumsum(1)[:, 1:-1] + table[:, 1:-1] / 2
    lot, step = np.nonzero(lags >= 0)
    in_service = left[lot, step] * np.where(lags[lot, step] == 0, 0.5, 1)
    names = {key: (known, place[row][lot]) for key in GROUP_KEYS for known, place in [sent.names(key)]}
    young = lags[lot, step] < HOURS["year"] / HOURS[resolution]
    names["process"] = PROCESSES, np.where(young, (np.array(sent.values("process")) == "repaired")[row][lot], 2)
    lot_rates = np.bincount(lots, units * rates, size) / np.maximum(lot_units, 1)
    costs = sent.numbers("cost_per_return", request.cost_per_return)[row][lot]
    return Records(
        resolution, first + step, table[:, 1:-1][lot, step], in_service * lot_rates[lot], in_service, costs, names
    )
