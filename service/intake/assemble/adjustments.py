"""Tables of adjustments, as the month-end's `adjustments`. They are read last, so they change no other table."""

import pandas as pd

from schemas.uploads import ReadOptions
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.intake.assemble.currencies import in_one_currency
from service.intake.assemble.joining import drop_rows
from service.intake.assemble.product_names import as_in_tables
from service.intake.assemble.requests import Upload
from service.intake.assemble.terms import date_order_of
from service.intake.cells import vocabulary as v
from service.intake.cells.money import distinct_currencies
from service.intake.detect.adjustments import REMARKS, Found
from service.intake.read.adjustments import read_adjustments
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader
from service.intake.wanted import Wanted

_FIELDS = ["product", "product_line", "amount", "factor", "start", "end", "reason"]


def put_adjustments(upload: Upload, tables: list[Found], options: ReadOptions, wanted: Wanted) -> None:
    if not wanted.needs.month_end:
        for source, _ in tables:
            message = f"{source.grid.name} holds adjustments, which only the month-end books, so it is not used here."
            upload.notices.add(Warn.SHEET_NOT_READ, message)
        return
    if not tables:
        return
    if "adjustments" in wanted.given:
        message = f"{tables[0][0].grid.name} gives them too. Leave out the option, or that table."
        raise Refusal("invalid_request", "adjustments", message)
    others = list(upload.pieces)
    rows = pd.concat([_read(upload, TableReader(*each, wanted)) for each in tables], ignore_index=True)
    if faults := [fault for piece in upload.pieces[len(others) :] for fault in piece.table.bad_cells]:
        raise Refusal.of("bad_cell", faults[:20])
    items = [each for each in upload.request["products"] if isinstance(each, dict)] if _has_items(upload) else []
    products = {str(each.get("product")) for each in items}
    known = products | {each.product for each in upload.left_out}
    rows["product"] = rows["product"].replace(as_in_tables(set(rows["product"]), known, others, upload.notices))
    if options.product:
        lines = {str(each.get("product_line")) for each in items}
        is_chosen = rows["product"].isin(known) | rows["product_line"].isin(lines)
        rows = drop_rows(rows, ~is_chosen, upload.pieces, "other_product")
    upload.put("adjustments", _converted(upload, rows, wanted), _FIELDS)


def _has_items(upload: Upload) -> bool:
    """The option `products` is not yet validated."""
    return isinstance(upload.request.get("products"), list)


def _read(upload: Upload, table: TableReader) -> pd.DataFrame:
    for index, column in table.columns.items():
        if column.header and not column.role and not v.is_all(REMARKS, table.source.words(index)):
            upload.notices.add(Warn.COLUMN_NOT_USED, f"In {table.name}, the column {column.header!r} is not used.")
    dates = [table.roles[role] for role in ("start", "end") if role in table.roles]
    order = table.mapping.date_order or date_order_of(table.source, dates, upload.pieces)
    upload.pieces.append(Piece(table))
    return read_adjustments(table, order).assign(table=len(upload.pieces) - 1)


def _converted(upload: Upload, rows: pd.DataFrame, wanted: Wanted) -> pd.DataFrame:
    """An adjustment's amount is in the answer's currency."""
    rows = in_one_currency(rows, "amount", upload.pieces, wanted.given)
    named = rows[rows["amount"].notna() & (rows["currency"] != "")]
    signs = distinct_currencies({*named["currency"], *upload.cost_currencies})
    if len(named) and len(signs) > 1 and not wanted.given.get("currency"):
        place = upload.pieces[named["table"].iat[0]].table.source.place(named["row"].iat[0])
        message = f"The adjustments and the costs are in {' and '.join(signs[:8])}. Give currency and exchange_rates."
        raise Refusal("invalid_request", place, message)
    return rows
