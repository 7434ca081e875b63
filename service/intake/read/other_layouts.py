"""Life data, QMP records, a yearly production plan, a bill of materials and a reliability matrix."""

import numpy as np

from service.base.notices import Notices
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, hours_in
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.dates import read_date
from service.intake.cells.numbers import is_number, read_number
from service.intake.detect.recognition import SHARES
from service.intake.read.field_layouts import GROUP_LABELS, start_with_dates
from service.intake.read.pieces import Piece
from service.intake.read.statuses import read_failed
from service.intake.read.table import SourceTable


def read_life(table: SourceTable, notices: Notices) -> Piece:
    header = table.header
    modes = header.candidates.get("code", [])[:1]
    by_mode = not ("failed" in header or "censored" in header) and any(
        v.RUNNING.fullmatch(v.words_of(as_text(cell))) for _, i in modes for cell in table.column(i).distinct
    )
    has_status = "failed" in header or "censored" in header
    if has_status and min(header.candidates.get("after") or [(0, 0)])[0] == 1 and "entry" not in header:
        name = header.text(header.column("after"))
        message = (
            f'{name!r} could start a failure\'s interval, or the watch. Set columns to {{"after": "{name}"}} or '
            f'{{"entry": "{name}"}}.'
        )
        raise Refusal.of("ambiguous_file", [Fault(table.grid.name, message, "columns")])
    ends, starts, entries = table.use("time", "upper", "age"), table.use("after"), table.use("entry")
    assert ends is not None
    tallies = [] if has_status else [(table.use("returns"), True), (table.use("suspensions"), False)]
    tallies = [(column, failed) for column, failed in tallies if column is not None]
    count_column = None if tallies else table.use("count", "units")
    table.set_aside_other_rows(ends, is_number)
    table.settle_decimal([count_column, *(column for column, _ in tallies)], [ends, starts, entries])
    if starts is not None:
        cells = table.column(ends).distinct
        cells[:] = ["" if as_text(cell).casefold() in ("inf", "infinity", "+inf", "∞") else cell for cell in cells]
    time, after = table.numbers(ends, None if starts is None else np.nan), table.numbers(starts, np.nan)
    failed, entry = read_failed(table), table.numbers(entries, np.nan)
    table.reject(np.isnan(time) & np.isnan(after), ends, "The age is missing. Fill it in, or remove the row.")
    if by_mode:
        failed = np.array(
            [bool(text) and not v.RUNNING.fullmatch(v.words_of(text)) for text in table.texts(table.use("code"))]
        )
    if failed is None:
        failed = ~np.isnan(time)
        if starts is not None:
            after = np.nan_to_num(after)
        elif not tallies:
            notices.add(
                "layout_assumed", f"{table.grid.name} has no status column, so every row is taken to be a failure."
            )
    table.reject(failed & np.isnan(time), ends, "A failure needs the age by which it happened. Fill it in.")
    time = np.where(np.isnan(time), after, time)
    piece = Piece(table)
    for column, state in tallies or [(count_column, True)]:
        counts, fails = table.numbers(column, 0 if tallies else 1, whole=True), failed & state
        piece.add(
            "observations",
            counts > 0,
            time=time,
            failed=fails,
            count=counts,
            after=np.where(fails & (after != time), after, np.nan),
            entry=entry,
        )
    if len(tallies) == 1 and "at_risk" in header:
        _add_survivors(piece, time, table.numbers(table.use("at_risk"), whole=True), counts, notices)
    if unit := v.TIME_UNITS.search(v.words_of(header.text(ends))):
        piece.settings["time_unit"] = next(
            (name for name, hours in HOURS.items() if hours == hours_in(unit[0])), unit[0]
        )
    return piece


def _add_survivors(piece: Piece, time: Array, at_risk: Array, failures: Array, notices: Notices) -> None:
    """Units that neither fail on a row nor are at risk on the next were last seen running."""
    table, left = piece.table, np.zeros(len(time))
    order = np.flatnonzero(table.live)[np.argsort(time[table.live], kind="stable")]
    left[order] = at_risk[order] - failures[order] - np.append(at_risk[order][1:], 0)
    table.reject(
        left < 0,
        table.roles["at_risk"],
        "{} less this row's failures is fewer than the next row has at risk. Correct it.",
    )
    piece.add("observations", left > 0, time=time, failed=left < 0, count=left)
    notices.add(
        "layout_assumed",
        f"The rows of {table.grid.name} are taken to follow one group of units, each failure at its row's age.",
    )


def read_qmp(table: SourceTable, notices: Notices) -> Piece:
    start_with_dates(table, dates := table.use("period", "returned"))
    returns = table.use("returns")
    measures = {role: table.use(role) for role in ("predicted", "failure_rate_fit", "cost_per_return")}
    table.settle_decimal([returns, units := table.use("units", "count")], list(measures.values()))
    fields = {"period": table.periods(dates), "returns": table.numbers(returns, 0, whole=True)}
    fields |= {
        role: table.numbers(column, np.nan)
        for role, column in (measures | {"units": units}).items()
        if column is not None
    }
    fields |= {role: table.texts(column) for role in GROUP_LABELS if (column := table.use(role)) is not None}
    piece = Piece(table)
    piece.add("records", True, **fields)
    return piece


def read_production(table: SourceTable, notices: Notices) -> Piece:
    """Years may be numbered from 1, and finer periods add up."""
    dates = table.use("period", "shipped", "returned")
    assert dates is not None

    def year(cell: Cell) -> int:
        number = read_number(as_text(cell).casefold().removeprefix("year").removeprefix("y").strip(), ".")
        if number is not None and number.is_integer() and 0 <= number < 1000:
            return int(number)
        return int(label[:4]) if read_date(cell) and (label := table.labels([cell])[0]) else -1

    table.set_aside_other_rows(dates, lambda cell: year(cell) >= 0)
    table.settle_decimal([units := table.use("units", "count"), returns := table.use("returns")])
    years = table.column(dates).spread([year(cell) for cell in table.column(dates).distinct], int)
    table.reject(years < 0, dates, "{} is no year. Write it as 2027, or number the years from 1.")
    piece = Piece(table)
    piece.add(
        "production",
        True,
        year=years,
        units=table.numbers(units, 0, whole=True),
        returns=table.numbers(returns, np.nan, whole=True),
    )
    return piece


def _start_with_names(table: SourceTable, role: str, *stand_ins: str) -> dict[str, Array]:
    column = table.use("part", *stand_ins)
    assert column is not None
    table.header.candidates["product"] = [each for each in table.header.candidates["product"] if each[1] != column]

    def is_name(cell: Cell) -> bool:
        return (
            cell not in ("", table.header.text(column))
            and not v.TOTAL.fullmatch(v.words_of(as_text(cell)))
            and as_text(cell).count(" ") < 3
        )

    table.set_aside_other_rows(column, is_name)
    table.reject((names := table.texts(column)) == "", column, "The name is missing. Fill it in, or remove the row.")
    return {role: names}


def read_parts(table: SourceTable, notices: Notices) -> Piece:
    fields = _start_with_names(table, "name", "description", "product")
    factors = [column for _, column in table.header.candidates.get("factor", [])]
    table.roles |= {f"factor {i}": column for i, column in enumerate(factors, 1)}
    table.settle_decimal([quantity := table.use("count", "units")], [rate := table.use("failure_rate_fit"), *factors])
    if (
        rate is not None
        and "fit" not in v.words_of(table.header.text(rate))
        and v.scale_of(table.header.text(rate)) == 1
    ):
        notices.add("layout_assumed", f"The rates in {table.grid.name} are taken to be in FIT, failures per 10⁹ hours.")
    fields |= {"quantity": table.numbers(quantity, 1, whole=True), "failure_rate_fit": table.numbers(rate)}
    if factors:
        fields["factors"] = np.fromiter(
            np.column_stack([table.numbers(column, 1) for column in factors]).tolist(), object
        )
    piece = Piece(table)
    piece.add("parts", True, **fields)
    return piece


def read_matrix(table: SourceTable, notices: Notices) -> Piece:
    fields = _start_with_names(table, "component", "description")
    shares = {role: column for role in SHARES if (column := table.use(role)) is not None}
    table.settle_decimal([quantity := table.use("count", "units")], list(shares.values()))
    fields |= {"description": table.texts(table.use("description")), "quantity": table.numbers(quantity, 1, whole=True)}
    for role, column in shares.items():
        in_percent = "%" in table.header.text(column) and not any(
            as_text(cell).endswith("%") for cell in table.column(column).distinct
        )
        fields[role] = table.numbers(column, np.nan) / (100 if in_percent else 1)
    piece = Piece(table)
    piece.add("components", True, **fields)
    return piece
