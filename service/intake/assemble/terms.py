"""Each sale's cover. Its own overrules a table of terms, in which the last row that matches holds."""

from typing import Any

import numpy as np
import pandas as pd

from schemas.mapping import DateOrder
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Resolution, parse_period
from service.intake.assemble.joining import Frames
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text, is_blank
from service.intake.cells.dates import end_of, is_no_date, labels_of_dates
from service.intake.detect.asides import VALID_FROM, VALID_TO
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader
from service.intake.roles import ENTRIES
from service.intake.source import SourceTable

_SALES = ("shipments", "planned_shipments")
WARRANTY_BOUNDS = (0.001, 100_000)  # in periods, as a request takes them
_ANYTHING = ("", "*", "all", "any")
_REMARKS = r"(\w+ )?(notes?|comments?|remarks?|description|id|terms?( (code|name))?)"


def apply_terms(frames: Frames, pieces: list[Piece], items: pd.DataFrame | None, notices: Notices) -> None:
    if (terms := frames.pop("terms", None)) is None:
        return
    is_used = np.zeros(len(terms), dtype=bool)
    for name in (each for each in _SALES if each in frames):
        sales, hours = frames[name], np.full(len(frames[name]), np.nan)
        for number in terms["table"].unique():
            places = np.flatnonzero(terms["table"] == number)
            conditions = _Conditions(pieces[number].table, sales, pieces, items, is_plan=name != "shipments")
            for place in places.tolist():
                matches = conditions.matches(int(terms["row"].iat[place]))
                hours[matches] = terms["warranty_hours"].iat[place]
                is_used[place] |= matches.any()
        own = sales.get("warranty_hours", pd.Series(np.nan, sales.index))
        frames[name] = sales.assign(warranty_hours=own.fillna(pd.Series(hours, sales.index)))
    if not is_used.all():
        first = terms.iloc[int(is_used.argmin())]
        where = pieces[int(first["table"])].table.source.place(int(first["row"]))
        message = f"No sale matches {plural((~is_used).sum(), 'row')} of the terms. The first is at {where}: check it."
        notices.add(Warn.TERMS_UNMATCHED, message)


def cover_in_periods(frames: Frames, resolution: Resolution, given: dict[str, Any], notices: Notices) -> None:
    for name in (each for each in _SALES if "warranty_hours" in frames.get(each, ())):
        periods = frames[name]["warranty_hours"] / HOURS[resolution]
        frames[name] = frames[name].assign(warranty=periods.round(9).clip(*WARRANTY_BOUNDS))
        if given.get("warranty") is not None and periods.notna().any():
            notices.add(Warn.OPTION_IGNORED, "warranty is used only for the sales that have no cover of their own.")


class _Conditions:
    """A table of terms, set against the sales."""

    def __init__(
        self, terms: TableReader, sales: pd.DataFrame, pieces: list[Piece], items: pd.DataFrame | None, *, is_plan: bool
    ) -> None:
        self.days = sales["period"].map({label: end_of(label) for label in sales["period"].unique()}).to_numpy()
        self.first_days, self.last_days = (_bounds(terms, each, pieces) for each in (VALID_FROM, VALID_TO))
        self.keys: list[tuple[Array, Array]] = []
        for index in range(terms.source.width):
            words, own = terms.source.words(index), _texts(terms, index)
            if index == terms.roles["warranty"] or v.is_all(f"{VALID_FROM}|{VALID_TO}", words) or not (own != "").any():
                continue
            if (theirs := _of_sales(words, sales, pieces, items)) is not None:
                self.keys.append((own, theirs))
            elif is_plan:  # only terms that are for everyone can apply to it
                self.keys.append((own, np.full(len(sales), "")))
            elif not v.is_all(_REMARKS, words):
                message = "The sales have no such column. Give it the header that they have, or remove it."
                raise Refusal("ambiguous_file", terms.source.place(int((own != "").argmax()), index), message)

    def matches(self, row: int) -> Array:
        found = ~(self.days < self.first_days[row]) & ~(self.days > self.last_days[row])
        for own, theirs in self.keys:
            if own[row] not in _ANYTHING:
                found &= theirs == own[row]
        return np.asarray(found)


def _texts(table: TableReader, index: int) -> Array:
    column = table.source.column(index)
    return column.spread(["" if is_blank(cell) else as_text(cell).casefold() for cell in column.distinct])


def _bounds(terms: TableReader, pattern: str, pieces: list[Piece]) -> Array:
    """By row, as ordinals of days; NaN where there is none."""
    index = next((i for i in range(terms.source.width) if v.is_all(pattern, terms.source.words(i))), None)
    if index is None:
        return np.full(len(terms.live), np.nan)
    column, days = terms.source.dates(index, None), []
    bounds = [i for i in range(terms.source.width) if v.is_all(f"{VALID_FROM}|{VALID_TO}", terms.source.words(i))]
    labels = labels_of_dates(column.distinct, date_order_of(terms.source, bounds, pieces), None)
    for place, (cell, label) in enumerate(zip(column.distinct, labels, strict=True)):
        period = parse_period(label or "")
        rows = terms.live & (column.places == place)
        if period is None and not is_no_date(cell) and rows.any():
            message = f"{as_text(cell)[:60]!r} is not plainly a date. Write it as 2025-07-14, or leave it blank."
            raise Refusal("bad_cell", terms.source.place(int(rows.argmax()), index), message)
        if period is None or is_no_date(cell):
            days.append(np.nan)
        else:
            days.append(
                (period + -1).last_day.toordinal() + 1 if pattern == VALID_FROM else period.last_day.toordinal()
            )
    return column.spread(np.array(days), float)


def date_order_of(source: SourceTable, bounds: list[int], pieces: list[Piece]) -> DateOrder | None:
    """The one that its own dates allow, or else the one that the other tables agree on."""
    cells = [cell for i in bounds for cell in source.dates(i, None).distinct if not is_no_date(cell)]
    orders: tuple[DateOrder, ...] = ("day_first", "month_first")
    readings = {order: labels_of_dates(cells, order, None) for order in orders}
    possible = [order for order in orders if None not in readings[order]]
    if len(possible) == 1 or readings["day_first"] == readings["month_first"]:
        return next(iter(possible), None)
    others = {piece.table.mapping.date_order for piece in pieces} - {None}
    return others.pop() if len(others) == 1 else None


def _of_sales(words: str, sales: pd.DataFrame, pieces: list[Piece], items: pd.DataFrame | None) -> Array | None:
    """Each sale's value in the column of the same header, or else of the same role."""
    roles = ("product_line", "product", "customer")
    role = next((name for name in roles if any(each.fits(words) for each in ENTRIES[name].spellings)), None)
    values, is_found = np.full(len(sales), "", dtype=object), False
    for number in sales["table"].unique():
        table, own = pieces[number].table, (sales["table"] == number).to_numpy()
        if (index := _like_column(table, words, role)) is not None:
            values[own], is_found = _texts(table, index)[sales["row"].to_numpy()[own]], True
    if not is_found and role == "product_line" and items is not None and role in items and "product" in sales:
        lines = dict(zip(items["product"], items[role].str.casefold(), strict=True))
        return np.asarray(sales["product"].map(lines).to_numpy())
    return values if is_found or sales.empty else None


def _like_column(table: TableReader, words: str, role: str | None) -> int | None:
    """`Country` is also `Shipping Country`, where no other header ends so."""
    headers = [table.source.words(i) for i in range(table.source.width)]
    if words in headers:
        return headers.index(words)
    longer = [i for i, header in enumerate(headers) if header.endswith(f" {words}")]
    return table.roles.get(role or "", longer[0] if len(longer) == 1 else None)
