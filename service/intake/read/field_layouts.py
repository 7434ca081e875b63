"""Field data with one row a period, a count, a unit, a shipment or a return."""

import numpy as np

from service.base.notices import Notices, plural
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.cells.dates import latest
from service.intake.detect.headers import is_status
from service.intake.read.nevada import remark_on_blanks, remark_on_cumulative, shift
from service.intake.read.pieces import Piece
from service.intake.read.statuses import read_failed
from service.intake.read.table import SourceTable

GROUP_LABELS = ("customer", "product_line", "process")


def start_with_dates(table: SourceTable, key: int | None) -> None:
    assert key is not None  # a layout is only chosen where it has its roles
    table.set_aside_undated_rows(
        key,
        has_subtotals=table.layout in ("totals", "shipments", "plan", "qmp")
        or (table.layout == "returns" and "returns" in table.header),
    )


def _details(table: SourceTable, *roles: str) -> dict[str, Array]:
    details = {role: table.texts(index) for role in (*roles, *GROUP_LABELS) if (index := table.use(role)) is not None}
    return details | {
        role: table.numbers(table.roles[role], np.nan) for role in ("failure_rate_fit",) if role in table.roles
    }


def read_totals(table: SourceTable, notices: Notices) -> Piece:
    start_with_dates(table, dates := table.use("period", "shipped", "returned"))
    units, returns, piece = table.use("units", "count"), table.use("returns"), Piece(table)
    table.settle_decimal([units, returns])
    periods, shipped = table.periods(dates), table.numbers(units, np.nan, whole=True)
    returned = table.numbers(returns, np.nan, whole=True)
    if "period" not in table.header and "shipped" in table.header and not table.options.layout:
        notices.add(
            "layout_assumed",
            f"In {table.grid.name}, a row's returns are taken to have come back in its period, from any shipment.",
        )
    known = np.flatnonzero(table.live & ~np.isnan(returned))
    known = known[np.argsort(periods[known], kind="stable")]
    if "product" not in table.header or len(table.column(table.header.column("product")).distinct) < 3:
        if table.options.cumulative:
            returned[known] = np.diff(returned[known], prepend=0)
            table.reject(
                returned < 0,
                returns,
                "{} is less than the running total before it. Correct it, or leave cumulative out.",
            )
        elif v.CUMULATIVE.search(table.header.words("returns")):
            remark_on_cumulative(table, notices)
    elif table.options.cumulative:
        notices.add("option_ignored", "cumulative is not applied to a table of totals with several products.")
    if v.CUMULATIVE.search(table.header.words("units")) and min(table.header.candidates["units"])[0] == 2:
        table.reject(table.live.cumsum() == 1, units, "The units are a running total. Give the units of each period.")
    piece.add("shipments", shipped > 0, period=periods, units=shipped)
    piece.add("returns", returned > 0, returns or -1, period=periods, count=returned)
    piece.settings["as_of"] = as_of = latest(periods[known] if len(known) else periods[table.live])
    blank_units = np.isnan(shipped) & (periods < latest(periods[shipped > 0]))
    remark_on_blanks(
        table, np.column_stack([blank_units, np.isnan(returned) & (periods < as_of)]), [units, returns], notices
    )
    if as_of != latest(periods[table.live]):
        notices.add(
            "as_of_assumed",
            f"{table.grid.name} has no returns after {as_of}, so its later rows are a plan. If they are zero, "
            f"set as_of.",
        )
    return piece


def read_counts(table: SourceTable, notices: Notices) -> Piece:
    """With a `kind` column; or with a cohort's units beside each of its counts."""
    shipped_column, period_column = table.use("shipped"), table.use("period", "returned")
    if "kind" not in table.header:
        return _read_long_nevada(table)
    kind_column, count_column = table.use("kind"), table.use("count", "units", "returns")
    assert kind_column is not None
    meanings = [
        ("removals", v.REMOVING),
        ("returns", v.RETURNING),
        ("planned_shipments", v.PLANNING),
        ("shipments", v.SHIPPING),
    ]

    def meaning(cell: object) -> str:
        return next((name for name, pattern in meanings if pattern.search(v.words_of(str(cell)))), "")

    table.set_aside_other_rows(kind_column, lambda cell: meaning(cell) and "total" not in as_text(cell).casefold())
    table.settle_decimal([count_column])
    kinds = table.column(kind_column).spread([meaning(cell) for cell in table.column(kind_column).distinct])
    table.reject(kinds == "", kind_column, "{} is no kind of count. Write shipped, returned or removed.")
    shipped, periods = table.periods(shipped_column, required=False), table.periods(period_column, required=False)
    counts = table.numbers(count_column, None if count_column is not None else 1, whole=True)
    is_shipment = (kinds == "shipments") | (kinds == "planned_shipments")
    periods = np.where(is_shipment & (shipped != ""), shipped, periods)
    table.reject(periods == "", period_column, "The date is missing. Fill it in, or remove the row.")
    table.reject(
        (kinds == "removals") & (shipped == ""), shipped_column, "A removal needs its shipping period. Fill it in."
    )
    piece, details = Piece(table), _details(table, "serial", "code")
    for name in ("shipments", "planned_shipments"):
        piece.add(name, kinds == name, period=periods, units=counts, **details)
    for name in ("returns", "removals"):
        piece.add(name, kinds == name, period=periods, shipped=shipped, count=counts, **details)
    return piece


def _return_periods(table: SourceTable, shipped: Array, *, required: bool) -> Array:
    if (dates := table.use("returned", "period")) is not None:
        table.roles.pop("period", None)
        return table.periods(dates, required=required)
    ages = table.numbers(table.use("age"), None if required else np.nan, whole=True)
    table.reject(
        (shipped == "") | (ages > 5000),
        table.roles["age"],
        "An age needs a shipping period, and must be at most 5,000.",
    )
    return shift(shipped, np.where(table.live, ages, np.nan), table.header.words("age"))


def _read_long_nevada(table: SourceTable) -> Piece:
    start_with_dates(table, table.use("shipped", "period"))
    table.settle_decimal([table.use("units", "count"), table.use("returns")])
    shipped = table.periods(table.roles["shipped"])
    periods = _return_periods(table, shipped, required=False)
    units, counts = (
        table.numbers(table.use("units", "count"), 0, whole=True),
        table.numbers(table.use("returns"), 0, whole=True),
    )
    table.reject((counts > 0) & (periods == ""), None, "These returns have no date. Fill it in, or remove the row.")
    given = np.flatnonzero(table.live & (units > 0))
    cohorts = (table.texts(table.use("product")) + "|" + shipped)[given].astype(str)
    _, firsts, cohort = np.unique(cohorts, return_index=True, return_inverse=True)
    rows = np.arange(len(units))
    differs = np.isin(rows, given[units[given] != units[given[firsts]][cohort]])
    table.reject(
        differs,
        table.roles.get("units"),
        "{} differs from the units on this cohort's first row. Give each cohort one figure.",
    )
    piece = Piece(table, settings={"as_of": latest(periods[table.live])})
    piece.add("shipments", np.isin(rows, given[firsts]), period=shipped, units=units)
    piece.add("returns", counts > 0, period=periods, shipped=shipped, count=counts)
    return piece


def read_units(table: SourceTable, notices: Notices) -> Piece:
    start_with_dates(table, dates := table.use("shipped"))
    count_column = table.use("count", "units", "returns")
    table.settle_decimal([count_column], [table.use("failure_rate_fit")])
    shipped, counts = table.periods(dates), table.numbers(count_column, 1, whole=True)
    returned, removed = (
        table.periods(table.use("returned"), required=False),
        table.periods(table.use("removed"), required=False),
    )
    statuses = [column for role in ("failed", "censored") for _, column in table.header.candidates.get(role, [])]
    if (
        statuses
        and all(map(is_status, table.grid.sample(statuses[0], table.header.row)))
        and (failed := read_failed(table)) is not None
    ):
        table.reject(
            failed & (returned == ""), table.roles.get("returned"), "The unit failed, but has no date. Fill it in."
        )
        last_seen = ~failed & (returned != "") & (returned != latest(returned[table.live]))
        removed, returned = np.where(last_seen, returned, removed), np.where(failed, returned, "")
    piece, details, is_new = Piece(table), _details(table, "serial", "code"), np.ones(len(shipped), dtype=bool)
    if "serial" in details and len((serials := table.column(table.roles["serial"])).distinct) < table.live.sum():
        cohorts, products = table.column(table.roles["shipped"]).places, table.use("product")
        keys = np.column_stack(
            [serials.places, cohorts, 0 * cohorts if products is None else table.column(products).places]
        )
        named = np.flatnonzero(
            table.live & (details["serial"] != "") & (counts == 1) & (np.bincount(serials.places) > 1)[serials.places]
        )
        is_new[np.delete(named, np.unique(keys[named], axis=0, return_index=True)[1])] = False
        if repeats := (~is_new).sum():
            notices.add(
                "serials_repeated",
                f"In {table.grid.name}, {plural(repeats, 'row')} repeat a serial and its shipping date: each "
                f"such unit counts as shipped once.",
            )
    came_back = returned != ""
    piece.add("shipments", is_new, period=shipped, units=counts, **details)
    piece.add("returns", came_back, period=returned, shipped=shipped, count=counts, **details)
    if "removed" in table.roles or statuses:
        piece.add("removals", (removed != "") & ~came_back, period=removed, shipped=shipped, count=counts)
    return piece


def read_shipments(table: SourceTable, notices: Notices) -> Piece:
    start_with_dates(table, dates := table.use("shipped", "period"))
    table.settle_decimal([units := table.use("units", "count")], [table.use("failure_rate_fit")])
    periods, counts = (
        table.periods(dates),
        table.numbers(units, 1 if "serial" in table.header or units is None else None, whole=True),
    )
    piece, name = Piece(table), "planned_shipments" if table.layout == "plan" else "shipments"
    piece.add(name, True, period=periods, units=counts, **_details(table, "serial"))
    return piece


def read_returns(table: SourceTable, notices: Notices) -> Piece:
    """Or removals."""
    is_returns = table.layout == "returns"
    dates = table.use("returned", "period") if is_returns else table.use("removed", "period")
    start_with_dates(table, table.use("shipped") if dates is None else dates)
    count_column = table.use(table.layout) if table.layout in table.header else table.use("count", "units")
    table.settle_decimal([count_column])
    shipped = table.periods(table.use("shipped"), required=False)
    periods = _return_periods(table, shipped, required=True) if is_returns else table.periods(dates)
    counts = table.numbers(count_column, 1 if count_column is None or "serial" in table.header else None, whole=True)
    piece = Piece(table, settings={"as_of": latest(periods[table.live])} if is_returns and (counts == 0).any() else {})
    piece.add(
        table.layout, counts > 0, period=periods, shipped=shipped, count=counts, **_details(table, "serial", "code")
    )
    return piece
