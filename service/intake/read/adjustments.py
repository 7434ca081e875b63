"""A table of adjustments. Each row moves the reserve, so one that is in any doubt is a bad cell."""

import numpy as np
import pandas as pd

from schemas.mapping import DateOrder
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, Cell, as_text, is_blank
from service.intake.cells.dates import is_no_date, labels_of_dates
from service.intake.cells.numbers import proven_mark, read_amount
from service.intake.read.costs import currencies
from service.intake.read.revenue import usual_mark
from service.intake.read.table import TableReader
from service.intake.shape.own_rows import is_total

_FORMS = {
    "amount": "an amount. Write it as 50000, or as -50000 to lower the reserve",
    "factor": "a factor. Write it as 0.5 or 50%",
}


def read_adjustments(table: TableReader, order: DateOrder | None) -> pd.DataFrame:
    source = table.source
    table.skip("empty", np.all([source.column(i).rows_where(_is_empty) for i in range(source.width)], axis=0))
    product, line, reason = (_texts(table, role) for role in ("product", "product_line", "reason"))
    table.skip("total", (reason == "") & source.column(min(table.roles.values())).rows_where(is_total))
    beyond = [i for i in range(max(table.roles.values()) + 1, source.width) if not source.titles[i]]
    for index in beyond:
        message = "The row has more cells than the header. Put a cell that holds the separator in quotes."
        table.reject(~source.column(index).rows_where(_is_empty), index, message)
    columns = [source.column(table.roles[role]) for role in _FORMS if role in table.roles]
    mark = proven_mark([cell for each in columns for cell in each.distinct]) or usual_mark(table)
    amount, factor = (_numbers(table, role, mark) for role in _FORMS)
    start, end = (_labels(table, role, order) for role in ("start", "end"))
    table.reject((product == "") & (line == ""), None, "It names no product and no product line. Fill in one.")
    table.reject(np.isnan(amount) == np.isnan(factor), None, "Give an amount or a factor, and only one of them.")
    table.reject(reason == "", table.find("reason"), "The reason is missing. Give one, under the header Reason.")
    fields = {
        "product": product,
        "product_line": np.where(product == "", line, ""),  # beside a product, it only says where that belongs
        "amount": amount,
        "factor": factor,
        "start": start,
        "end": end,
        "reason": reason,
        "currency": currencies(table, table.roles["amount"]) if "amount" in table.roles else "",
    }
    return pd.DataFrame(fields | {"row": np.arange(source.height), "column": -1})[table.live]


def _is_empty(cell: Cell) -> bool:
    return is_blank(cell) or cell in DASHES


def _texts(table: TableReader, role: str) -> Array:
    return np.array(["" if _is_empty(text) else text for text in table.texts(table.find(role))], dtype=object)


def _numbers(table: TableReader, role: str, mark: str | None) -> Array:
    if (index := table.find(role)) is None:
        return np.full(len(table.live), np.nan)
    column, title = table.source.column(index), table.source.titles[index]
    read = [read_amount(cell, mark) if role == "amount" else _factor(cell, mark, title) for cell in column.distinct]
    numbers = column.spread(np.array(read, dtype=float), float)
    table.reject(np.isnan(numbers) & ~column.rows_where(_is_empty), index, f"{{}} is not plainly {_FORMS[role]}.")
    return numbers * v.scale_of(title)


def _factor(cell: Cell, mark: str | None, title: str) -> float | None:
    text = as_text(cell)
    if text.endswith("%"):
        number, scale = read_amount(text[:-1].strip(), mark), 100
    else:
        number, scale = read_amount(cell, mark), 100 if "%" in title else 1
        if number and "%" in title and number <= 2:
            return None  # a spreadsheet keeps 50% as 0.5
    return None if number is None or number < 0 else number / scale


def _labels(table: TableReader, role: str, order: DateOrder | None) -> Array:
    if (index := table.find(role)) is None:
        return np.full(len(table.live), "", dtype=object)
    column = table.source.dates(index, None)
    read = zip(column.distinct, labels_of_dates(column.distinct, order, None), strict=True)
    labels = ["" if is_no_date(cell) else label for cell, label in read]
    message = "{} is not plainly a date or a period. Write it as 2025-07 or 2025-07-14, or leave it blank."
    table.reject(column.spread([label is None for label in labels], bool), index, message)
    return column.spread([label or "" for label in labels])
