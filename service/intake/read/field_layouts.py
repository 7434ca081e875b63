"""Field data with one row a period, a count, a unit, a shipment or a return."""

import numpy as np

from service.base.notices import Notices, plural
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, as_text, is_blank
from service.intake.cells.dates import latest
from service.intake.cells.statuses import FULFILMENT, ORDER, document_kinds, kind_of, status_key
from service.intake.read.ages import shift
from service.intake.read.costs import read_costs
from service.intake.read.counts_by_period import by_period, remark_on_blanks
from service.intake.read.other_rows import set_aside_other_rows, set_aside_undated_rows
from service.intake.read.pieces import Piece
from service.intake.read.reversals import net_returns
from service.intake.read.table import UNKNOWN_STATUS, TableReader
from service.intake.read.usage import read_usage

GROUP_LABELS = ("customer", "product_line", "process")


def _leave_out(table: TableReader) -> None:
    if (status := table.find("status")) is not None:
        table.statuses(status)


def _details(table: TableReader, *roles: str) -> dict[str, Array]:
    details = {role: table.texts(table.roles[role]) for role in roles if role in table.roles}
    if table.wanted.groups:
        details |= {role: table.texts(table.roles[role]) for role in GROUP_LABELS if role in table.roles}
        if (rates := table.find("failure_rate_fit")) is not None:
            details["failure_rate_fit"] = table.numbers(rates, np.nan)
    return details


def read_totals(table: TableReader, notices: Notices) -> Piece:
    dates, units, returns = (table.roles[role] for role in ("period", "units", "returns"))
    set_aside_undated_rows(table, dates, has_subtotals=True)
    periods, shipped = table.periods(dates), table.numbers(units, np.nan, whole=True, signed=True)
    returned = by_period(table, table.numbers(returns, np.nan, whole=True), periods, None, notices)
    if v.SHIPPING.search(table.words("period")):
        message = f"In {table.name}, a row's returns are taken to have come back in its period, from any shipment."
        notices.add("layout_assumed", message)
    if v.CUMULATIVE.search(table.words("units")):
        table.reject(table.live.cumsum() == 1, units, "The units are a running total. Give the units of each period.")
    piece, known = Piece(table), table.live & ~np.isnan(returned)
    piece.add("shipments", np.abs(shipped) > 0, period=periods, units=shipped)
    piece.add("returns", returned > 0, returns, period=periods, count=returned)
    piece.settings["as_of"] = as_of = latest(periods[known if known.any() else table.live])
    blank_units = np.isnan(shipped) & (periods < latest(periods[shipped > 0]))
    blanks = np.column_stack([blank_units, np.isnan(returned) & (periods < as_of)])
    remark_on_blanks(table, blanks, [units, returns], notices)
    if as_of != latest(periods[table.live]):
        message = (
            f"{table.name} has no returns after {as_of}, so its later rows are a plan. If they are zero, set as_of."
        )
        notices.add("as_of_assumed", message)
    return piece


def read_counts(table: TableReader, notices: Notices) -> Piece:
    """With a `kind` column; or with a cohort's units beside each of its counts."""
    if "kind" not in table.roles:
        return _read_long_nevada(table, notices)
    kind, count = table.roles["kind"], table.find("count")
    set_aside_other_rows(table, kind, lambda cell: kind_of(cell) and "total" not in str(cell).casefold())
    kinds = _kinds(table, kind, notices)
    table.reject(kinds == "", kind, "{} is no kind of count. Write shipped, returned or removed.")
    shipped, periods = (table.periods(table.find(role), required=False) for role in ("shipped", "period"))
    counts = table.numbers(count, None if count is not None else 1, whole=True, signed=True)
    is_sale, is_return = (kinds == "shipments") | (kinds == "credits"), kinds == "returns"
    if (counts[is_return & table.live] <= 0).all():  # a stock ledger books every return with a minus
        counts = np.where(is_return, -counts, counts)
    counts = np.where(kinds == "credits", -np.abs(counts), counts)
    table.reject((counts < 0) & ~is_sale, count, "{} is below 0. Correct it, or remove the row.")
    periods = np.where((is_sale | (kinds == "planned_shipments")) & (shipped != ""), shipped, periods)
    table.reject(periods == "", table.find("period"), "The date is missing. Fill it in, or remove the row.")
    message = "A removal needs its shipping period. Fill it in."
    table.reject((kinds == "removals") & (shipped == ""), table.find("shipped"), message)
    details, piece = _details(table, "serial", "code"), Piece(table)
    piece.add("shipments", is_sale, period=periods, units=counts, **details)
    piece.add("planned_shipments", kinds == "planned_shipments", period=periods, units=counts, **details)
    details |= read_usage(table, is_return, notices)
    for name in ("returns", "removals"):
        piece.add(name, kinds == name, period=periods, shipped=shipped, count=counts, **details)
    return piece


def _kinds(table: TableReader, index: int, notices: Notices) -> Array:
    _leave_out(table)
    table.texts(index)
    column = table.source.column(index)
    by_distinct = document_kinds(column.distinct)
    kinds = column.spread(list(by_distinct))
    table.skip("left_out", kinds == "left_out")
    steps = [
        repr(cell)
        for cell, kind in zip(column.distinct, by_distinct, strict=True)
        if kind == "left_out" and (ORDER.fullmatch(key := status_key(cell)) or FULFILMENT.fullmatch(key))
    ]
    if steps:
        message = (
            f"In {table.name}, the rows of {', '.join(steps[:8])} are left out, as later documents have the same "
            "sales. If they are further sales, write them as Invoice."
        )
        notices.add("layout_assumed", message)
    return kinds


def _documents(table: TableReader, index: int, notices: Notices) -> Array:
    """The kind of each row of a list of sales."""
    meanings = table.statuses(index)
    kinds, column = _kinds(table, index, notices), table.source.column(index)
    is_counted = table.live & (kinds != "credits") & (kinds != "returns")
    counted = {status_key(column.distinct[i]): column.distinct[i] for i in np.unique(column.places[is_counted])}
    if len(counted) > 1 and (meanings[is_counted] == "").any():
        message = (
            f"In {table.name}, {', '.join(repr(as_text(cell)[:40]) for cell in list(counted.values())[:8])} all count "
            'as shipments. List any that should not in statuses, as in {"left_out": ["…"]}; give a credit a minus.'
        )
        notices.add("documents_counted", message)
    return kinds


def _return_periods(table: TableReader, shipped: Array, *, required: bool) -> Array:
    if "returned" in table.roles:
        return table.periods(table.roles["returned"], required=required)
    ages = table.numbers(table.roles["age"], None if required else np.nan, whole=True)
    message = "An age needs a shipping period, and must be at most 5,000."
    table.reject((shipped == "") | (ages > 5000), table.roles["age"], message)
    return shift(shipped, np.where(table.live, ages, np.nan), table.words("age"))


def _read_long_nevada(table: TableReader, notices: Notices) -> Piece:
    set_aside_undated_rows(table, table.roles["shipped"])
    _leave_out(table)
    shipped = table.periods(table.roles["shipped"])
    periods = _return_periods(table, shipped, required=False)
    units, counts = (table.numbers(table.roles[role], 0, whole=True) for role in ("units", "returns"))
    counts = by_period(table, counts, periods, shipped, notices)
    table.reject((counts > 0) & (periods == ""), None, "These returns have no date. Fill it in, or remove the row.")
    given, rows = np.flatnonzero(table.live & (units > 0)), np.arange(len(units))
    labels = [table.texts(index) + "|" for index in (table.find("product"), *table.factors.values())]
    cohorts = sum(labels, shipped + "|")[given].astype(str)
    _, firsts, cohort = np.unique(cohorts, return_index=True, return_inverse=True)
    differs = np.isin(rows, given[units[given] != units[given[firsts]][cohort]])
    message = "{} differs from the units on this cohort's first row. Give each cohort one figure."
    table.reject(differs, table.roles["units"], message)
    piece = Piece(table, settings={"as_of": latest(periods[table.live])})
    piece.add("shipments", np.isin(rows, given[firsts]), period=shipped, units=units)
    details = _details(table, "code") | read_usage(table, counts > 0, notices)
    piece.add("returns", counts > 0, period=periods, shipped=shipped, count=counts, **details)
    return piece


def read_units(table: TableReader, notices: Notices) -> Piece:
    set_aside_undated_rows(table, table.roles["shipped"])
    shipped, counts = table.periods(table.roles["shipped"]), table.numbers(table.find("count"), 1, whole=True)
    returned, removed = (table.periods(table.find(role), required=False) for role in ("returned", "removed"))
    if (status := table.find("status")) is not None:
        cancelled = table.meanings(status) == "left_out"
        table.skip("left_out", cancelled & (returned == ""))
        if (claims := cancelled & table.live).any():
            message = f"In {table.name}, {plural(claims.sum(), 'unit')} whose claim is cancelled count as running."
            notices.add("claims_left_out", message)
        returned = np.where(cancelled, "", returned)
    if (flag := table.find("failed", "censored")) is not None:
        returned, removed = _by_status(table, flag, returned, removed)
    details = _details(table, "serial", "code") | read_costs(table, counts, notices)
    piece, came_back = Piece(table), returned != ""
    is_new = _first_rows_of_units(table, counts, notices)
    piece.add("shipments", is_new, period=shipped, units=counts, **details)
    details |= read_usage(table, came_back, notices)
    piece.add("returns", came_back, period=returned, shipped=shipped, count=counts, **details)
    if "removed" in table.roles or flag is not None:
        serials = _details(table, "serial") if table.wanted.repairs else {}
        piece.add(
            "removals",
            (removed != "") & (~came_back | table.wanted.repairs),
            period=removed,
            shipped=shipped,
            count=counts,
            **serials,
        )
    return piece


def _by_status(table: TableReader, index: int, ends: Array, removed: Array) -> tuple[Array, Array]:
    """The dates of return and of removal, where a running unit's date is when it was last seen."""
    meanings, dated = table.statuses(index), ends != ""
    running = meanings == "running"
    if (running & dated).any() or dated[table.live].all():
        table.reject((meanings == "") & dated, index, UNKNOWN_STATUS, option="statuses")
    failed = ~running & (dated | (meanings != ""))
    table.reject(failed & ~dated, table.find("returned"), "The unit failed, but has no date. Fill it in.")
    last_seen = running & dated & (ends != latest(ends[table.live]))
    return np.where(failed, ends, ""), np.where(last_seen, ends, removed)


def _first_rows_of_units(table: TableReader, counts: Array, notices: Notices) -> Array:
    is_new = np.ones(len(counts), dtype=bool)
    if (
        "serial" not in table.roles
        or len((serials := table.source.column(table.roles["serial"])).distinct) >= table.live.sum()
    ):
        return is_new
    others = [table.source.column(table.roles[role]).places for role in ("shipped", "product") if role in table.roles]
    has_serial = serials.spread([not is_blank(cell) and cell not in DASHES for cell in serials.distinct], bool)
    named = np.flatnonzero(table.live & has_serial & (counts == 1) & (np.bincount(serials.places) > 1)[serials.places])
    keys = np.column_stack([serials.places, *others])[named]
    is_new[np.delete(named, np.unique(keys, axis=0, return_index=True)[1])] = False
    if (repeats := (~is_new).sum()) and not table.wanted.repairs:
        notices.add(
            "serials_repeated",
            f"In {table.name}, {plural(repeats, 'row')} repeat a serial and its shipping date: each such unit counts "
            "as shipped once.",
        )
    return is_new


def read_shipments(table: TableReader, notices: Notices) -> Piece:
    """Or a plan. A credit note's units are negative, however it writes them."""
    dates, units, is_plan = table.find("shipped", "period"), table.find("units"), table.layout == "plan"
    assert dates is not None  # a layout is only chosen where it has its roles
    set_aside_undated_rows(table, dates, has_subtotals=True)
    _leave_out(table)
    kinds = _documents(table, table.roles["document"], notices) if "document" in table.roles else np.array("")
    periods = table.periods(dates)
    is_credit = (kinds == "credits") | (kinds == "returns")
    counts = table.numbers(
        units, 1 if "serial" in table.roles or units is None else None, whole=True, signed=not is_plan
    )
    details, piece = _details(table, "serial"), Piece(table)
    counts = np.where(is_credit, -np.abs(counts), counts)
    piece.add("planned_shipments" if is_plan else "shipments", True, period=periods, units=counts, **details)
    return piece


def read_returns(table: TableReader, notices: Notices) -> Piece:
    """Or removals."""
    is_returns, count = table.layout == "returns", table.find(table.layout, "count")
    key = table.find("returned", "removed", "shipped")
    assert key is not None
    set_aside_undated_rows(table, key, has_subtotals="returns" in table.roles)
    _leave_out(table)
    shipped = table.periods(table.find("shipped"), required=False)
    periods = _return_periods(table, shipped, required=True) if is_returns else table.periods(key)
    counts = table.numbers(count, 1 if count is None or "serial" in table.roles else None, whole=True, signed=True)
    if (counts[table.live] < 0).any():
        counts = net_returns(table, count, counts, periods, shipped, notices)
    if "returns" in table.roles:
        counts = by_period(table, counts, periods, shipped, notices)
    details = _details(table, "serial", "code") | read_costs(table, counts, notices)
    details |= read_usage(table, counts > 0, notices)
    piece = Piece(table, settings={"as_of": latest(periods[table.live])} if is_returns and (counts == 0).any() else {})
    piece.add(table.layout, counts > 0, period=periods, shipped=shipped, count=counts, **details)
    return piece
