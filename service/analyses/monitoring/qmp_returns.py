"""A catalogue's returns, traced to the lots that they were shipped in or shared out over those in service."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from service.analyses.common.columns import Columns
from service.analyses.common.labels import MISSING, factorise
from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.monitoring.exposure import Lots, share_out
from service.core.numerics.arrays import Array, divide


@dataclass(frozen=True)
class Returns:
    table: Columns
    periods: Array
    counts: Array
    lots: Array  # MISSING with no shipping period


def match_rows(sent: Columns, back: Columns, keys: Sequence[str], periods: Array | None = None) -> tuple[Array, Array]:
    """A number for each shipment and each return, alike where the keys are. Those of shipments come first."""
    columns = [[*sent.values(key), *back.values(key)] for key in keys]
    places = factorise(list(zip(*columns, *([] if periods is None else [periods.tolist()]), strict=True)))[1]
    return places[: len(sent.rows)], places[len(sent.rows) :]


def returns_by_lot(sent: Columns, lots: Lots, returns: Returns, window: range, notices: Notices) -> Array:
    """(lots, 1 + periods of the window): the returns that count, the first column holding all the earlier ones."""
    seen, traced = returns.periods <= window[-1], returns.lots != MISSING
    late = seen & traced & (returns.periods > lots.last_covered[returns.lots])
    counted, past_cover = seen & traced & ~late, returns.counts[late].sum()
    table = np.zeros((len(lots.units), len(window) + 1))
    columns = np.maximum(returns.periods[counted] - window[0] + 1, 0)
    np.add.at(table, (returns.lots[counted], columns), returns.counts[counted])
    if ratio := lots.past_cover_ratio(returns.lots[traced], returns.periods[traced], returns.counts[traced]):
        # The period in which a lot's cover ends holds late returns too.
        for column, period in enumerate(window, 1):
            inside = lots.covered(period)
            late_share = (lots.last_covered == period) * (1 - divide(inside, inside + ratio * (1 - inside), 1))
            past_cover += table[:, column] @ late_share
            table[:, column] *= 1 - late_share
    in_window = 0.0
    for period, shares, uncovered in _shared_out(sent, lots, returns, seen & ~traced & (returns.counts > 0)):
        table[:, max(period - window[0] + 1, 0)] += shares
        past_cover += uncovered
        in_window += shares.sum() if period in window else 0
    if past_cover:
        notices.add(
            Warn.RETURNS_PAST_WARRANTY, f"Not counted: {plural(past_cover, 'return')} at an age past the warranty."
        )
    if in_window:
        notices.add(
            Warn.RETURNS_SHARED_OUT,
            f"Shared out over the units in service: {plural(in_window, 'return')} of the window with no shipping "
            "period. Product totals are exact, but the split between younger and steady_state units is assumed, as "
            "is that between customers where a return names none.",
        )
    return table


def _shared_out(sent: Columns, lots: Lots, returns: Returns, untraced: Array) -> Iterator[tuple[int, Array, float]]:
    """A period, each lot's share of its untraced returns, and the number that no unit under cover can explain."""
    if not untraced.any():
        return
    periods = np.unique(returns.periods[untraced]).tolist()
    check_limit("max_periods", len(periods), "returns", "periods with returns", "Use a coarser resolution.")
    groups = list(_lot_groups(sent, lots, returns, untraced))
    shared = np.zeros(len(lots.units))
    for period in periods:
        so_far = returns.periods <= period
        traced = so_far & (returns.lots != MISSING)
        gone = np.bincount(returns.lots[traced], returns.counts[traced], len(lots.units))
        left = np.where(lots.shipped <= period, lots.units - gone, 0)
        # Earlier shares are only estimates, so they never quite empty a lot.
        in_service = np.maximum(left - shared, 1e-9 * left) * lots.covered(period)
        shares, uncovered = np.zeros(len(shared)), 0.0
        for group in groups:
            current = group.rows & (returns.periods == period)
            surplus = group.add_returns(returns.counts, untraced & so_far) > group.add_lots(left)
            message = "More had come back by its period than were shipped. Add the earlier shipments, or correct it."
            returns.table.refuse(current & surplus[group.of_return], "impossible_data", message)
            counts = group.add_returns(returns.counts, current)
            shares += share_out(counts, group.of_lot, in_service)
            uncovered += counts[group.add_lots(in_service) == 0].sum()
        shared += shares
        yield period, shares, uncovered


@dataclass(frozen=True)
class _LotGroups:
    """The lots that some returns may have come from."""

    rows: Array  # which returns are shared out over these groups
    of_lot: Array
    of_return: Array
    size: int

    def add_lots(self, amounts: Array) -> Array:
        return np.bincount(self.of_lot, amounts, self.size)

    def add_returns(self, counts: Array, rows: Array) -> Array:
        return np.bincount(self.of_return[rows], counts[rows], self.size)


def _lot_groups(sent: Columns, lots: Lots, returns: Returns, untraced: Array) -> Iterator[_LotGroups]:
    """A return that names no customer may be any customer's."""
    named = np.array([each is not None for each in returns.table.values("customer")])
    for rows, keys in ((named, ["product", "customer", "process"]), (~named, ["product", "process"])):
        if (rows := rows & untraced).any():
            of_row, of_return = match_rows(sent, returns.table, keys)
            message = f"No shipment has its {', '.join(keys[:-1])} and process. Add one, or correct the row."
            returns.table.refuse(rows & (of_return > of_row.max()), "impossible_data", message)
            yield _LotGroups(rows, of_row[lots.first_rows], of_return, int(max(of_row.max(), of_return.max())) + 1)
