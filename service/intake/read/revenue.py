"""What a sale's units sold for. No cell of it is ever a fault."""

import numpy as np

from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell
from service.intake.cells.money import is_unit_price
from service.intake.cells.numbers import proven_mark, read_amount
from service.intake.read.costs import currencies
from service.intake.read.table import TableReader

_MOST_REVENUE = 1e15
_MOST_LOOKED_AT = 5000


def read_revenue(table: TableReader, units: Array, is_credit: Array) -> dict[str, Array]:
    """A credit's is negative, however it is written. NaN is for none."""
    if not table.wanted.needs.month_end or (index := table.find("revenue")) is None:
        return {}
    column, words = table.source.column(index), table.source.words(index)
    mark = proven_mark(column.distinct[:_MOST_LOOKED_AT]) or usual_mark(table)
    amounts = column.spread(np.array([_amount(cell, mark) for cell in column.distinct], dtype=float), float)
    amounts = np.where(np.abs(amounts) < _MOST_REVENUE, amounts, np.nan) * v.scale_of(table.source.titles[index])
    if is_unit_price(words):
        amounts = amounts * np.abs(units)
    sold = amounts[table.live & (units > 0)]
    if (sold < 0).sum() > (sold > 0).sum():  # a ledger books its sales with a minus
        amounts = -amounts
    amounts = np.where((units < 0) | is_credit, -np.abs(amounts), amounts)
    amounts = np.where((units > 0) & (amounts < 0), np.nan, amounts)
    is_converted = v.has("<own_currency>", words)
    signs = np.full(len(units), "", dtype=object) if is_converted else currencies(table, index)
    return {"revenue": amounts, "currency": signs}


def usual_mark(table: TableReader) -> str | None:
    """The table's own decimal mark. Commas between cells go with decimal points."""
    if table.mapping.decimal:
        return "," if table.mapping.decimal in (",", "comma") else "."
    return "." if table.source.grid.separator == "," else None


def _amount(cell: Cell, mark: str | None) -> float | None:
    if mark == "." and isinstance(cell, str) and cell.isascii() and cell.replace(".", "", 1).isdigit():
        return float(cell)  # a million amounts may all differ
    return read_amount(cell, mark)
