"""Exports that overlap, and so have some rows twice."""

from itertools import combinations

import numpy as np
import pandas as pd

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.intake.assemble.joining import Frames, drop_rows
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.cells.dates import end_of
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader


def drop_overlaps(frames: Frames, pieces: list[Piece], notices: Notices) -> None:
    """A row counts once where an earlier table has it, cell for cell and under the same document number."""
    for name in ("shipments", "returns", "removals", "notes"):
        alike: dict[frozenset[str], list[int]] = {}
        for i, piece in enumerate(pieces):
            if piece.table.layout == name and name in frames:
                alike.setdefault(frozenset(_headers(piece.table)), []).append(i)
        for group in (each for each in alike.values() if len(each) > 1):
            frame = frames[name]
            is_repeat = _repeats(frame[frame["table"].isin(group)], pieces, notices)
            frames[name] = drop_rows(frame, is_repeat.reindex(frame.index, fill_value=False), pieces, "repeated")


def remark_on_returns_twice(frames: Frames, pieces: list[Piece], notices: Notices) -> None:
    """A table of totals or of units may have the same returns as a list of claims beside it."""
    if "returns" not in frames or len(pieces) < 2:
        return
    spans = frames["returns"].groupby("table")["period"].unique().map(lambda own: sorted(map(end_of, own)))
    for first, second in combinations(spans.index, 2):
        tables = pieces[first].table, pieces[second].table
        overlaps = spans[first][0] < spans[second][-1] and spans[second][0] < spans[first][-1]
        if overlaps and tables[0].layout != tables[1].layout:
            message = (
                f"{tables[0].name} and {tables[1].name} both have returns for the same dates, and they are added up. "
                "If they are the same returns, leave one table's out with columns."
            )
            notices.add(Warn.ROWS_REPEATED, message)


def _headers(table: TableReader) -> dict[str, int]:
    return {table.source.words(i) or str(i): i for i in range(table.source.width)}


def _cells(table: TableReader, rows: pd.Series) -> pd.DataFrame:
    columns = {words: table.source.column(i) for words, i in _headers(table).items()}
    texts = {words: each.spread(list(map(as_text, each.distinct)))[rows.to_numpy()] for words, each in columns.items()}
    return pd.DataFrame(texts, index=rows.index)


def _repeats(frame: pd.DataFrame, pieces: list[Piece], notices: Notices) -> pd.Series:
    if frame.empty:
        return pd.Series(False, frame.index)
    cells = pd.concat([_cells(pieces[i].table, rows) for i, rows in frame.groupby("table")["row"]]).loc[frame.index]
    first = pieces[frame["table"].iloc[0]].table
    numbers = [words for words in _headers(first) if v.is_all("<identifier>", words) and v.has("<document>", words)]
    numbers += [first.words("serial")] if first.words("serial") else []

    def in_earlier_table(columns: pd.DataFrame) -> pd.Series:
        """One table's own repeats are separate lines."""
        keys = columns.groupby(list(columns), sort=False, dropna=False).ngroup()
        return pd.concat([keys, keys.groupby([frame["table"], keys]).cumcount()], axis=1).duplicated()

    is_numbered, is_same = (cells[numbers] != "").any(axis=1), in_earlier_table(cells)
    is_same_document = in_earlier_table(cells[numbers].assign(_period=frame["period"])) & is_numbered
    for rows, verdict in (
        (is_same & is_numbered, "Each counts once."),
        (
            (is_same | is_same_document) & ~(is_same & is_numbered),
            "They count again. If the exports overlap, remove them.",
        ),
    ):
        if rows.any():
            table, row = frame[["table", "row"]].iloc[int(np.argmax(rows))]
            place = pieces[table].table.source.place(row)
            notices.add(
                Warn.ROWS_REPEATED, f"An earlier table has {plural(rows.sum(), 'row')} too, from {place}. {verdict}"
            )
    return is_same & is_numbered
