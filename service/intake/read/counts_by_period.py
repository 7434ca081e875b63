"""Returns that are counted by period: running totals, and blanks among them."""

from collections.abc import Sequence

import numpy as np

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Fault
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.dates import end_of
from service.intake.read.table import TableReader

LEAST_RISES = 6
FALLING = "{} is less than the running total before it. Correct it, or leave cumulative out."


def by_period(table: TableReader, counts: Array, periods: Array, shipped: Array | None, notices: Notices) -> Array:
    """The column `returns`, with running totals taken apart within each product, customer and cohort."""
    column, known = table.roles["returns"], np.flatnonzero(table.live & ~np.isnan(counts) & (periods != ""))
    if not table.mapping.cumulative:
        if v.has("<cumulative>", table.words("returns")):
            remark_on_cumulative(table, notices)
        return counts
    keys = [
        table.source.column(i).places
        for role in ("product", "customer", "process")
        if (i := table.find(role)) is not None
    ]
    keys += [table.source.column(i).places for i in table.factors.values()]
    if shipped is not None:
        keys.append(np.unique(shipped.astype(str), return_inverse=True)[1])
    days = np.array(list(map(end_of, periods[known].tolist())), dtype=int)
    order = np.lexsort([days, *(each[known] for each in keys)])
    rows, is_first = known[order], np.arange(len(known)) == 0
    for each in keys:
        is_first[1:] |= np.diff(each[rows]) != 0
    repeated, taken_apart = np.zeros(len(counts), dtype=bool), counts.copy()
    repeated[rows[1:]] = (np.diff(days[order]) == 0) & ~is_first[1:]
    message = "Its period has two running totals. Name the column that tells them apart as the product, with columns."
    table.reject(repeated, column, message)
    taken_apart[rows] = np.where(is_first, counts[rows], np.diff(counts[rows], prepend=0))
    table.reject(taken_apart < 0, column, FALLING)
    return taken_apart


def looks_cumulative(counts: Array) -> bool:
    steps = np.diff(counts)
    return bool(not (steps < 0).any() and (steps > 0).sum() >= LEAST_RISES)


def remark_on_cumulative(table: TableReader, notices: Notices) -> None:
    if table.mapping.cumulative is None:
        message = (
            "the returns look like running totals. They were read as counts by period: set cumulative to true if they "
            "are, or to false to say that they are not."
        )
        question = Fault(table.name, message, "cumulative", ["false", "true"], [table.source.concern(table.live)])
        notices.ask(Warn.CUMULATIVE_SUSPECTED, question)


def remark_on_blanks(table: TableReader, blank: Array, columns: Sequence[int | None], notices: Notices) -> None:
    """`blank` is by row and by column."""
    if len(cells := np.argwhere(blank & table.live[:, None])):
        first = table.source.place(int(cells[0, 0]), columns[cells[0, 1]])
        message = f"Taken as zero: {plural(len(cells), 'empty cell')} among the counts, the first at {first}."
        notices.add(Warn.BLANKS_AS_ZERO, message)
