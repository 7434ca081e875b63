"""The products of an upload that are left out, so that one bad product does not fail the month."""

from collections.abc import Collection, Iterator

import pandas as pd

from schemas.catalogue import LeftOut
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.core.field.observed import stray_returns
from service.core.periods import Period, parse_period
from service.intake.assemble.as_of import Timeline
from service.intake.assemble.joining import Frames, drop_rows
from service.intake.cells.cell import as_text, is_error
from service.intake.read.pieces import Piece
from service.intake.read.table import MOST_BAD_CELLS, TableReader

_NO_SLIP = 3  # rows; one or two may be mistyped dates


def with_bad_cells(
    pieces: list[Piece], products: Collection[str], known: Collection[str], *, is_chosen: bool
) -> list[LeftOut]:
    """It refuses the upload where a bad cell's product is not known, or where most products have one."""
    by_product: dict[str, list[Fault]] = {}
    fullest = {name.lstrip("0"): name for name in sorted(known)} | {name: name for name in known}
    for table in (piece.table for piece in pieces):
        for fault, (row, column) in zip(table.bad_cells, table.bad_places, strict=True):
            name = _product_at(table, row)
            name = fullest.get(name) or fullest.get(name.lstrip("0")) or name
            has_slipped = column is not None and not table.source.titles[column] and name not in known
            if fault.option or has_slipped or len(table.bad_cells) > MOST_BAD_CELLS:
                name = ""
            if not name or name in products or not (is_chosen or table.layout == "items"):
                by_product.setdefault(name, []).append(fault)
    may_be_mixed = by_product and len(products) < 2 and not is_chosen  # rows that name no product went to the one
    if "" in by_product or may_be_mixed or 2 * len(by_product) > len({*products, *by_product}):
        faults = by_product.get("") or [fault for own in by_product.values() for fault in own]
        raise Refusal.of("bad_cell", faults[:20])
    return [
        LeftOut(
            product=name,
            code="bad_cell",
            location=first.location,
            reason=first.message + f" The product has {plural(len(more), 'more bad cell')}." * bool(more),
        )
        for name, (first, *more) in by_product.items()
    ]


def _product_at(table: TableReader, row: int) -> str:
    if (column := table.find("product")) is None:
        return ""
    cell = table.source.column(column).at(row)
    return "" if is_error(cell) else as_text(cell)


def _first_rows(rows: pd.DataFrame, pieces: list[Piece], code: str, reason: str) -> Iterator[LeftOut]:
    for product, table, row in rows.drop_duplicates("product")[["product", "table", "row"]].itertuples(index=False):
        yield LeftOut(product=product, code=code, location=pieces[table].table.source.place(row), reason=reason)


def never_sold(frames: Frames, pieces: list[Piece]) -> Iterator[LeftOut]:
    if "shipments" not in frames or "returns" not in frames:
        return
    returns, sold = frames["returns"], frames["shipments"]["product"].unique()
    unsold = returns[~returns["product"].isin(sold)]
    reason = "It has returns, but no shipment has its code. Add its shipments, or give it one code in all the tables."
    found = list(_first_rows(unsold, pieces, "insufficient_data", reason))
    if len(found) > 1 and len(unsold) == len(returns):  # the rest would look like products that never fail
        message = f"No return is of a product that was shipped. Of {found[0].product!r}: {reason}"
        raise Refusal("insufficient_data", found[0].location, message)
    yield from found


def drop_returns_of_earlier_sales(frames: Frames, pieces: list[Piece], whole: Timeline, notices: Notices) -> None:
    """Sales are often exported for fewer years than their units last. Such a return must not cost its whole product."""
    if (returns := frames.get("returns")) is None or "shipped" not in returns or not whole.periods["shipments"]:
        return
    start = Period(whole.resolution, int(whole.numbers("shipments").min()))
    periods = {label: parse_period(label) for label in returns["shipped"].unique()}
    earlier = returns["shipped"].isin(
        [label for label, period in periods.items() if period and period.span(whole.resolution)[1] < start.number]
    )
    if earlier.sum() >= _NO_SLIP and not earlier.all():
        first = returns[earlier].iloc[0]
        notices.add(
            Warn.SALES_BEGAN_LATE,
            f"The shipments begin in {start.label}, so the returns of earlier ones are left out: "
            f"{plural(earlier.sum(), 'row')}, the first at {pieces[first['table']].table.source.place(first['row'])}. "
            "The reserve and the forecast lack those older units. If any are still under warranty, export the earlier "
            "sales too.",
        )
        frames["returns"] = drop_rows(returns, earlier, pieces, "left_out")


def over_credited(frames: Frames, pieces: list[Piece]) -> Iterator[LeftOut]:
    if (shipments := frames.get("shipments")) is not None:
        net, credits = shipments.groupby("product")["units"].sum(), shipments[shipments["units"] < 0]
        largest = credits[credits["product"].isin(net.index[net < 0])].sort_values("units", kind="stable")
        reason = "Its credits are for more units than were sold. Correct this one, or add the earlier shipments."
        yield from _first_rows(largest, pieces, "impossible_data", reason)


def with_stray_dates(frames: Frames, pieces: list[Piece], whole: Timeline) -> Iterator[LeftOut]:
    """One mistyped year would otherwise move every product's `as_of`."""
    if whole.periods["shipments"] and whole.periods["returns"]:
        shipped, returned, returns = whole.numbers("shipments"), whole.numbers("returns"), frames["returns"]
        is_stray = stray_returns(shipped, returned, whole.rows["returns"], whole.resolution)
        strays = {period for period, stray in zip(whole.periods["returns"], is_stray, strict=True) if stray}
        labels = [label for label in returns["period"].unique() if parse_period(label) in strays]
        reason = "The return is years after all other rows. Correct its date, or set as_of."
        yield from _first_rows(returns[returns["period"].isin(labels)], pieces, "impossible_data", reason)
