"""What one return cost, and in which currency."""

import numpy as np

from schemas.mapping import LEFT_OUT
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, as_text, is_blank
from service.intake.cells.money import CURRENCY_HEADER, currency_code, currency_in
from service.intake.read.table import TableReader


def read_costs(table: TableReader, counts: Array, is_open: Array | bool, notices: Notices) -> dict[str, Array]:
    """A claim whose cost is no amount is unsettled, and still counts."""
    if not table.wanted.needs.costs or (index := table.find("cost", "cost_per_return")) is None:
        return {}
    table.texts(index)
    column = table.source.column(index)
    costs = column.spread(np.array(list(map(table.number, column.distinct)), dtype=float), float)
    unread = ~(costs >= 0) & table.live & ~column.spread([is_blank(c) or c in DASHES for c in column.distinct], bool)
    if unread.any():
        first = table.source.place(int(unread.argmax()), index)
        message = (
            f"{plural(unread.sum(), 'cost')} cannot be read as an amount of 0 or more: taken as unsettled. The "
            "first is at "
            f"{first}."
        )
        notices.add(Warn.COSTS_NOT_READ, message)
    is_settled = (costs > 0) | ((costs == 0) & np.logical_not(is_open))
    costs = np.where(is_settled, costs, np.nan) * v.scale_of(table.source.titles[index])
    each = costs / np.maximum(counts, 1) if "cost" in table.roles else costs
    return {"cost": each, "currency": currencies(table, index)}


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
