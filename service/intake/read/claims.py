"""A list of claims: those that are no warranty claims, negative quantities, and claims of several lines."""

import numpy as np
import pandas as pd

from schemas.reading import NotWarranty
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, as_text, is_blank, is_rounded
from service.intake.read.meanings import RowMeanings
from service.intake.read.notes import notes_of_claims
from service.intake.read.table import TableReader


def _amounts(table: TableReader, index: int | None, blank: float) -> Array:
    """Of rows that are not used, so that a bad cell does not matter."""
    if index is None:
        return np.full(len(table.live), blank)
    column = table.source.column(index)
    return column.spread([blank if (each := table.number(cell)) is None else each for cell in column.distinct], float)


def set_aside_not_warranty(table: TableReader, meanings: RowMeanings) -> None:
    rows = table.live & meanings.not_warranty
    if not rows.any():
        return
    table.skip("not_warranty", rows)
    counts = np.abs(_amounts(table, table.find("returns", "count"), 1))
    costs = _amounts(table, table.find("cost"), 0) + counts * _amounts(table, table.find("cost_per_return"), 0)
    if "claim" in table.roles:
        counts = counts * ~pd.Series(_claim_keys(table, rows)).duplicated().to_numpy()
    has_costs = table.find("cost", "cost_per_return") is not None
    for index, own in meanings.by_column.items():
        column, marked = table.source.column(index), rows & (own == "not_warranty")
        rows = rows & ~marked
        for place in np.unique(column.places[marked]).tolist():
            alike = marked & (column.places == place)
            cost = round(float(costs[alike].sum()), 2) if has_costs else None
            value, title = as_text(column.distinct[place]), table.source.title(index)
            table.not_warranty.append(NotWarranty(column=title, value=value, count=counts[alike].sum(), cost=cost))


def without_minus(table: TableReader, column: int | None, counts: Array, notices: Notices) -> Array:
    """A ledger books all of one kind with a minus."""
    used = counts[table.live]
    if (used > 0).any() or not (used < 0).any():
        return counts
    name = "quantity" if column is None else repr(table.source.title(column))
    notices.add(
        Warn.SIGN_FLIPPED, f"In {table.name}, every {name} of one kind has a minus, so each is taken without it."
    )
    return np.abs(counts)


def net_returns(table: TableReader, column: int | None, counts: Array, periods: Array, shipped: Array) -> Array:
    """A minus undoes the latest like row that is not after it."""
    labels = [shipped, *(table.texts(table.find(role)) for role in ("product", "serial", "customer"))]
    labels += map(table.texts, table.factors.values())
    rows, is_reversed = np.flatnonzero(table.live & (counts != 0)), np.zeros(len(counts), dtype=bool)
    standing: dict[tuple[object, ...], list[int]] = {}
    for row in rows[np.lexsort([counts[rows] < 0, periods[rows].astype(str)])].tolist():
        alike = standing.setdefault((abs(counts[row]), *(each[row] for each in labels)), [])
        if counts[row] > 0:
            alike.append(row)
        elif alike:
            is_reversed[[row, alike.pop()]] = True
    table.skip("reversed", is_reversed)
    message = (
        "{} is below 0, and undoes no earlier row of that size. If it corrects a row, take it off that row and remove "
        "this one. If its units came back, write it without the minus."
    )
    table.reject(counts < 0, column, message)
    return np.abs(counts)


def _claim_keys(table: TableReader, rows: Array) -> Array:
    """A number for each claim on one unit or product. Every other row has a number of its own."""
    columns = [table.source.column(table.roles[role]) for role in ("claim", "product", "serial") if role in table.roles]
    is_named = rows & columns[0].rows_where(lambda cell: not (is_blank(cell) or cell in DASHES or is_rounded(cell)))
    if "part" not in table.roles and "serial" in table.roles:
        is_named &= columns[-1].rows_where(lambda cell: not (is_blank(cell) or cell in DASHES or is_rounded(cell)))
    places = pd.DataFrame({i: column.places for i, column in enumerate(columns)})
    keys = places.groupby(list(places), sort=False).ngroup().to_numpy()
    return np.where(is_named, keys, len(keys) + np.arange(len(keys)))


def with_earlier_lines(table: TableReader, is_left_out: Array) -> Array:
    """Lines that name no parts are a claim's history, and its last says what became of it."""
    if "claim" not in table.roles or "part" in table.roles or not is_left_out.any():
        return is_left_out
    ends_so = pd.Series(is_left_out).groupby(_claim_keys(table, table.live)).transform("last")
    return np.asarray(is_left_out | ends_so.to_numpy())


def join_lines(table: TableReader, counts: Array, periods: Array, details: dict[str, Array], notices: Notices) -> Array:
    """Each claim's earliest line stands for it, and gets the cost of all its lines. It gives the claims' counts."""
    claims = table.source.column(table.roles["claim"])
    is_of_parts = "part" in table.roles and v.has("parts?|used|consumed", table.words("count"))
    if len(claims.distinct) == len(counts) and not is_of_parts and not (counts % 1).any():
        return counts
    lines = pd.DataFrame({"key": _claim_keys(table, table.live), "period": periods, "count": counts})
    lines["cost"] = details.get("cost", np.nan) * np.maximum(counts, 1)
    lines = lines[table.live].sort_values("period", kind="stable")
    by_claim = lines.groupby("key", sort=False)
    is_later = lines["key"].duplicated()
    if table.wanted.needs.bad_rows and "part" not in table.roles:
        return counts  # screening lists a claim that comes twice
    # Where a claim's lines differ in their quantities, those are of its parts and hours.
    varies = (by_claim["count"].nunique() > 1).any() or (lines["count"] % 1).any()
    is_by_unit = "serial" in table.roles and ("part" in table.roles or is_later.any())
    if is_by_unit or ("part" in table.roles and (is_of_parts or varies)):
        counts = np.ones(len(counts))
    costs = by_claim["cost"].agg(["count", "min", "max"]).query("count > 1 and max > 0")
    is_repeated = len(costs) > 2 and (costs["min"] == costs["max"]).mean() > 0.9  # the claim's total, on each line
    if "cost" in details:
        details["cost"] = details["cost"].copy()
        whole = by_claim["cost"].transform("max" if is_repeated else "sum")
        whole = whole.where(by_claim["cost"].transform("count") > 0)
        details["cost"][lines.index] = whole / np.maximum(counts[lines.index], 1)
    if "note" in details:
        details["note"] = notes_of_claims(table, details["note"], lines["key"], notices)
    table.skip("same_claim", np.isin(np.arange(len(counts)), lines.index[is_later]))
    if is_later.any():
        titles = [repr(table.source.title(table.roles[role])) for role in ("claim", "serial") if role in table.roles]
        costs_are = "The cost that they repeat counts once. " if is_repeated else "Their costs are added up. "
        message = (
            f"In {table.name}, lines with the same {' and '.join(titles)} are one return: "
            f"{plural(is_later.sum(), 'line')} joined an earlier one. {costs_are if 'cost' in details else ''}"
            f"If each is a return, leave {titles[0]} out with columns."
        )
        notices.add(Warn.LINES_JOINED, message)
    return counts
