"""Life data: ages at failure, and of units that are still running."""

import numpy as np

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells.cell import DASHES
from service.intake.cells.numbers import is_infinite, is_number, split_censoring
from service.intake.read.other_rows import set_aside_other_rows
from service.intake.read.pieces import Piece
from service.intake.read.table import UNKNOWN_STATUS, TableReader


def read_life(table: TableReader, notices: Notices) -> Piece:
    key = table.find("time", "failure_times")
    assert key is not None  # a layout is only chosen where it has its roles
    set_aside_other_rows(table, key, lambda cell: is_number(cell) or is_infinite(cell))
    unit, modes = table.unit_of(key), _modes(table)
    piece = Piece(table, settings={"time_unit": unit} if unit else {})
    if "failure_times" in table.roles:
        counts = table.numbers(table.find("count"), 1, whole=True)
        lists = [table.ages(table.find(role), unit) for role in ("failure_times", "suspension_times")]
        for ages, failed in zip(lists, (True, False), strict=True):
            fields = {"failed": np.full(len(ages), failed), "code": np.where(failed, modes, "")}
            piece.add("observations", ~np.isnan(ages), time=ages, count=counts, **fields)
        return piece
    after, entry = (table.ages(table.find(role), unit) for role in ("after", "entry"))
    time = table.ages(key, unit, is_bound="after" in table.roles)
    table.reject(np.isnan(time) & np.isnan(after), key, "The age is missing. Fill it in, or remove the row.")
    meanings = _meanings(table, time, after, notices)
    failed, time = meanings != "running", np.where(np.isnan(time), after, time)
    after = np.where((meanings == "left_censored") & ~(after < time), 0, after)
    after = np.where(failed & (after != time), np.where(after == 0, np.fmax(entry, 0), after), np.nan)
    tallies = [(table.roles[role], role == "returns") for role in ("returns", "suspensions") if role in table.roles]
    for column, are_failures in tallies or [(table.find("count"), True)]:  # type: ignore[list-item]
        counts, fails = table.numbers(column, 0 if tallies else 1, whole=True), failed & are_failures
        fields = {"after": np.where(fails, after, np.nan), "entry": entry, "code": np.where(fails, modes, "")}
        piece.add("observations", counts > 0, time=time, failed=fails, count=counts, **fields)
    if len(tallies) == 1 and "at_risk" in table.roles:
        _add_survivors(piece, time, table.numbers(table.roles["at_risk"], whole=True), counts, notices)
    return piece


def _modes(table: TableReader) -> Array:
    """Empty where a row has none, or where no analysis wants it."""
    index = table.find("code")
    if index is None or not (
        table.wanted.needs.modes or (table.wanted.needs.anything and not table.source.column(index).errors)
    ):
        return table.texts(None)
    column = table.source.column(index)
    return np.where(column.rows_of([cell for cell in column.distinct if cell in DASHES]), "", table.texts(index))


def _meanings(table: TableReader, time: Array, after: Array, notices: Notices) -> Array:
    """By the status; with none, by the bounds, or by marks such as the plus of `120+`."""
    has_statuses = any(texts for _, texts in table.mapping.statuses)
    if (status := table.find("failed", "censored", *["code"] * has_statuses)) is not None:
        meanings = table.statuses(status)
        table.reject(meanings == "", status, UNKNOWN_STATUS, option="statuses")
        return meanings
    if "after" in table.roles:
        return np.select([np.isnan(time), np.isnan(after)], ["running", "left_censored"], "failed")
    column = table.source.column(table.roles["time"])
    marks = column.spread([split_censoring(cell)[1] for cell in column.distinct])
    if not marks.any() and table.find("returns", "suspensions") is None:
        notices.add(Warn.LAYOUT_ASSUMED, f"{table.name} has no status column, so every row is taken to be a failure.")
    return marks


def _add_survivors(piece: Piece, time: Array, at_risk: Array, failures: Array, notices: Notices) -> None:
    """Units that neither fail on a row nor are at risk on the next were last seen running."""
    table, left = piece.table, np.zeros(len(time))
    groups: dict[tuple[object, ...], list[int]] = {}
    for row in np.flatnonzero(table.live)[np.argsort(time[table.live], kind="stable")].tolist():
        groups.setdefault(tuple(each[row] for each in table.factor_values.values()), []).append(row)
    for order in groups.values():
        left[order] = at_risk[order] - failures[order] - np.append(at_risk[order][1:], 0)
    message = "{} less this row's failures is fewer than the next row has at risk. Correct it."
    table.reject(left < 0, table.roles["at_risk"], message)
    piece.add("observations", left > 0, time=time, failed=left < 0, count=left)
    group = "one group of units" + " for each set of factors" * bool(table.factors)
    message = f"The rows of {table.name} are taken to follow {group}, each failure at its row's age."
    notices.add(Warn.LAYOUT_ASSUMED, message)
