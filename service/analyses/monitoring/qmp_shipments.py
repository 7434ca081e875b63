"""QMP records derived from dated shipments of new and repaired units, and their returns."""

import numpy as np

from schemas.qmp import GROUP_KEYS, QmpRankingRequest
from service.analyses.common.columns import Columns
from service.analyses.common.labels import MISSING, default_resolution
from service.analyses.monitoring.qmp_period import ranked_period, remark_on_incomplete, remark_on_later_returns
from service.analyses.monitoring.qmp_records import Records, returns_a_unit
from service.analyses.monitoring.qmp_returns import Returns, match_rows, returns_by_lot
from service.base.limits import check_limit
from service.base.notices import Notices
from service.core.monitoring.exposure import Lots, gather_lots, lags_to_follow
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Period, Resolution

PROCESSES: list[str | None] = ["new", "repaired", "steady_state"]


def derive_records(request: QmpRankingRequest, notices: Notices) -> tuple[Records, int]:
    """A record for each lot and each period of the window that it is under cover in, and the period to rank."""
    sent, back = Columns(request.shipments, "shipments"), Columns(request.returns, "returns")
    labels = [sent.labels("period"), back.labels("period"), back.labels("shipped")]
    resolution = request.resolution or default_resolution(*labels)
    shipped, returned, origin = (each.numbers(resolution) for each in labels)
    latest = int(np.r_[shipped, returned].max())
    now = ranked_period(request, resolution, latest)

    lot_of_row, lot_of_return = match_rows(sent, back, ["product", "customer", "process"], np.r_[shipped, origin])
    lots = _read_lots(request, sent, lot_of_row, shipped, max(now, latest))
    returns = Returns(back, returned, back.counts("count"), np.where(origin == MISSING, MISSING, lot_of_return))
    _refuse_impossible(lots, returns, origin)
    size = len(lots.units) * request.window
    check_limit("max_rows", size, "shipments", "shipments × periods of the window", "Shorten the window.")

    remark_on_incomplete(request, Period(resolution, now), latest, labels[1].distinct, notices)
    remark_on_later_returns(request, resolution, returned, returns.counts, notices)
    window = range(now - request.window + 1, now + 1)
    table = returns_by_lot(sent, lots, returns, window, notices)
    return _as_records(request, resolution, sent, lots, table, window), now


def _read_lots(request: QmpRankingRequest, sent: Columns, lot_of_row: Array, shipped: Array, last: int) -> Lots:
    warranties = sent.numbers("warranty", request.warranty or np.inf)
    lags = lags_to_follow(warranties, last - int(shipped.min()))
    cells = len(np.unique(warranties)) * lags
    check_limit("max_cells", cells, "shipments", "warranties × their periods", "Use a coarser resolution.")
    return gather_lots(lot_of_row, shipped, sent.counts("units"), warranties, lags)


def _refuse_impossible(lots: Lots, returns: Returns, origin: Array) -> None:
    back, size, traced = returns.table, len(lots.units), returns.lots != MISSING
    message = "No shipment has its product, customer, process and shipping period. Add one, or correct the row."
    back.refuse(returns.lots >= size, "impossible_data", message)
    message = "It came back before it was shipped. Correct one of the two."
    back.refuse(returns.periods < origin, "impossible_data", message)
    surplus = np.bincount(returns.lots[traced], returns.counts[traced], size) > lots.units
    back.refuse(traced & surplus[returns.lots], "impossible_data", "More came back of its shipment than were shipped.")


def _as_records(
    request: QmpRankingRequest, resolution: Resolution, sent: Columns, lots: Lots, table: Array, window: range
) -> Records:
    """A returned unit leaves service in the middle of its period."""
    returns = table[:, 1:]
    left = np.maximum(lots.units[:, None] - table.cumsum(1)[:, 1:], 0) + returns / 2
    covered = np.column_stack([lots.covered(period) for period in window])
    lot, step = np.nonzero(covered)
    in_service, periods, row = (left * covered)[lot, step], window[0] + step, lots.first_rows[lot]

    names = {key: (known, place[row]) for key in GROUP_KEYS for known, place in [sent.names(key)]}
    lines = sent.names("product_line")[1]
    message = "Another row of its product, customer and period has another product_line. Give them the same."
    sent.refuse(
        ("product_line" in request.group_by) & (lines != lines[lots.first_rows][lots.of_row]),
        "impossible_data",
        message,
    )
    young = periods - lots.shipped[lot] < HOURS["year"] / HOURS[resolution]
    names["process"] = PROCESSES, np.where(young, (np.array(sent.values("process")) == "repaired")[row], 2)
    rates = returns_a_unit(sent.numbers("failure_rate_fit", request.failure_rate_fit), request, resolution)
    units, costs = sent.counts("units"), sent.numbers("cost_per_return", request.cost_per_return)
    lot_rates, unrated = (
        np.bincount(lots.of_row, units * each) / np.maximum(lots.units, 1)
        for each in (np.nan_to_num(rates), np.isnan(rates))
    )
    return Records(
        resolution=resolution,
        periods=periods,
        returns=returns[lot, step],
        predicted=in_service * lot_rates[lot],
        units=in_service,
        unrated=in_service * unrated[lot],
        costs=np.bincount(lots.of_row, lots.row_shares * costs)[lot] / np.bincount(lots.of_row, lots.row_shares)[lot],
        names=names,
    )
