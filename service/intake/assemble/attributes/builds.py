"""Build records: each unit's product, date and attributes.

Only the serial has a role in the mapping. The rest is found here, so that a column which comes, goes or is in doubt
never stops a close."""

import numpy as np
import pandas as pd

from schemas.mapping import DateOrder
from service.base.notices import Notices, listed, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.core.periods import Period, parse_period, period_label
from service.intake.assemble.as_of import Timeline
from service.intake.assemble.attributes.columns import Place, is_attribute, open_columns
from service.intake.assemble.attributes.levels import UNKNOWN
from service.intake.assemble.attributes.serials import NO_SERIAL, find_serials, of_sales
from service.intake.assemble.product_names import as_in_tables
from service.intake.cells.cell import as_text, clean_all, is_blank, is_error
from service.intake.cells.codes import codes_in, plain_code
from service.intake.cells.dates import labels_of_dates, possible_orders, read_date
from service.intake.detect.asides import BUILDING
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader
from service.intake.roles import ENTRIES
from service.intake.shape.own_rows import is_total

_DAYS_BEFORE, _DAYS_AFTER = 3653, 731  # the upload's other dates, beyond which a build date is a slip


def read_builds(
    pieces: list[Piece], all_sales: pd.DataFrame, products: list[str], whole: Timeline, notices: Notices
) -> tuple[pd.DataFrame, list[Place]]:
    """The records of the request's `products`, and their attributes' columns. `all_sales` has every product's."""
    frames, attributes = [], list[Place]()
    for i, piece in enumerate(pieces):
        if piece.table.layout != "builds":
            continue
        known = set(all_sales["product"].unique()) - {""} if "product" in all_sales else set()
        places = open_columns(pieces, i)
        date = _date_column(places)
        product = _product_column([each for each in places if each is not date], known)
        if not (own := [each for each in places if each not in (date, product) and is_attribute(each)]):
            continue
        if date is None:
            _remark_on_table(piece.table, "has no date of building", "Add one, headed Build Date.", notices)
        elif product is None and len(known) > 1 and "serial" not in all_sales:
            _remark_on_table(piece.table, "does not say which product each unit is", "Add a product column.", notices)
        elif (rows := _dated_rows(date, pieces, whole, notices)) is not None:
            if known:
                rows["product"] = _products(rows, product, known, all_sales, pieces, notices)
            else:  # the sales are of one product, which they do not name
                rows["product"] = products[0]
            frames.append(_of_products(rows, piece.table, known, products, notices))
            attributes += own
    if not frames:
        return pd.DataFrame(), []
    return _once_each(pd.concat(frames, ignore_index=True), pieces, notices), attributes


def _date_column(places: list[Place]) -> Place | None:
    dated = [each for each in places if each.profile.holds_dates and each.profile.dates >= 0.5]
    named = [each for each in dated if each.profile.says(BUILDING)]
    named = named or [each for each in dated if not is_attribute(each) and not each.profile.says("<other_date>")]
    return max(named, key=lambda each: (each.profile.has_date_word, len(each.profile.keys)), default=None)


def _product_column(places: list[Place], known: set[str]) -> Place | None:
    """The one that has the sales' products. A header that says so needs fewer of them."""
    codes = {part for name in known for part in codes_in(name)}

    def merit(place: Place) -> float:
        is_named = any(each.fits(place.profile.words) for each in ENTRIES["product"].spellings)
        return place.profile.share(lambda cell: codes_in(as_text(cell)) & codes) + 0.9 * is_named

    best = max(places, key=merit, default=None)
    return best if best and merit(best) >= 0.9 else None


def _dated_rows(date: Place, pieces: list[Piece], whole: Timeline, notices: Notices) -> pd.DataFrame | None:
    """Those with a serial and a date that can be read."""
    table, unit = date.table, date.profile.unit
    column = table.source.dates(date.profile.index, date.profile.years)
    triples = [each for cell in column.distinct if isinstance(each := read_date(cell, unit), tuple)]
    orders: list[DateOrder] = possible_orders(triples)
    if triples and len(orders) > 1:
        told = {piece.table.mapping.date_order for piece in pieces} | {table.wanted.date_order}
        orders = [each for each in orders if each in told]
        if len(orders) != 1:
            _remark_on_table(table, "has dates that read more than one way", "Set date_order.", notices)
            return None
    periods = [parse_period(label or "") for label in labels_of_dates(column.distinct, next(iter(orders), None), unit)]
    days = column.spread(_plausible_days(periods, whole), np.int64)
    labels = [period_label(whole.resolution, each.span(whole.resolution)[0]) if each else "" for each in periods]
    serials, has_serial = _serials(table)
    table.skip("empty", ~has_serial & column.rows_where(is_blank))
    undated = np.flatnonzero(table.live & (days == 0))
    totals = [row for row in undated[-100:].tolist() if is_total(table.source.row(row)[0])]
    table.skip("total", _marked(table, totals))
    _set_aside(table, ~has_serial, "no serial number", notices)
    _set_aside(table, days == 0, f"no {date.title!r} that can be read and is near the other dates", notices)
    date.show_as("built")
    rows = np.flatnonzero(table.live)
    found = pd.DataFrame({"serial": serials[rows], "period": column.spread(list(labels))[rows]}, dtype=object)
    return found.assign(day=days[rows], table=date.piece, row=rows, units=1)


def _plausible_days(periods: list[Period | None], whole: Timeline) -> Array:
    others = [each.last_day.toordinal() for own in whole.periods.values() for each in own]
    days = np.array([each.first_day.toordinal() if each else 0 for each in periods])
    is_near = (days >= min(others, default=0) - _DAYS_BEFORE) & (days <= max(others, default=0) + _DAYS_AFTER)
    return np.where(is_near, days, 0)


def _serials(table: TableReader) -> tuple[Array, Array]:
    """They are all distinct, so nothing is gained by reading each once."""
    cells = clean_all(table.source.cells(table.roles["serial"]).tolist())
    texts = pd.Series(cells if table.source.grid.separator else list(map(as_text, cells)), dtype=object)
    return texts.to_numpy(), ~texts.isin(NO_SERIAL).to_numpy()


def _products(
    rows: pd.DataFrame, place: Place | None, known: set[str], sales: pd.DataFrame, pieces: list[Piece], notices: Notices
) -> pd.Series:
    """As the sales spell them. A unit with none has that of its sale."""
    names = np.full(len(rows), "", dtype=object)
    if place:
        place.show_as("product")
        column = place.table.source.column(place.profile.index)
        texts = ["" if is_blank(cell) or is_error(cell) else as_text(cell) for cell in column.distinct]
        # Beside AX-1 itself, `AX-1 board` is another product, and `ax-1` is not.
        exact = known.intersection(texts)
        own = {part for name in exact for part in codes_in(name)}
        strange = {text for text in set(texts) if plain_code(text) in own or not codes_in(text) & own}
        joined = as_in_tables(strange, known, pieces, notices)
        names = column.spread([joined.get(text, text) for text in texts])[rows["row"].to_numpy()]
    if (is_open := names == "").any():
        if len(known) == 1:
            names[is_open] = min(known)
        elif "serial" in sales:
            sold = find_serials(rows.loc[is_open, ["serial", "day"]], of_sales(sales))
            names[is_open] = np.where(sold == UNKNOWN, "", sales["product"].to_numpy()[sold])
    return pd.Series(names, rows.index, dtype=object)


def _of_products(
    rows: pd.DataFrame, table: TableReader, known: set[str], products: list[str], notices: Notices
) -> pd.DataFrame:
    is_wanted = rows["product"].isin(products)
    others = rows[~is_wanted]
    _set_aside(table, _marked(table, others["row"][others["product"] == ""]), "no product", notices)
    if unsold := sorted(set(others["product"].unique()) - known - {""}):
        message = f"{table.name} has {listed(unsold)}, which no sale has. Those units are not searched for drivers."
        notices.add(Warn.BUILDS_UNMATCHED, message)
    table.skip("other_product", _marked(table, others["row"]))
    return rows[is_wanted] if len(others) else rows


def _once_each(rows: pd.DataFrame, pieces: list[Piece], notices: Notices) -> pd.DataFrame:
    """Exports overlap. A serial with another date was rebuilt, and both records stand."""
    repeated = rows[rows["serial"].duplicated(keep=False)]
    twice = repeated[repeated.duplicated(["serial", "product", "day"], keep="last")]
    for i in twice["table"].unique().tolist():
        table = pieces[i].table
        why = "the serial, product and date of a later row"
        _set_aside(table, _marked(table, twice["row"][twice["table"] == i]), why, notices, "repeated")
    return rows.drop(twice.index).reset_index(drop=True) if len(twice) else rows


def _marked(table: TableReader, rows: pd.Series | list[int]) -> Array:
    marked = np.zeros(len(table.live), dtype=bool)
    marked[rows] = True
    return marked


def _set_aside(table: TableReader, rows: Array, what: str, notices: Notices, reason: str = "bad_cell") -> None:
    if (rows := rows & table.live).any():
        message = (
            f"The search for drivers leaves out {plural(rows.sum(), 'build record')} with {what}. The first is at "
            f"{table.source.place(int(rows.argmax()))}."
        )
        notices.add(Warn.BUILDS_UNMATCHED, message)
        table.skip(reason, rows)


def _remark_on_table(table: TableReader, why: str, remedy: str, notices: Notices) -> None:
    notices.add(Warn.FACTOR_NOT_SEARCHED, f"{table.name} {why}, so it is not searched for drivers. {remedy}")
