"""Field data with one row a period, a count, a unit, a shipment or a return."""

import numpy as np

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, is_blank
from service.intake.cells.dates import latest
from service.intake.cells.statuses import kind_of
from service.intake.read.ages import shift
from service.intake.read.claim_dates import read_claim_dates
from service.intake.read.claims import (
    join_lines,
    net_returns,
    set_aside_not_warranty,
    with_earlier_lines,
    without_minus,
)
from service.intake.read.costs import read_costs, take_credits_off
from service.intake.read.counts_by_period import by_period, remark_on_blanks
from service.intake.read.meanings import RowMeanings
from service.intake.read.notes import read_notes
from service.intake.read.other_rows import set_aside_other_rows, set_aside_undated_rows
from service.intake.read.pieces import Piece
from service.intake.read.sales import set_aside_other_lines
from service.intake.read.table import UNKNOWN_STATUS, TableReader
from service.intake.read.usage import read_usage


def read_totals(table: TableReader, notices: Notices) -> Piece:
    dates, units, returns = (table.roles[role] for role in ("period", "units", "returns"))
    set_aside_undated_rows(table, dates, has_subtotals=True)
    periods, shipped = table.periods(dates), table.numbers(units, np.nan, whole=True, signed=True)
    returned = without_minus(table, returns, table.numbers(returns, np.nan, whole=True, signed=True), notices)
    table.reject(returned < 0, returns, "{} is not a whole number of 0 or more. Correct it, or remove the row.")
    returned = by_period(table, returned, periods, None, notices)
    if v.has("<shipping>", table.words("period")):
        message = f"In {table.name}, a row's returns are taken to have come back in its period, from any shipment."
        notices.add(Warn.LAYOUT_ASSUMED, message)
    if v.has("<cumulative>", table.words("units")):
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
        notices.add(Warn.AS_OF_ASSUMED, message)
    return piece


def read_counts(table: TableReader, notices: Notices) -> Piece:
    """With a `kind` column; or with a cohort's units beside each of its counts."""
    if "kind" not in table.roles:
        return _read_long_nevada(table, notices)
    kind, count = table.roles["kind"], table.find("count")
    set_aside_other_rows(table, kind, lambda cell: kind_of(cell) and "total" not in str(cell).casefold())
    table.texts(kind)
    meanings, column = RowMeanings.of(table), table.source.column(kind)
    table.skip("left_out", meanings.left_out)
    set_aside_not_warranty(table, meanings)
    set_aside_other_lines(table, count, notices)
    kinds = np.where(meanings.credit, "credits", column.spread(list(map(kind_of, column.distinct))))
    kinds[kinds == "left_out"] = ""
    table.reject(kinds == "", kind, "{} is no kind of count. Write shipped, returned or removed.")
    shipped, periods = (table.periods(table.find(role), required=False) for role in ("shipped", "period"))
    counts = table.numbers(count, None if count is not None else 1, whole=True, signed=True)
    is_sale, is_return = (kinds == "shipments") | (kinds == "credits"), kinds == "returns"
    for side in (is_return, kinds == "shipments"):
        counts = np.where(side, without_minus(table, count, np.where(side, counts, 0), notices), counts)
    counts = np.where(kinds == "credits", -np.abs(counts), counts)
    table.reject((counts < 0) & ~is_sale, count, "{} is below 0. Correct it, or remove the row.")
    periods = np.where((is_sale | (kinds == "planned_shipments")) & (shipped != ""), shipped, periods)
    table.reject(periods == "", table.find("period"), "The date is missing. Fill it in, or remove the row.")
    message = "A removal needs its shipping period. Fill it in."
    table.reject((kinds == "removals") & (shipped == ""), table.find("shipped"), message)
    details, piece = table.details(), Piece(table)
    piece.add("shipments", is_sale, period=periods, units=counts, **details)
    piece.add("planned_shipments", kinds == "planned_shipments", period=periods, units=counts, **details)
    details |= read_usage(table, is_return, notices) | read_notes(table, notices)
    for name in ("returns", "removals"):
        piece.add(name, kinds == name, period=periods, shipped=shipped, count=counts, **details)
    return piece


def _return_periods(table: TableReader, shipped: Array, *, required: bool) -> Array:
    if "returned" in table.roles:
        return table.periods(table.roles["returned"], required=required)
    ages = table.numbers(table.roles["age"], None if required else np.nan, whole=True)
    message = "An age needs a shipping period, and must be at most 5,000."
    table.reject((shipped == "") | (ages > 5000), table.roles["age"], message)
    return shift(shipped, np.where(table.live, ages, np.nan), table.words("age"))


def _read_long_nevada(table: TableReader, notices: Notices) -> Piece:
    set_aside_undated_rows(table, table.roles["shipped"])
    meanings = RowMeanings.of(table)
    table.skip("left_out", meanings.left_out)
    set_aside_not_warranty(table, meanings)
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
    details = table.details() | read_usage(table, counts > 0, notices) | read_notes(table, notices)
    piece.add("returns", counts > 0, period=periods, shipped=shipped, count=counts, **details)
    return piece


def read_units(table: TableReader, notices: Notices) -> Piece:
    set_aside_undated_rows(table, table.roles["shipped"])
    shipped, counts = table.periods(table.roles["shipped"]), table.numbers(table.find("count"), 1, whole=True)
    returned, removed = (table.periods(table.find(role), required=False) for role in ("returned", "removed"))
    meanings = RowMeanings.of(table)
    cancelled = meanings.left_out | meanings.not_warranty
    table.skip("left_out", meanings.left_out & (returned == ""))
    if (claims := cancelled & table.live & (returned != "")).any():
        message = f"{plural(claims.sum(), 'unit')} whose claim is cancelled, or no warranty claim, count as running."
        notices.add(Warn.CLAIMS_LEFT_OUT, f"In {table.name}, {message}")
    returned = np.where(cancelled, "", returned)
    if (flag := table.find("failed", "censored")) is not None:
        returned, removed = _by_status(table, flag, returned, removed)
    details = table.details() | read_costs(table, counts, meanings.open, notices)
    piece, came_back = Piece(table), returned != ""
    is_new = _first_rows_of_units(table, counts, notices)
    piece.add("shipments", is_new, period=shipped, units=counts, **details)
    details |= read_usage(table, came_back, notices) | read_notes(table, notices)
    piece.add("returns", came_back, period=returned, shipped=shipped, count=counts, **details)
    if "removed" in table.roles or flag is not None:
        serials = {role: details[role] for role in ["serial"] if role in details and table.wanted.needs.repairs}
        piece.add(
            "removals",
            (removed != "") & (~came_back | table.wanted.needs.repairs),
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
    if (repeats := (~is_new).sum()) and not table.wanted.needs.repairs:
        notices.add(
            Warn.SERIALS_REPEATED,
            f"In {table.name}, {plural(repeats, 'row')} repeat a serial and its shipping date: each such unit counts "
            "as shipped once.",
        )
    return is_new


def read_returns(table: TableReader, notices: Notices) -> Piece:
    """Or removals."""
    is_returns, count = table.layout == "returns", table.find(table.layout, "count")
    key = table.find("returned", "removed", "shipped")
    assert key is not None  # a layout is only chosen where it has its roles
    set_aside_undated_rows(table, key, has_subtotals="returns" in table.roles)
    meanings = RowMeanings.of(table)
    table.skip("left_out", with_earlier_lines(table, meanings.left_out))
    set_aside_not_warranty(table, meanings)
    shipped = table.periods(table.find("shipped"), required=False)
    periods = _return_periods(table, shipped, required=True) if is_returns else table.periods(key)
    is_one_unit = count is None or "serial" in table.roles or "part" in table.roles
    counts = table.numbers(count, 1 if is_one_unit else None, whole="claim" not in table.roles, signed=True)
    counts = without_minus(table, count, np.where(meanings.credit, -np.abs(counts), counts), notices)
    if (counts[table.live] < 0).any():
        counts = net_returns(table, count, counts, periods, shipped)
    if "returns" in table.roles:
        counts = by_period(table, counts, periods, shipped, notices)
    credited = take_credits_off(table, periods, notices) if is_returns and "returns" not in table.roles else 0.0
    details = table.details() | read_costs(table, counts, meanings.open, notices, credited)
    details |= read_notes(table, notices)
    if "claim" in table.roles:
        counts = join_lines(table, counts, periods, details, notices)
        table.reject(counts % 1 > 0, count, "{} is not a whole number. Correct it, or remove the row.")
    details |= read_usage(table, counts > 0, notices)
    details |= read_claim_dates(table, periods, shipped, meanings, notices) if is_returns else {}
    piece = Piece(table, settings={"as_of": latest(periods[table.live])} if is_returns and (counts == 0).any() else {})
    piece.add(table.layout, counts > 0, period=periods, shipped=shipped, count=counts, **details)
    return piece
