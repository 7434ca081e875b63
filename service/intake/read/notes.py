"""What was written of each claim. No cell of it is ever at fault, or quoted."""

import numpy as np
import pandas as pd

from schemas.common import LONGEST_NOTE
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells.cell import DASHES, as_text, is_blank, is_error
from service.intake.read.table import TableReader


def free_texts(table: TableReader, index: int) -> Array:
    """By row, with "" for a blank or an error."""
    column = table.source.column(index)
    return column.spread(["" if is_blank(c) or c in DASHES or is_error(c) else as_text(c) for c in column.distinct])


def read_notes(table: TableReader, notices: Notices) -> dict[str, Array]:
    """A row's columns of notes, as one text."""
    if not table.wanted.needs.notes or "note" not in table.roles:
        return {}
    notes, *others = (free_texts(table, index) for index, each in table.columns.items() if each.role == "note")
    if others:
        notes = np.array([_joined(list(texts)) for texts in zip(notes, *others, strict=True)], dtype=object)
    return {"note": _cut(notes, table, notices)}


def notes_of_claims(table: TableReader, notes: Array, keys: pd.Series, notices: Notices) -> Array:
    """Each claim's first line gets the notes of all its lines. `keys` has the claim of each row that counts."""
    lines: dict[int, list[int]] = {}
    for row, key in keys[keys.duplicated(keep=False)].items():
        lines.setdefault(key, []).append(row)
    notes = notes.copy()
    for rows in lines.values():
        notes[rows[0]] = _joined(sorted(notes[rows]))  # sorted, so that the order of the lines does not matter
    return _cut(notes, table, notices)


def _joined(texts: list[str]) -> str:
    return "\n".join(dict.fromkeys(filter(None, texts)))


def _cut(notes: Array, table: TableReader, notices: Notices) -> Array:
    long = [row for row, text in enumerate(notes.tolist()) if len(text) > LONGEST_NOTE]
    for row in long:
        notes[row] = notes[row][:LONGEST_NOTE]
    if long:
        message = (
            f"In {table.name}, only the first {LONGEST_NOTE:,} characters of {plural(len(long), 'note')} are read."
        )
        notices.add(Warn.NOTES_SHORTENED, message)
    return notes
