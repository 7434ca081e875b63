"""Lengths of cover: on a sale's own line, or in a table of terms."""

import numpy as np

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.core.periods import HOURS
from service.intake.cells.cell import DASHES, is_blank
from service.intake.cells.numbers import split_unit
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader


def read_cover(table: TableReader, notices: Notices) -> dict[str, Array]:
    """A sale whose cover cannot be read is a sale all the same."""
    if (index := table.find("warranty")) is None:
        return {}
    column, hours = table.source.column(index), []
    for cell in column.distinct:
        bare, unit = split_unit(cell)
        length = table.number(bare)
        each = HOURS.get(unit or table.columns[index].unit or "month", np.nan)
        hours.append(np.nan if length is None or length < 0 else length * each)
    by_row = column.spread(np.array(hours), float)
    unread = table.live & np.isnan(by_row) & ~column.rows_where(lambda cell: is_blank(cell) or cell in DASHES)
    if unread.any():
        first = table.source.place(int(unread.argmax()), index)
        message = f"The cover of {plural(unread.sum(), 'sale')} is no length, and is not used. The first is at {first}."
        notices.add(Warn.TERMS_UNMATCHED, message)
    return {"warranty_hours": by_row}


def read_terms(table: TableReader, notices: Notices) -> Piece:
    """Its other columns are matched with the sales' own, once those are read."""
    index = table.roles["warranty"]
    unit = table.columns[index].unit or "month"
    hours = table.ages(index, unit) * HOURS[unit]
    table.reject(np.isnan(hours), index, "The length of cover is missing. Fill it in, or remove the row.")
    piece = Piece(table)
    piece.add("terms", True, warranty_hours=hours)
    return piece
