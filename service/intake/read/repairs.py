"""Repairs by serial and age, with a row for the end of each unit's watch."""

import re

import numpy as np
import pandas as pd

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.intake.cells.numbers import is_number
from service.intake.read.costs import read_costs
from service.intake.read.other_rows import set_aside_other_rows
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader

_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe):?")
_UNKNOWN_EVENT = (
    "{} is neither a repair nor an end. Write repair or end, or list the file's words in statuses: repairs under "
    "`failed`, and ends under `running`."
)


def read_repairs(table: TableReader, notices: Notices) -> Piece:
    key, serial = table.roles["time"], table.roles["serial"]
    set_aside_other_rows(table, key, is_number)
    names = table.source.column(serial)
    table.skip("total", names.spread([_TOTAL.fullmatch(str(cell)) is not None for cell in names.distinct], bool))
    status = table.find("failed", "censored")
    meanings = None if status is None else table.statuses(status)
    unit = table.unit_of(key)
    ages, serials = table.ages(key, unit), table.texts(serial)
    table.reject(np.isnan(ages), key, "The age is missing. Fill it in, or remove the row.")
    table.reject(serials == "", serial, "The serial is missing. Fill it in, or remove the row.")
    counts = table.numbers(table.find("count"), 1, whole=True)
    costs = read_costs(table, counts, False, notices)
    if meanings is None:
        is_end = _ends_by_zero(table, serials, ages, counts, costs.get("cost"), notices)
    else:
        table.reject(~np.isin(meanings, ["failed", "running"]), status, _UNKNOWN_EVENT, option="statuses")
        is_end = meanings == "running"
    piece = Piece(table, settings={"time_unit": unit} if unit else {})
    piece.add("repairs", ~is_end & (counts > 0), serial=serials, time=ages, count=counts, **costs)
    piece.add("ends", is_end, serial=serials, time=ages)
    return piece


def _ends_by_zero(
    table: TableReader, serials: Array, ages: Array, counts: Array, costs: Array | None, notices: Notices
) -> Array:
    """As Minitab and JMP have it: a count or a cost of 0 is the end."""
    by_count = (counts[table.live] == 0).any() or costs is None
    column = table.find("count") if by_count else table.find("cost", "cost_per_return")
    is_end = table.live & ((counts if by_count else costs) == 0)
    if column is None or not is_end.any():
        message = (
            "It lists repairs, but not which units were watched or for how long. Add a column `kind` that says repair "
            "or end, and an end row for every unit, repaired or not, with its age when it was last seen."
        )
        raise Refusal("insufficient_data", table.name, message)
    units = table.texts(table.find("product")) + "|" + serials
    is_early = ages < pd.Series(np.where(table.live, ages, np.nan)).groupby(units).transform("max").to_numpy()
    message = (
        "{} marks the end of a unit's watch, but this unit has a later row. If it is a repair, add a column `kind` "
        "that says repair or end."
    )
    table.reject(is_end & is_early, column, message)
    name = f"In {table.name}, a 0 under {table.source.title(column)!r}"
    notices.add(Warn.LAYOUT_ASSUMED, f"{name} is taken to be the end of a unit's watch, and no repair.")
    return np.asarray(is_end)
