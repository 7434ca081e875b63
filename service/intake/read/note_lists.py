"""A list of notes. A bad date, code or cost costs its row only that field."""

import numpy as np

from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells.cell import Cell, as_text
from service.intake.read.claims import join_lines, set_aside_not_warranty, with_earlier_lines
from service.intake.read.costs import read_costs
from service.intake.read.meanings import RowMeanings
from service.intake.read.notes import free_texts, read_notes
from service.intake.read.other_rows import set_aside_other_rows
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader
from service.intake.shape.own_rows import is_total

_LONGEST_NAME = 200


def check_notes(count: int, location: str) -> None:
    check_limit("max_notes", count, location, "notes", "Send the latest, or one product line at a time.")


def read_note_list(table: TableReader, notices: Notices) -> Piece:
    key = table.roles["note"]

    def is_data(cell: Cell) -> bool:
        is_own = table.source.width > 1 and (is_total(cell) or as_text(cell) == table.source.titles[key])
        return cell != "" and not is_own

    set_aside_other_rows(table, key, is_data)
    meanings = RowMeanings.of(table)
    table.skip("left_out", with_earlier_lines(table, meanings.left_out))
    set_aside_not_warranty(table, meanings)
    if "claim" not in table.roles:  # else its lines are yet to be joined
        check_notes(int(table.live.sum()), table.name)
    periods, ones = _periods(table, notices), np.ones(len(table.live))
    details = read_notes(table, notices) | read_costs(table, ones, meanings.open, notices)
    if "cost_per_return" in table.roles and "count" in table.roles:
        column = table.source.column(table.roles["count"])
        details["cost"] = details["cost"] * column.spread([abs(table.number(c) or 1) for c in column.distinct], float)
    if "claim" in table.roles:
        join_lines(table, ones, periods, details, notices)
    for role in table.roles.keys() & {"product", "code"}:
        details[role] = np.array([text[:_LONGEST_NAME] for text in free_texts(table, table.roles[role])], dtype=object)
    piece = Piece(table)
    piece.add("notes", True, period=periods, **details)
    return piece


def _periods(table: TableReader, notices: Notices) -> Array:
    if (index := table.find("returned")) is None:
        return table.periods(None)
    column = table.dates(index)
    labels = table.labels(column.distinct, index)
    if (unread := table.live & column.spread([label is None for label in labels], bool)).any():
        first = table.source.place(int(unread.argmax()), index)
        message = f"{plural(unread.sum(), 'date')} cannot be read, so those notes have none. The first is at {first}."
        notices.add(Warn.DATES_NOT_READ, message)
    return column.spread([label or "" for label in labels])
