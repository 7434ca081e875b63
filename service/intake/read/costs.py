"""What one return cost, and in which currency."""

from collections import defaultdict

import numpy as np

from schemas.mapping import LEFT_OUT
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, as_text, is_blank
from service.intake.cells.money import CURRENCY_HEADER, currency_code, currency_in
from service.intake.read.table import TableReader

MOST_TRIED = 1000  # earlier claims, for one credit


def read_costs(
    table: TableReader, counts: Array, is_open: Array | bool, notices: Notices, credited: Array | float = 0.0
) -> dict[str, Array]:
    """A claim whose cost is no amount has none of its own, and still counts."""
    if not table.wanted.needs.costs or (index := table.find("cost", "cost_per_return")) is None:
        return {}
    if table.layout != "notes":  # which keep their rows, whatever the cell shows
        table.texts(index)
    column = table.source.column(index)
    costs = column.spread(np.array(list(map(table.number, column.distinct)), dtype=float), float)
    if table.layout == "notes":
        costs[costs > 1e18] = np.nan
    unread = ~(costs >= 0) & table.live & ~column.spread([is_blank(c) or c in DASHES for c in column.distinct], bool)
    if unread.any():
        first = table.source.place(int(unread.argmax()), index)
        message = (
            f"{plural(unread.sum(), 'cost')} cannot be read as an amount of 0 or more, so its claim has no cost of "
            f"its own. The first is at {first}."
        )
        notices.add(Warn.COSTS_NOT_READ, message)
    is_settled = (costs > 0) | ((costs == 0) & np.logical_not(is_open))
    costs = np.where(is_settled, np.maximum(costs - credited, 0), np.nan) * v.scale_of(table.source.titles[index])
    each = costs / np.maximum(counts, 1) if "cost" in table.roles else costs
    return {"cost": each, "currency": currencies(table, index)}


def take_credits_off(table: TableReader, periods: Array, notices: Notices) -> Array | float:
    """By row: what later rows with a minus on their cost take off its own. Those rows are no claims.

    A credit goes to the latest earlier claim that can bear it: of its own number, else of its unit or its product.
    """
    if (index := table.find("cost")) is None:
        return 0.0
    column = table.source.column(index)
    costs = column.spread(np.array(list(map(table.number, column.distinct)), dtype=float), float)
    credits, claims = table.live & (costs < 0), table.live & (costs > 0)
    if not credits.any() or credits.sum() >= claims.sum():
        return 0.0
    names = [table.texts(table.find(role)) for role in ("claim", "serial")]
    kinds = list(zip(table.texts(table.find("product")), currencies(table, index), strict=True))
    earlier: dict[tuple[object, ...], list[int]] = defaultdict(list)
    left, is_used = costs.copy(), np.zeros(len(costs), dtype=bool)
    rows = np.flatnonzero(credits | claims)
    for row in rows[np.lexsort([costs[rows], credits[rows], periods[rows].astype(str)])].tolist():
        keys = [(kinds[row], i, each[row]) for i, each in enumerate(names) if each[row]] + [(kinds[row],)]
        if claims[row]:
            for key in keys:
                earlier[key].append(row)
            continue
        candidates = (each for key in keys for each in reversed(earlier[key][-MOST_TRIED:]))
        if (claim := next((each for each in candidates if left[each] + costs[row] >= 0), None)) is not None:
            left[claim] += costs[row]
            is_used[row] = True
    if is_used.any():
        table.skip("same_claim", is_used)
        message = (
            f"In {table.name}, {plural(is_used.sum(), 'cost')} with a minus came off an earlier claim, as a credit."
        )
        notices.add(Warn.LINES_JOINED, message)
    return np.asarray(np.nan_to_num(costs - left))


def currencies(table: TableReader, index: int) -> Array:
    """By row, from the cell, else the header, else a currency column: `Cost (USD)` has been converted already."""
    source, column = table.source, table.source.column(index)
    own = column.spread([currency_in(cell) if isinstance(cell, str) else "" for cell in column.distinct])
    if in_header := currency_in(source.titles[index]):
        return np.where(own == "", in_header, own)
    for i, each in sorted(table.columns.items(), key=lambda entry: entry[1].role != "currency"):
        if each.role == "currency" or (each.reason != LEFT_OUT and CURRENCY_HEADER.fullmatch(source.words(i))):
            codes = ["" if is_blank(c) or c in DASHES else currency_code(as_text(c)) for c in source.column(i).distinct]
            stated = source.column(i).spread(list(codes))
            # A bare `$` says less than CAD beside it.
            own = np.where((stated != "") & ((own == "") | (own == "$") | (own == "¥") | (own == "KR")), stated, own)
    return own
