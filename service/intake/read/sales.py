"""A list of sales, or a plan: credits, cancellations, and lines that are no goods."""

from collections.abc import Callable

import numpy as np

from service.base.notices import Notices, listed, plural
from service.base.warnings import Warn
from service.core.errors import Fault
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text, is_blank
from service.intake.cells.statuses import BELOW_ZERO, is_flag, status_key
from service.intake.read.meanings import RowMeanings
from service.intake.read.other_rows import set_aside_undated_rows
from service.intake.read.pieces import Piece
from service.intake.read.revenue import read_revenue
from service.intake.read.table import TableReader
from service.intake.read.terms import read_cover


def read_shipments(table: TableReader, notices: Notices) -> Piece:
    """A credit's units are negative, however it writes them."""
    dates, units, is_plan = table.find("shipped", "period"), table.find("units"), table.layout == "plan"
    assert dates is not None  # a layout is only chosen where it has its roles
    set_aside_undated_rows(table, dates, has_subtotals=True)
    meanings = RowMeanings.of(table)
    is_cancelled = table.live & meanings.left_out
    table.skip("left_out", is_cancelled)
    table.skip("not_warranty", meanings.not_warranty)
    set_aside_other_lines(table, units, notices)
    periods = table.periods(dates)
    is_one_unit = "serial" in table.roles or units is None
    blank = 0 if "credited" in table.roles else 1 if is_one_unit else None
    counts = table.numbers(units, blank, whole=True, signed=not is_plan)
    if units is not None and table.columns[units].values.get(BELOW_ZERO) == "counts":
        counts = np.abs(counts)
    counts = counts - np.abs(table.numbers(table.find("credited"), 0, whole=True, signed=True))
    counts = np.where(meanings.credit, -np.abs(counts), counts)
    if is_cancelled.any() and units is not None:
        _cancel_once(table, meanings, is_cancelled, periods, counts, notices)
    piece = Piece(table)
    details = table.details() | read_cover(table, notices) | read_revenue(table, counts, meanings.credit)
    piece.add("planned_shipments" if is_plan else "shipments", True, period=periods, units=counts, **details)
    return piece


def set_aside_other_lines(table: TableReader, units: int | None, notices: Notices) -> None:
    """A line with no product is no goods if it has no quantity either, or a description that no product has."""
    product, description = table.find("product"), table.find("description")
    if product is None:
        return
    has_none = table.live & table.source.column(product).rows_where(is_blank)
    if not has_none.any() or has_none[table.live].all():
        return
    if units is not None:
        table.skip("not_goods", has_none & table.source.column(units).rows_where(lambda cell: not table.number(cell)))
    if description is None:
        return
    texts = table.texts(description)
    of_goods = {"", *texts[table.live & ~has_none].tolist()}
    others = table.live & has_none & table.source.column(description).rows_where(lambda c: as_text(c) not in of_goods)
    table.skip("not_goods", others)
    if doubtful := [text for text in dict.fromkeys(texts[others].tolist()) if not v.has("<charge>", v.words_of(text))]:
        message = (
            f"In {table.name}, the lines with no {table.source.title(product)!r} are left out as no goods, among them "
            f"{listed(doubtful)}. If they are goods, give them their product."
        )
        notices.add(Warn.LAYOUT_ASSUMED, message)


def _cancel_once(
    table: TableReader, meanings: RowMeanings, is_cancelled: Array, periods: Array, counts: Array, notices: Notices
) -> None:
    """An invoice that is marked as cancelled may have a document that undoes it too; and the other way round."""
    products, is_credit = table.texts(table.find("product")), meanings.credit | (counts < 0)
    by_flag = _marked(table, meanings, "left_out", is_flag)
    is_reversal = _marked(table, meanings, "credit", lambda key: v.has("<reversal>", key))
    by_status = _marked(table, meanings, "left_out", lambda key: v.has("<cancelled>", key))
    cancelled: dict[tuple[str, float], list[int]] = {}
    for row in np.flatnonzero(is_cancelled & (by_flag | by_status)).tolist():
        cancelled.setdefault((products[row], counts[row]), []).append(row)
    is_second = np.zeros(len(counts), dtype=bool)
    for row in np.flatnonzero(table.live & is_credit).tolist():
        sales = cancelled.get((products[row], -counts[row]), [])
        for sale in sales:
            is_later = periods[sale] < periods[row] and (by_flag[sale] or is_reversal[row])
            if is_later or periods[sale] == periods[row]:
                sales.remove(sale)
                is_second[row] = True
                break
    table.skip("reversed", is_second)
    # What is left with a minus, and is no credit note by its type, undoes an invoice that is not marked itself.
    is_undoing = np.zeros(len(counts), dtype=bool)
    for (product, count), rows in cancelled.items():
        is_undoing[rows] = count < 0 and not cancelled.get((product, -count))
    if (is_undoing := is_undoing & by_status & ~meanings.credit).any():
        _ask_about_undoing(table, meanings, is_undoing, notices)


def _marked(table: TableReader, meanings: RowMeanings, meaning: str, test: Callable[[str], bool]) -> Array:
    rows = np.zeros(len(table.live), dtype=bool)
    for index, own in meanings.by_column.items():
        if table.columns[index].role in ("status", "document"):
            rows |= (own == meaning) & table.source.column(index).rows_where(lambda cell: test(status_key(cell)))
    return rows


def _ask_about_undoing(table: TableReader, meanings: RowMeanings, rows: Array, notices: Notices) -> None:
    first = int(rows.argmax())
    index = next(index for index, own in meanings.by_column.items() if own[first] == "left_out")
    title, value = table.source.title(index), as_text(table.source.column(index).at(first))
    message = (
        f"{title!r} has {value!r} on {plural(rows.sum(), 'row')} with a minus, which are left out. If each undoes an "
        "invoice that is still in the file, make them credits in values."
    )
    option = f"values.{table.name}!{title}"
    question = Fault(table.name, message, option, ["left_out", "credit"], [table.source.concern(rows, value)])
    notices.ask(Warn.CANCELLED_ROWS_COUNTED, question)
