"""QMP records, a yearly production plan, an item list, a bill of materials and a reliability matrix."""

import numpy as np

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.core.periods import HOURS
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.numbers import read_number
from service.intake.read.costs import currencies
from service.intake.read.counts_by_period import by_period
from service.intake.read.other_rows import set_aside_other_rows, set_aside_undated_rows
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader
from service.intake.roles import SHARE_ROLES, labels_needed_for
from service.intake.shape.own_rows import filled_cells


def _measures(table: TableReader, *roles: str) -> dict[str, Array]:
    return {role: table.numbers(table.roles[role], np.nan) for role in roles if role in table.roles}


def _piece(table: TableReader, name: str, fields: dict[str, Array]) -> Piece:
    piece = Piece(table)
    piece.add(name, True, **fields)
    return piece


def read_qmp(table: TableReader, notices: Notices) -> Piece:
    set_aside_undated_rows(table, table.roles["period"], has_subtotals=True)
    periods, returns = table.periods(table.roles["period"]), table.numbers(table.roles["returns"], 0, whole=True)
    fields = {"period": periods, "returns": by_period(table, returns, periods, None, notices)}
    fields |= _measures(table, "predicted", "failure_rate_fit", "cost_per_return", "units")
    fields |= {role: table.texts(table.roles[role]) for role in labels_needed_for("groups") if role in table.roles}
    return _piece(table, "records", fields)


def read_production(table: TableReader, notices: Notices) -> Piece:
    """Years may be numbered from 1, and finer periods add up."""
    dates = table.find("period", "shipped")
    assert dates is not None  # a layout is only chosen where it has its roles

    def year(cell: Cell) -> int:
        number = read_number(as_text(cell).casefold().removeprefix("year").removeprefix("y").strip(), ".")
        if number is not None and number.is_integer() and 0 <= number < 1000:
            return int(number)
        return int(label[:4]) if (label := table.labels([cell], dates)[0]) else -1

    column = table.dates(dates)
    set_aside_other_rows(table, dates, lambda cell: year(cell) >= 0, column)
    years = column.spread([year(cell) for cell in column.distinct], int)
    table.reject(years < 0, dates, "{} is no year. Write it as 2027, or number the years from 1.")
    units = table.numbers(table.roles["units"], 0, whole=True)
    returns = table.numbers(table.find("returns"), np.nan, whole=True)
    return _piece(table, "production", {"year": years, "units": units, "returns": returns})


def _names(table: TableReader, role: str) -> Array:
    column = table.roles[role]

    def is_name(cell: Cell) -> bool:
        text = as_text(cell)
        return (
            text not in ("", table.source.titles[column])
            and not v.is_all("<total>", v.words_of(text))
            and text.count(" ") < 3
        )

    set_aside_other_rows(table, column, is_name)
    table.reject((names := table.texts(column)) == "", column, "The name is missing. Fill it in, or remove the row.")
    return names


def read_items(table: TableReader, notices: Notices) -> Piece:
    facts = [table.roles[role] for role in ("warranty", "cost_per_return", "failure_rate_fit") if role in table.roles]
    is_bare = np.all([table.source.cells(i) == "" for i in (table.roles["product"], *facts)], axis=0)
    is_entry = filled_cells(table.source, np.arange(len(is_bare))).sum(axis=1) > 1
    table.skip("not_goods", is_bare & is_entry)  # such as a service, which has a name and no code
    _names(table, "product")
    fields = _measures(table, "cost_per_return", "failure_rate_fit")
    if (cost := table.find("cost_per_return")) is not None:
        fields["currency"] = currencies(table, cost)
    if (warranty := table.find("warranty")) is not None:
        unit = table.columns[warranty].unit or "month"
        fields["warranty_hours"] = table.ages(warranty, unit) * HOURS[unit]
    fields |= {role: table.texts(table.roles[role]) for role in ("product_line", "description") if role in table.roles}
    return _piece(table, "items", fields)


def read_parts(table: TableReader, notices: Notices) -> Piece:
    fields, rate = {"name": _names(table, "part")}, table.roles["failure_rate_fit"]
    if "fit" not in table.words("failure_rate_fit") and v.scale_of(table.source.titles[rate]) == 1:
        notices.add(Warn.LAYOUT_ASSUMED, f"The rates in {table.name} are taken to be in FIT, failures per 10⁹ hours.")
    fields |= {"quantity": table.numbers(table.find("count"), 1, whole=True), "failure_rate_fit": table.numbers(rate)}
    if factors := [table.numbers(column, 1) for role, column in table.roles.items() if role.startswith("factor")]:
        fields["factors"] = np.fromiter(np.column_stack(factors).tolist(), object)
    return _piece(table, "parts", fields)


def read_matrix(table: TableReader, notices: Notices) -> Piece:
    fields = {"component": _names(table, "part"), "description": table.texts(table.find("description"))}
    fields["quantity"] = table.numbers(table.find("count"), 1, whole=True)
    for role, shares in _measures(table, *SHARE_ROLES).items():
        cells = table.source.column(table.roles[role]).distinct
        in_percent = "%" in table.source.titles[table.roles[role]] and not any(as_text(c).endswith("%") for c in cells)
        fields[role] = shares / (100 if in_percent else 1)
    return _piece(table, "components", fields)
